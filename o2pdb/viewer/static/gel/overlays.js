// What is drawn over a gel, and what lies under the mouse.

import { ticks } from "../common/charts.js";
import { label } from "../common/dom.js";
import { isFiltered, pairing, passes } from "./filters.js";
import { drawBands, drawMasks } from "./masks.js";
import { drawNumbers, drawSharedOutlines, encloses, outlineAt, thinLine } from "./outlines.js";
import { CODES, COLOURS, shortName, state } from "../common/state.js";

const MOST_LABELS = 700; // more would only hide the gel
const FEW_CORNERS = 6;
const MARGIN = 80;
const WAITING = {
  pair: "paired",
  unpair: "unpaired",
  "add-rspot": "added",
  "remove-rspot": "removed",
  "merge-rspots": "merged",
  "split-rspot": "split",
};

const CHANGES = new Map([
  [1, ["▲", COLOURS.up]],
  [-1, ["▼", COLOURS.down]],
  [0, ["◆", COLOURS.up]],
]);

export function ring(pen, [x, y], radius, colour) {
  for (const [strokeStyle, lineWidth] of [
    ["#fff", 4.5],
    [colour, 2],
  ]) {
    Object.assign(pen, { strokeStyle, lineWidth }).beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen.stroke();
  }
}

export function frame(pen, pane, box, words) {
  const [[x1, y1], [x2, y2]] = [box.slice(0, 2), box.slice(2)].map((corner) =>
    pane.toScreen(corner),
  );
  Object.assign(pen, { strokeStyle: "#17324a", lineWidth: 1 }).setLineDash([6, 4]);
  pen.strokeRect(x1, y1, x2 - x1, y2 - y1);
  pen.setLineDash([]);
  label(
    pen,
    words,
    [Math.max(x1, x2) - pen.measureText(words).width - 4, Math.max(y1, y2) - 5],
    "#17324a",
  );
}

/** The landmarks that a pane shows, and on which side of them it is. */
export function landmarksOf(pane) {
  const { layer, side } = pairing(pane.layer);
  return { marks: layer?.landmarks ?? [], side, layer };
}

/** The spot at `point`; with `orMember`, first the Rspot whose outline it is in. */
export function thingAt(pane, point, orMember = true) {
  const { spots, members } = pane.layer;
  const outlined = orMember && members.get(outlineAt(pane.layer, point)?.id);
  if (outlined) return outlined;
  const spotless = orMember ? [...members.values()].filter(({ code }) => code === "EP") : [];
  const close = pane.nearest([...spots, ...spotless], point, 8);
  const around = spots.filter(({ outline }) => outline && encloses(outline, point));
  return (
    close ??
    pane.nearest(around, point, Infinity) ??
    pane.nearest([...spots, ...spotless], point, 16)
  );
}

/** Own spots stand in where no outlines are shared, and a filter would do nothing without them. */
export const showsOwnSpots = (layer, show) =>
  Boolean(show.spots || (show.outlines && (!layer.outlines || isFiltered())));

export function drawOverlays(pen, pane, show) {
  const { layer, size } = pane;
  const isVisible = ([x, y]) =>
    x > -MARGIN && y > -MARGIN && x < size[0] + MARGIN && y < size[1] + MARGIN;
  const { layer: paired, side } = pairing(layer);
  const marks = [];
  const consider = (thing, pair, code) => {
    const at = pane.toScreen(thing.at);
    if (isVisible(at) && passes(code, pair)) marks.push({ thing, pair, code, at });
  };
  const showsOwn = showsOwnSpots(layer, show);
  for (const spot of showsOwn || show.vectors || show.labels ? layer.spots : []) {
    const pair = paired?.pairsOf[side].get(spot.spot_nbr)?.[0];
    consider(spot, pair, pair?.code ?? spot.code ?? "US");
  }
  if (show.absent)
    for (const member of layer.members.values())
      if (member.is_present === false) consider(member, null, "EP");

  if (layer.outlines) drawSharedOutlines(pen, pane, show.outlines && !showsOwn);
  drawOutlines(pen, pane, showsOwn ? marks : marks.filter(({ code }) => code === "EP"));
  if (show.mask) drawMasks(pen, pane);
  if (show.bands) drawBands(pen, pane);
  if (show.doubts) drawDoubts(pen, pane);
  if (show.vectors && paired) drawVectors(pen, pane, marks, paired, side);
  if (show.labels && marks.length <= MOST_LABELS) {
    for (const { thing, at, code } of marks)
      if (code !== "EP" || thing.code === "EP")
        label(pen, code, [at[0] + 4, at[1] - 4], CODES[code].colour);
  } else if (show.labels) {
    label(pen, "Zoom in to see the pairing labels", [10, size[1] - 10], "#17324a");
  }
  if (show.boxes && layer.window?.[2] && !pane.frame.note)
    frame(pen, pane, layer.window, "analysed area");
  if (show.boxes && layer.wedge[2]) frame(pen, pane, layer.wedge, "wedge");
  drawLandmarks(pen, pane, show);
  if (layer.isLcms) drawRulers(pen, pane);
  const flags = [];
  for (const [id, member] of layer.members) {
    const change = show.changes && CHANGES.get(state.changed.get(id));
    const protein = show.annotations && state.rspots.get(id)?.protein;
    const at = (change || protein) && pane.toScreen(member.at);
    if (!at || !isVisible(at)) continue;
    if (change) label(pen, change[0], [at[0] - 5, at[1] - 6], change[1]);
    if (protein) flags[id === state.rspotId ? "unshift" : "push"]([at, protein.slice(0, 40)]);
  }
  if (show.numbers) drawNumbers(pen, pane, show.changes && !show.outlines);
  drawFlags(pen, flags);
  drawWaiting(pen, pane);
  const loose = state.spot?.sampleId === layer.id && layer.spotByNumber.get(state.spot.number);
  const chosen = layer.members.get(state.rspotId) ?? loose;
  // A ring helps to find a small outline, and would be mistaken for a large one.
  const isPlain = ({ id, box }) => id === state.rspotId && (box[2] - box[0]) * pane.scale[0] > 20;
  if (chosen && !layer.outlines?.some(isPlain))
    ring(pen, pane.toScreen(chosen.at), 21, COLOURS.chosen);
}

/** Those of the pane's sample; or of both samples, when they are warped onto the Rsample. */
function drawDoubts(pen, pane) {
  const { isWarped } = pane;
  for (const layer of new Set(isWarped ? state.layers : [pane.layer])) {
    for (const line of layer.doubts) {
      const corners = line.map((at) => pane.toScreen(isWarped ? layer.toRsample(at) : at));
      Object.assign(pen, { strokeStyle: COLOURS.doubt, lineWidth: 2 }).beginPath();
      for (const corner of corners) pen.lineTo(...corner);
      pen.stroke();
      const [xs, ys] = [0, 1].map((axis) => corners.map((corner) => corner[axis]));
      // Two samples tend to be in doubt at one place, so their names go on opposite sides.
      const y = isWarped && layer !== state.layers[0] ? Math.max(...ys) + 12 : Math.min(...ys) - 4;
      const words = isWarped ? `${shortName(layer.name)} in doubt` : "alignment in doubt";
      label(pen, words, [Math.min(...xs), y], COLOURS.doubt);
    }
  }
}

function drawRulers(pen, pane) {
  const [first, last] = [[0, 0], pane.size].map((corner) => pane.fromScreen(corner));
  const text = (value) => Number(value.toPrecision(8));
  for (const x of ticks([first[0], last[0]])) {
    label(pen, `| ${text(x)} s`, [pane.toScreen([x, 0])[0] - 2, pane.size[1] - 3], "#17324a");
  }
  for (const y of ticks([first[1], last[1]]))
    label(pen, `– m/z ${text(y)}`, [0, pane.toScreen([0, y])[1] + 4], "#17324a");
}

/** A name that would cover an earlier one waits for a closer zoom. */
function drawFlags(pen, flags) {
  const taken = [];
  for (const [[x, y], text] of flags) {
    const rivals = taken.filter((other) => Math.abs(other.y - y) < 12 && other.end > x);
    if (rivals.some((other) => other.x <= x)) continue;
    const end = x + pen.measureText(text).width + 6;
    if (rivals.some((other) => other.x < end)) continue;
    taken.push({ x, y, end });
    Object.assign(pen, { strokeStyle: "#111", lineWidth: 1 }).beginPath();
    pen.moveTo(x + 2, y - 2);
    pen.lineTo(x + 15, y - 15);
    pen.stroke();
    label(pen, text, [x + 17, y - 16], "#111");
  }
}

/** The edits of pairs and Rspots that Apply has still to carry out. */
function drawWaiting(pen, pane) {
  const { layer } = pane;
  const mark = (point, words) => {
    const [x, y] = pane.toScreen(point);
    ring(pen, [x, y], 4, "#111");
    label(pen, words, [x + 8, y + 12], "#111");
  };
  for (const { kind, sample_id: sampleId, r, s, at = [], into = [] } of state.project.waiting) {
    const isOwn = sampleId === pairing(layer).layer?.id;
    if (isOwn) mark(layer.isRsample ? r : s, WAITING[kind]);
    if (layer.outlines && kind !== "remove-rspot") continue; // the new outlines show
    if (!into.length) for (const point of at) mark(layer.fromRsample(point), WAITING[kind]);
    for (const [index, point] of into.entries()) {
      mark(layer.fromRsample(point), index ? "" : WAITING[kind]);
    }
  }
}

function drawOutlines(pen, pane, marks) {
  const [paths, loosePaths, scale] = [{}, {}, pane.scale];
  const { tracer } = pane;
  for (const {
    thing,
    code,
    at: [x, y],
  } of marks) {
    const isLoose = thing.rspot_id == null && pane.layer.members.size;
    const byCode = isLoose ? loosePaths : paths;
    byCode[code] ??= new Path2D();
    const path = byCode[code];
    if (thing.outline) {
      // A spot that is a few pixels wide needs few corners.
      const { outline } = thing;
      const isSmall = Math.sqrt(thing.area) * scale[0] < 10;
      const stride = isSmall ? Math.ceil(outline.length / FEW_CORNERS) : 1;
      tracer(path, "moveTo", ...outline[0]);
      for (let index = stride; index < outline.length; index += stride)
        tracer(path, "lineTo", ...outline[index]);
      tracer(path, "lineTo", ...outline[0]);
    } else if (code === "EP") {
      path.moveTo(x - 3, y);
      path.lineTo(x + 3, y);
      path.moveTo(x, y - 3);
      path.lineTo(x, y + 3);
    } else {
      // The long ellipses of LC-MS features would hide each other.
      const sds = pane.layer.isLcms ? [0, 0] : [thing.sx, thing.sy];
      const [wide, high] = sds.map((sd, axis) => Math.max(3, 2 * (sd ?? 0) * scale[axis]));
      path.moveTo(x + wide, y);
      path.ellipse(x, y, wide, high, 0, 0, 2 * Math.PI);
    }
  }
  pen.lineWidth = thinLine(marks.length);
  for (const [own, dashes] of [
    [loosePaths, [2, 3]],
    [paths, []],
  ]) {
    pen.setLineDash(dashes);
    for (const [code, path] of Object.entries(own))
      Object.assign(pen, { strokeStyle: CODES[code].colour }).stroke(path);
  }
}

/** From each spot to where its partner lies when their landmark's two ends are laid together. */
function drawVectors(pen, pane, marks, paired, side) {
  const [other, partners] = side === "r" ? ["s", paired] : ["r", state.rsample];
  const landmarks = new Map(paired.landmarks.map((mark) => [mark.number, mark]));
  const here = side === "r" ? paired.toRsample : paired.fromRsample;
  const turn = slopes(here, partners.spots[partners.spots.length >> 1]?.at ?? [0, 0]);
  pen.beginPath();
  for (const { pair, at } of marks) {
    const partner = partners.spotByNumber.get(pair?.[`${other}_spot_nbr`]);
    if (!partner) continue;
    const mark = landmarks.get(pair.landmark_nbr);
    const offset = mark && partner.at.map((value, axis) => value - mark[other][axis]);
    const end = mark
      ? turn(offset).map((value, axis) => value + mark[side][axis])
      : here(partner.at);
    pen.rect(at[0] - 0.75, at[1] - 0.75, 1.5, 1.5);
    pen.moveTo(...at);
    pen.lineTo(...pane.toScreen(end));
  }
  Object.assign(pen, { strokeStyle: COLOURS.chosen, lineWidth: 1.5 }).stroke();
}

/** The linear part of a map over a wide span, which undoes a mirrored, turned or finer scan. */
function slopes(map, [x, y], span = 200) {
  const along = (dx, dy) => {
    const [from, to] = [map([x - dx, y - dy]), map([x + dx, y + dy])];
    return to.map((value, axis) => (value - from[axis]) / (2 * span));
  };
  const [byX, byY] = [along(span, 0), along(0, span)];
  return ([dx, dy]) => [0, 1].map((axis) => dx * byX[axis] + dy * byY[axis]);
}

function drawLandmarks(pen, pane, show) {
  const { marks, side } = landmarksOf(pane);
  for (const mark of marks) {
    const [x, y] = pane.toScreen(mark[side]);
    if (show.radii && Number.isFinite(mark.radius)) {
      Object.assign(pen, { strokeStyle: "#17324a99", lineWidth: 1 }).beginPath();
      pen.ellipse(x, y, ...pane.scale.map((scale) => scale * mark.radius), 0, 0, 2 * Math.PI);
      pen.stroke();
    }
    if (!(show.landmarks || (show.given && mark.isGiven))) continue;
    const size = mark.isGiven ? 7 : 4.5;
    pen.beginPath();
    pen.moveTo(x - size, y);
    pen.lineTo(x, y - size);
    pen.lineTo(x + size, y);
    pen.lineTo(x, y + size);
    pen.closePath();
    Object.assign(pen, {
      fillStyle: mark.isGiven ? COLOURS.chosen : "#f0e442",
      strokeStyle: "#222",
      lineWidth: 1,
    });
    pen.fill();
    pen.stroke();
    if (show.landmarks) label(pen, mark.number, [x + size + 1, y + 12], "#222");
  }
}
