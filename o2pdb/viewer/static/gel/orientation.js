// How a scan lies, as the matrix that turns it upright on the screen.

import { state } from "../common/state.js";

const MATRICES = {
  upright: [1, 0, 0, 1],
  mirrored: [-1, 0, 0, 1],
  flipped: [1, 0, 0, -1],
  "turned-180": [-1, 0, 0, -1],
  "turned-left": [0, -1, 1, 0],
  "turned-right": [0, 1, -1, 0],
  transposed: [0, 1, 1, 0],
  transverse: [0, -1, -1, 0],
};
const bare = (text) => text.toLowerCase().replace(/[\W_]/g, "");

export const turned = ([a, b, c, d], [x, y]) => [a * x + b * y, c * x + d * y];
export const turnedBack = ([a, b, c, d], point) => turned([a, c, b, d], point);

/** The samples of its gel, which all lie alike. */
export function channelsOf(name) {
  const cell = (sample, column) => state.sheet.get(sample)?.get(column);
  if (!cell(name, "gel") || !cell(name, "dye")) return [name];
  return [...state.sheet.keys()].filter((other) => cell(other, "gel") === cell(name, "gel"));
}

export function turnOf(name) {
  const given = state.sheet.get(name)?.get("orientation") ?? "upright";
  return MATRICES[Object.keys(MATRICES).find((each) => bare(each) === bare(given)) ?? "upright"];
}

/** The orientation to set so that a scan, as it shows now, is righted as one in `further` is. */
export function orientationAfter(name, further) {
  const [a, b, c, d] = turnOf(name);
  const [[e, g], [f, h]] = [turned(MATRICES[further], [a, c]), turned(MATRICES[further], [b, d])];
  return Object.keys(MATRICES).find((each) => String(MATRICES[each]) === String([e, f, g, h]));
}
