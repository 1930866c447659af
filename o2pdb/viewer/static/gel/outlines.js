// The outlines that all gels share, one for each Rspot.

import { label } from "../common/dom.js";
import { COLOURS, rspotName, state } from "../common/state.js";

const CORNER_GAP = 4; // CSS pixels; closer corners cost time and do not show
const LEAST_CORNERS = 6;
const NUMBER_CELL = [20, 10]; // CSS pixels; a number takes three by three
const LEAST_NUMBERED = 14; // CSS pixels across a spot, unless there are few such
const [FEW_NUMBERS, MOST_NUMBERS] = [30, 120]; // more would hide the gel

export function encloses(corners, [x, y]) {
  let isInside = false;
  corners.forEach(([x1, y1], index) => {
    const [x2, y2] = corners.at(index - 1);
    if (y1 > y !== y2 > y && x < x1 + ((y - y1) * (x2 - x1)) / (y2 - y1)) isInside = !isInside;
  });
  return isInside;
}

const overlap = (a, b) => a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3];

/** The outline that holds `point`; the smallest, as one may lie on another's flank. */
export function outlineAt(layer, point) {
  const corners = (points) =>
    Array.from({ length: points.length / 2 }, (_, at) => points.subarray(2 * at, 2 * at + 2));
  const area = ({ box: [x1, y1, x2, y2] }) => (x2 - x1) * (y2 - y1);
  const [inner] = (layer.outlines ?? [])
    .filter(({ box }) => overlap(box, [...point, ...point]))
    .filter(({ points }) => encloses(corners(points), point))
    .sort((a, b) => area(a) - area(b));
  return inner;
}

/** Pale where not seen on this gel, and grey where masked. Without `all`, only the selected one. */
export function drawSharedOutlines(pen, pane, all) {
  const { outlines, members, window: gel } = pane.layer;
  const [{ view, tracer }, [across, down]] = [pane, pane.scale];
  const [masked, absent, present, edited, chosen] = Array.from({ length: 5 }, () => new Path2D());
  let count = 0;
  for (const { id, points, box, isEdited } of outlines) {
    if (!(all || id === state.rspotId) || !overlap(box, view)) continue;
    if (gel && !overlap(box, gel) && id !== state.rspotId) continue;
    const member = members.get(id);
    const unseen = member?.is_masked ? masked : absent;
    const usual = member?.is_present ? present : unseen;
    const path = isEdited ? edited : id === state.rspotId ? chosen : usual;
    const length = (Math.PI / 2) * ((box[2] - box[0]) * across + (box[3] - box[1]) * down);
    const stride = 2 * Math.ceil(points.length / 2 / Math.max(LEAST_CORNERS, length / CORNER_GAP));
    tracer(path, "moveTo", points[0], points[1]);
    for (let at = stride; at < points.length; at += stride)
      tracer(path, "lineTo", points[at], points[at + 1]);
    tracer(path, "lineTo", points[0], points[1]);
    count++;
  }
  pen.lineWidth = thinLine(count);
  Object.assign(pen, { strokeStyle: COLOURS.plain }).stroke(masked);
  Object.assign(pen, { strokeStyle: COLOURS.absent }).stroke(absent);
  Object.assign(pen, { strokeStyle: COLOURS.present }).stroke(present);
  Object.assign(pen, { strokeStyle: COLOURS.chosen, lineWidth: 2 }).stroke(chosen);
  Object.assign(pen, { strokeStyle: COLOURS.doubt }).stroke(edited);
}

/** As many as have room: of the hits if `onlyHits`, and else of the spots that look large. */
export function drawNumbers(pen, pane, onlyHits) {
  const { layer, view } = pane;
  const [across, down] = pane.scale;
  const isSeen = ({ id, box }) =>
    state.rspots.has(id) && overlap(box, view) && (!onlyHits || state.changed.has(id));
  const things =
    layer.outlines ?? [...layer.members].map(([id, { at }]) => ({ id, box: [...at, ...at] }));
  const taken = new Set();
  let count = 0;
  pen.textAlign = "center";
  for (const thing of things) {
    if (!isSeen(thing)) continue;
    const [x1, y1, x2, y2] = thing.box;
    const size = Math.min((x2 - x1) * across, (y2 - y1) * down);
    const [x, y] = pane.toScreen([(x1 + x2) / 2, (y1 + y2) / 2]);
    const cell = Math.floor(x / NUMBER_CELL[0]) * 1000 + Math.floor(y / NUMBER_CELL[1]);
    if (taken.has(cell)) continue;
    const isSmall = !onlyHits && layer.outlines && size < LEAST_NUMBERED;
    if (++count > (isSmall ? FEW_NUMBERS : MOST_NUMBERS)) break;
    for (const beside of [-1001, -1000, -999, -1, 0, 1, 999, 1000, 1001]) taken.add(cell + beside);
    // Astride its own lower edge, where it cannot be taken for a neighbour's.
    label(pen, rspotName(thing.id), [x, y + Math.max(13, size / 2 + 5)], "#14293d");
  }
  pen.textAlign = "start";
}

/** Lines of at most one device pixel are drawn many times faster than wider ones. */
export const thinLine = (count) => (count > 100 ? 1 / devicePixelRatio : 1.2);
