// One sample's spots, pairs and landmarks, and how it lies on the Rsample.

import { ask, records, unpacked } from "../common/server.js";
import { state } from "../common/state.js";

const CHAIN_STEPS = [
  [1, 0],
  [1, -1],
  [0, -1],
  [-1, -1],
  [-1, 0],
  [-1, 1],
  [0, 1],
  [1, 1],
];
export const FUSED = 0; // the id of the fused image
const MOST_CORNERS = 24;
const BEST_FIRST = ["SP", "CP", "PP", "AP", "EP", "US"];

export const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

export async function loadLayer(id) {
  const data = await ask("sample", { sample_id: id });
  const [spots, members, pairs] = [data.spots, data.members, data.pairs].map(records);
  for (const each of [...spots, ...members]) each.at = [each.x, each.y];
  for (const spot of spots) spot.outline = outline(spot);

  const setSizes = new Map();
  for (const pair of pairs)
    setSizes.set(pair.landmark_nbr, (setSizes.get(pair.landmark_nbr) ?? 0) + 1);
  const pairsOf = { r: new Map(), s: new Map() };
  pairs.sort((a, b) => BEST_FIRST.indexOf(a.code) - BEST_FIRST.indexOf(b.code));
  for (const pair of pairs) {
    pair.set_size = setSizes.get(pair.landmark_nbr);
    for (const side of ["r", "s"]) {
      const number = pair[`${side}_spot_nbr`];
      if (number != null) pairsOf[side].set(number, [...(pairsOf[side].get(number) ?? []), pair]);
    }
  }
  return {
    id,
    name: state.samples.get(id)?.name ?? "All gels, fused",
    isLcms: state.samples.get(id)?.is_lcms,
    isRsample: id === state.project.rsample_id,
    spots,
    spotSize: spots
      .map((spot) => spot.sx)
      .filter(Boolean)
      .sort((a, b) => a - b)[spots.length >> 1],
    spotByNumber: new Map(spots.map((spot) => [spot.spot_nbr, spot])),
    members: new Map(members.map((member) => [member.rspot_id, member])),
    outlines: sharedOutlines(data.outlines),
    doubts: data.doubts,
    mask: data.mask,
    waitingMasks: data.waiting_masks,
    bands: records(data.bands),
    pairs,
    pairsOf,
    landmarks: landmarks(records(data.landmarks), data.waiting),
    window: data.window,
    wedge: data.wedge,
    fromRsample: interpolator(data.grids?.to_sample),
    toRsample: interpolator(data.grids?.to_rsample),
  };
}

/** The Rspots' closed lines, the largest first, each with its box and x and y in turn; or null. */
function sharedOutlines(stored) {
  if (!stored) return null;
  let rest = unpacked(stored.points);
  const lines = stored.rspot_ids.map((id, line) => {
    const points = rest.subarray(0, 2 * stored.counts[line]);
    rest = rest.subarray(points.length);
    const box = [Infinity, Infinity, -Infinity, -Infinity];
    points.forEach((value, index) => {
      const axis = index % 2;
      box[axis] = Math.min(box[axis], value);
      box[axis + 2] = Math.max(box[axis + 2], value);
    });
    return { id, points, box, isEdited: stored.edited.includes(id) };
  });
  const size = ({ box }) => Math.min(box[2] - box[0], box[3] - box[1]);
  return lines.sort((a, b) => size(b) - size(a));
}

/** The corners of a spot's chain-coded boundary, smoothed and thinned; null if it has none. */
function outline({ boundary, mer_x1: left, mer_y1: top }) {
  if (!/^[0-7]{4,}$/.test(boundary ?? "") || left == null) return null;
  const walk = [];
  let [x, y, leastX, leastY] = [0, 0, 0, 0];
  for (const code of boundary) {
    x += CHAIN_STEPS[code][0];
    y += CHAIN_STEPS[code][1];
    [leastX, leastY] = [Math.min(leastX, x), Math.min(leastY, y)];
    walk.push([x, y]);
  }
  const count = Math.min(walk.length, MOST_CORNERS);
  return Array.from({ length: count }, (_, corner) => {
    const first = Math.floor((corner * walk.length) / count);
    const [a, b] = [walk[first], walk[(first + 1) % walk.length]];
    return [(a[0] + b[0]) / 2 + left - leastX, (a[1] + b[1]) / 2 + top - leastY];
  });
}

/** The landmarks as they will be once the waiting edits are applied, with their radii. */
function landmarks(rows, waiting) {
  let marks = rows.map((row) => ({
    number: row.landmark_nbr,
    r: [row.r_x, row.r_y],
    s: [row.s_x, row.s_y],
    isGiven: row.is_given,
  }));
  for (const { old_r: old, r, s } of waiting) {
    if (old) marks = marks.filter((mark) => distance(mark.r, old) > 1e-6);
    if (r) marks.push({ number: "new", r, s, isGiven: true });
  }
  // The effective radius: half the way to the nearest landmark, in whichever sample that is less.
  for (const mark of marks) {
    const gap = (other) => Math.min(distance(mark.r, other.r), distance(mark.s, other.s));
    mark.radius = Math.min(...marks.filter((other) => other !== mark).map(gap)) / 2;
  }
  return marks;
}

/** Bilinear within the grid. Beyond it, the map goes on as it does across the whole grid. */
function interpolator(grid) {
  if (!grid) return (point) => point;
  const { origin, step, size, nodes } = grid;
  const [last, middle] = [size - 1, size >> 1];
  const node = (column, row, axis) => nodes[row * size + column][axis];
  return (point) => {
    const exact = [0, 1].map((axis) => (point[axis] - origin[axis]) / step[axis]);
    const within = exact.map((value) => Math.max(0, Math.min(last - 1e-9, value)));
    const [column, row] = within.map(Math.floor);
    const [across, down] = [within[0] - column, within[1] - row];
    return [0, 1].map((axis) => {
      const along = (at) =>
        (1 - across) * node(column, at, axis) + across * node(column + 1, at, axis);
      const beyond =
        (exact[0] - within[0]) * (node(last, middle, axis) - node(0, middle, axis)) +
        (exact[1] - within[1]) * (node(middle, last, axis) - node(middle, 0, axis));
      return (1 - down) * along(row) + down * along(row + 1) + beyond / last;
    });
  };
}
