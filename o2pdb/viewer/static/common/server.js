// Requests to o2pdb. The page's own address holds the token, so relative ones carry it along.

/** A message for the user, as opposed to a fault of this page. */
export class Refusal extends Error {}

const OF_RUNS = ["apply", "progress", "cancel"];
let gate = null;

/** A run refuses other requests, so they wait until the function that this returns is called. */
export function hold() {
  let release;
  gate = new Promise((resolve) => (release = resolve));
  return release;
}

export async function post(name, request = {}) {
  if (!OF_RUNS.includes(name)) await gate;
  let response;
  try {
    const body = request instanceof Blob ? request : JSON.stringify(request);
    response = await fetch(name, { method: "POST", body });
  } catch {
    throw new Refusal("The viewer has stopped. Start it again with o2pdb view.");
  }
  if (!response.ok) throw new Refusal((await response.json()).error);
  return response;
}

export const ask = async (name, request) => (await post(name, request)).json();

/** An answer that is a line of JSON and then bytes. */
export async function askWithBytes(name, request) {
  const bytes = new Uint8Array(await (await post(name, request)).arrayBuffer());
  const end = bytes.indexOf(10);
  return [JSON.parse(new TextDecoder().decode(bytes.subarray(0, end))), bytes.subarray(end + 1)];
}

export function unpacked(base64, Kind = Float32Array) {
  const text = atob(base64);
  return new Kind(new Uint8Array(text.length).map((_, index) => text.charCodeAt(index)).buffer);
}

/** The rows of a table as objects. */
export const records = ({ columns, rows }) =>
  rows.map((row) => Object.fromEntries(columns.map((name, index) => [name, row[index]])));
