// What is left out of a scan, the edits of that which wait for Apply, and the marker bands.

import { label } from "../common/dom.js";
import { COLOURS, state } from "../common/state.js";

const LEAST_NAMED = 24; // CSS pixels across a region; the names of specks would hide the gel
const LEAST_DRAWN = 8; // likewise, except where masks are checked
const NAMED_ON = ["gel", "spots", "pairs"];
const WAITING = { mask: "to be masked", unmask: "to be unmasked" };

export function traced(lines, toScreen) {
  const path = new Path2D();
  for (const [first, ...rest] of lines) {
    path.moveTo(...toScreen(first));
    for (const corner of rest) path.lineTo(...toScreen(corner));
    path.closePath();
  }
  return path;
}

/** Those of the pane's sample; or of both samples, when they are warped onto the Rsample. */
export function drawMasks(pen, pane) {
  const { isWarped } = pane;
  for (const layer of new Set(isWarped ? state.layers : [pane.layer])) {
    const toScreen = (at) => pane.toScreen(isWarped ? layer.toRsample(at) : at);
    const isSeen = ({ size }) => state.screen === "gel" || size * pane.scale[0] >= LEAST_DRAWN;
    for (const { lines, is_left_out: isLeftOut } of layer.mask.filter(isSeen))
      paint(pen, traced(lines, toScreen), isLeftOut && COLOURS.maskTint, isLeftOut ? [] : [1, 2]);
    if (isWarped) continue;
    for (const { kind, polygon } of layer.waitingMasks) drawPolygon(pen, pane, polygon, kind);
    for (const { words, at, size } of NAMED_ON.includes(state.screen) ? layer.mask : [])
      if (size * pane.scale[0] >= LEAST_NAMED) name(pen, pane, words, at);
    for (const { kind, polygon } of layer.waitingMasks) {
      const middle = [0, 1].map((axis) => polygon.reduce((sum, at) => sum + at[axis], 0));
      name(
        pen,
        pane,
        WAITING[kind],
        middle.map((sum) => sum / polygon.length),
      );
    }
  }
}

export function drawPolygon(pen, pane, corners, kind) {
  const path = traced([corners], (at) => pane.toScreen(at));
  paint(pen, path, kind === "mask" ? COLOURS.maskTint : "#ffffff66", [6, 4]);
}

/** Each with its number on the left, and on the right its weight if that was given. */
export function drawBands(pen, pane) {
  for (const { x, y, words, is_weight: isWeight } of pane.layer.bands) {
    const [across, down] = pane.toScreen([x, y]);
    Object.assign(pen, { fillStyle: "#fff" }).fillRect(across - 5, down - 2, 10, 4);
    Object.assign(pen, { fillStyle: COLOURS.mask }).fillRect(across - 4, down - 1, 8, 2);
    pen.textAlign = isWeight ? "left" : "right";
    label(pen, words, [across + (isWeight ? 8 : -8), down + 4], COLOURS.maskWords);
  }
  pen.textAlign = "start";
}

/** Tint a tile of the mosaic, which is `side` bytes across, where they are not 0. */
export function tintTile(pen, masked, side) {
  const size = pen.canvas.width / side;
  const [inside, border] = [new Path2D(), new Path2D()];
  masked.forEach((isMasked, at) => {
    if (!isMasked) return;
    const [column, row] = [at % side, Math.floor(at / side)];
    const beside = [column > 0 && at - 1, column < side - 1 && at + 1, at - side, at + side];
    const path = beside.some((other) => masked[other] === 0) ? border : inside;
    path.rect(column * size, row * size, size, size);
  });
  Object.assign(pen, { fillStyle: COLOURS.maskTint }).fill(inside);
  Object.assign(pen, { fillStyle: COLOURS.mask }).fill(border);
}

function paint(pen, path, tint, dashes) {
  if (tint) Object.assign(pen, { fillStyle: tint }).fill(path, "evenodd");
  Object.assign(pen, { strokeStyle: COLOURS.mask, lineWidth: 1.3 }).setLineDash(dashes);
  pen.stroke(path);
  pen.setLineDash([]);
}

function name(pen, pane, words, at) {
  const [[x, y], width] = [pane.toScreen(at), pen.measureText(words).width];
  if (x < 0 || x > pane.size[0]) return;
  const left = Math.max(2, Math.min(pane.size[0] - width - 2, x - width / 2));
  label(pen, words, [left, y + 4], COLOURS.maskWords);
}
