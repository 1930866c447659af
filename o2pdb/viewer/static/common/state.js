// What all parts of the page share, and how they hear of changes to it.

import { ask, records } from "./server.js";

// Okabe and Ito's colours, which are told apart with any colour vision.
export const COLOURS = {
  up: "#d55e00",
  down: "#0072b2",
  chosen: "#d55e00",
  plain: "#8895a1",
  present: "#0072b2",
  absent: "#8fcdf2",
  doubt: "#cc0099",
  mask: "#009e73",
  maskTint: "#009e7338",
  maskWords: "#00674b",
};
export const CODES = {
  SP: { colour: "#0072b2", words: "sure pair" },
  PP: { colour: "#009e73", words: "possible pair" },
  AP: { colour: "#e69f00", words: "ambiguous pair" },
  US: { colour: "#cc79a7", words: "unresolved spot" },
  EP: { colour: "#56b4e9", words: "extrapolated position" },
  CP: { colour: "#332288", words: "composite pair" },
};

export const state = {
  screen: null,
  project: null,
  review: null, // how each sample stands
  sheet: new Map(), // by sample and column, what is said of it
  lastRun: null,
  samples: new Map(), // by id
  rspots: new Map(), // by id
  layers: [], // of the left and the right sample
  rsample: null, // its layer, whether or not it is shown
  rspotId: null, // the selected Rspot
  spot: null, // { sampleId, number } of a selected spot that is in no Rspot
  changed: new Map(), // by Rspot, the direction of a hit: 1, -1, or 0 for none
  comparison: null, // the one under Results
};

const listeners = {};
const underWay = new Set();
let lastAnswer = null;

/** Topics: project, screen, layers, selection, comparison, hits, and look for all that needs only a redraw. */
export function on(topic, listener) {
  listeners[topic] ??= [];
  listeners[topic].push(listener);
}

export function emit(topic, detail = {}) {
  const heard = Promise.all((listeners[topic] ?? []).map((listener) => listener(detail)));
  underWay.add(heard);
  return heard.finally(() => underWay.delete(heard));
}

/** Wait until all listeners have loaded what they show. */
export async function settled() {
  while (underWay.size) await Promise.allSettled(underWay);
}

/** `isNew` says that spots and Rspots may have changed, and not only what is said of them. */
export async function loadProject(isNew) {
  const project = await ask("project");
  const differs = (name) => project[name] !== state.project[name];
  isNew ||= differs("results_at");
  if (isNew || ["files", "data_version", "is_current"].some(differs)) await loadReview();
  lastAnswer = JSON.stringify(project);
  const byId = (table, id) => new Map(records(table).map((row) => [row[id], row]));
  state.project = { ...project, listed: records(project.listed), edits: records(project.edits) };
  state.samples = byId(project.samples, "id");
  state.rspots = byId(project.rspots, "rspot_id");
  if (!state.rspots.has(state.rspotId)) state.rspotId = null;
  if (isNew) state.spot = null;
  await emit("project", { isNew });
}

async function loadReview() {
  const review = await ask("review");
  const { columns, rows } = review.sheet;
  const cells = (row) => new Map(columns.map((name, index) => [name, row[index] ?? ""]).slice(1));
  state.review = { ...review, samples: records(review.samples) };
  state.sheet = new Map(rows.map((row) => [row[0], cells(row)]));
}

/** Files or settings may have changed too, which the database alone does not know. */
export const isBehind = () =>
  !state.project.is_current ||
  state.review.samples.some((row) => ["stale", "missing"].includes(row.state));

export const sampleNamed = (name) => [...state.samples.values()].find((each) => each.name === name);

/** A sample's name, with what must never be overlooked. */
export const gelName = ({ id, name, is_excluded: isExcluded }) =>
  name +
  (id === state.project.rsample_id && state.project.has_own_pairs ? " (reference)" : "") +
  (isExcluded ? " (excluded)" : "");

/** What this project's samples are called. */
export const noun = () => (state.project.has_scans || !state.samples.size ? "gel" : "sample");

/** Follow what another program has done to the project, such as a run in the terminal. */
export async function catchUp() {
  if (!lastAnswer || document.querySelector("dialog[open]")) return;
  const project = await ask("project").catch(() => null); // it may still be at work
  if (project && JSON.stringify(project) !== lastAnswer) await loadProject(false);
}

export function select(rspotId, { reveal = true, spot = null } = {}) {
  Object.assign(state, { rspotId, spot });
  return emit("selection", { reveal });
}

export const rspotName = (id) => state.rspots.get(id)?.label ?? id;

/** Without the words that all samples' names begin with, for where room is short. */
export function shortName(name) {
  const names = [...state.samples.values()].map((sample) => sample.name);
  if (names.length < 2 || names.every((each) => each.length <= 12)) return name;
  const starts = [...name.matchAll(/[-_ ](?=.)/g)].map(({ index }) => name.slice(0, index + 1));
  const shared = starts.findLast((start) => names.every((each) => each.startsWith(start)));
  return shared ? `…${name.slice(shared.length)}` : name;
}

/** Returns a function that starts a task and gives a test of whether it still is the latest. */
export function turns() {
  let latest = 0;
  return () => {
    const own = ++latest;
    return () => own === latest;
  };
}
