// A small map in a corner of a pane, which shows where on the gel it looks.

import { COLOURS } from "../common/state.js";
import { turned } from "./orientation.js";
import { INKS, Picture, USUAL_CONTRAST } from "./picture.js";

const [SIDE, MARGIN] = [104, 8]; // CSS pixels
const MOST_SEEN = 0.4; // of the gel's area; with more in view, the user needs no map
const copies = new WeakMap(); // by picture, one that keeps its own shading

export function drawLocator(pen, pane) {
  const { frame, size, turn } = pane;
  const seen = size.map((side) => side / pane.zoom);
  if (seen[0] * seen[1] > MOST_SEEN * frame.width * frame.height) return;
  if (!copies.has(frame)) copies.set(frame, new Picture({ ...frame }, frame.levels[0].bytes));
  const zoom = SIDE / Math.max(frame.width, frame.height);
  const sides = turned(turn, [frame.width, frame.height]).map((side) => Math.abs(side) * zoom);
  const corner = [MARGIN, size[1] - MARGIN - sides[1]];
  const place = ([x, y]) =>
    turned(turn, [x - frame.width / 2, y - frame.height / 2]).map(
      (value, axis) => corner[axis] + sides[axis] / 2 + zoom * value,
    );
  pen.save();
  pen.beginPath();
  pen.rect(...corner, ...sides);
  Object.assign(pen, { strokeStyle: COLOURS.plain, lineWidth: 2 }).stroke();
  pen.clip();
  copies.get(frame).draw(pen, place([0, 0]), zoom, turn, INKS.black, USUAL_CONTRAST);
  const start = place(pane.centre).map((value, axis) => value - (zoom * seen[axis]) / 2);
  Object.assign(pen, { strokeStyle: COLOURS.chosen, lineWidth: 1.5 });
  pen.strokeRect(...start, ...seen.map((side) => zoom * side));
  pen.restore();
}
