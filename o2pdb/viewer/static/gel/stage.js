// The two panes: which samples they show, alone, side by side or warped onto the Rsample.

import { $, download, fillOptions, label, make, press, surface, tell } from "../common/dom.js";
import { emit, gelName, on, select, state, turns } from "../common/state.js";
import { FUSED, loadLayer } from "./layer.js";
import { drawLocator } from "./locator.js";
import { turnOf } from "./orientation.js";
import { drawOverlays, showsOwnSpots, thingAt } from "./overlays.js";
import { Pane } from "./pane.js";
import { INKS, Picture } from "./picture.js";
import { contrasts, showFor } from "./settings.js";

const FLICKER_MS = 450;
const MOST_KEPT = 8; // layers and pictures, beside those that show
const REVEALED_SPOT = 26; // CSS pixels across a typical spot

/** The tool that is in use, if any: { clicked, grabbed, draw }. */
export const hand = { tool: null };
/** By screen, a function that draws on a pane what only that screen shows. */
export const extras = {};
export const pictures = [];

const modes = { alignment: "overlay", pairs: "side", coverage: "side" }; // other screens show one sample
const alone = {}; // by screen, that sample's id
const modeNow = () => modes[state.screen] ?? "single";
const isOff = () => $("stage").offsetParent === null;

const pickers = [$("left"), $("right")];
export const panes = ["left-gel", "right-gel"].map(
  (id) =>
    new Pane($(id), {
      moved,
      clicked,
      resized: redraw,
      grabbed: (...at) => hand.tool?.grabbed?.(...at),
    }),
);
const kept = new Map(); // promises of the layers and pictures in use
const begin = turns();
let [mode, fittedOn, phase, isDrawDue] = ["single", null, 0, false];
let drawnEdits = ""; // the edits that the kept layers show

const shownPanes = () => panes.filter((pane) => pane.frame && !pane.canvas.hidden);

/** On a screen that shows two samples, it becomes the second. */
export function showSample(id, screen = state.screen) {
  if (!state.samples.get(id)?.has_positions) return;
  if (!modes[screen]) alone[screen] = id;
  else if (Number(pickers[0].value) !== id) pickers[1].value = id;
  return screen === state.screen && load();
}

export function showPair(...ids) {
  listSamples();
  ids.forEach((id, side) => {
    if (state.samples.get(id)?.has_positions) pickers[side].value = id;
  });
  return load();
}

export function setMode(wanted) {
  if (wanted === modeNow()) return;
  modes[state.screen] = wanted;
  return load();
}

/** Fill the pane with a box of one of the samples that show. */
export function lookAt(layer, [x1, y1, x2, y2]) {
  const pane = shownPanes().find((each) => each.layer === layer) ?? panes[0];
  const corners = [
    [x1, y1],
    [x2, y2],
  ].map((at) => (pane.isWarped ? layer.toRsample(at) : at));
  pane.fit(corners.flat());
  pane.zoomBy(Math.min(0.5, 4 / pane.zoom));
}

function listSamples() {
  const { rsample_id: rsampleId, has_fused_image: hasFused } = state.project;
  const placed = [...state.samples.values()].filter((sample) => sample.has_positions);
  document.body.classList.toggle("no-positions", !placed.length);
  const options = placed.map((sample) => [sample.id, gelName(sample)]);
  pickers[0].disabled = state.screen === "alignment";
  fillOptions(pickers[0], options, (!pickers[0].disabled && pickers[0].value) || rsampleId);
  const other = placed.find(({ id }) => id !== Number(pickers[0].value));
  const isSame = pickers[0].disabled && pickers[1].value === pickers[0].value;
  fillOptions(pickers[1], options, (!isSame && pickers[1].value) || other?.id);
  const fused =
    hasFused && !["gel", "export", "scales"].includes(state.screen)
      ? [[FUSED, "All gels, fused"]]
      : [];
  fillOptions(
    $("only"),
    [...fused, ...options],
    alone[state.screen] ?? (fused.length ? FUSED : rsampleId),
  );
}

async function load() {
  listSamples();
  if (isOff()) return;
  const wanted = modeNow();
  press($("modes"), $("modes").querySelector(`[data-mode=${wanted}]`));
  const [isLatest, used] = [begin(), new Set()];
  const once = (key, fetch) => {
    used.add(key);
    if (!kept.has(key))
      kept.set(
        key,
        fetch().catch((error) => {
          kept.delete(key);
          throw error;
        }),
      );
    return kept.get(key);
  };
  const layerOf = (id) => once(`layer ${id}`, () => loadLayer(id));
  const ids = pickers.map((picker) => Number((wanted === "single" ? $("only") : picker).value));
  const isWarped = !["side", "single"].includes(wanted);
  $("stage").ariaBusy = true;
  $("stage").classList.toggle(
    "outdated",
    fittedOn !== state.screen || ids.some((id, side) => id !== state.layers[side]?.id),
  );
  const [layers, loaded, rsample] = await Promise.all([
    Promise.all(ids.map(layerOf)),
    Promise.all(
      ids.map((id) => once(`picture ${id} ${isWarped}`, () => Picture.load(id, isWarped))),
    ),
    layerOf(state.project.rsample_id ?? ids[0]),
  ]).catch((error) => {
    // The old picture must not stand under the new name.
    for (const pane of panes) pane.frame = null;
    redraw();
    throw error;
  });
  if (!isLatest() || isOff()) return;
  for (const key of [...kept.keys()].slice(0, -MOST_KEPT)) if (!used.has(key)) kept.delete(key);

  panes[0].measure();
  // Gels that are not aligned yet have no place in common.
  const isKept =
    fittedOn === state.screen && (state.screen !== "gel" || state.layers[0].id === ids[0]);
  const before = isKept && panes[0].frame && { ...panes[0] };
  [mode, fittedOn, state.layers, state.rsample] = [wanted, state.screen, layers, rsample];
  pictures.splice(0, 2, ...loaded);
  document.body.dataset.mode = mode;
  $("stage").classList.remove("outdated");
  panes[1].canvas.hidden = mode !== "side";
  panes.forEach((pane, side) => {
    const layer = isWarped ? rsample : layers[side];
    Object.assign(pane, { layer, isWarped, frame: pictures[side], turn: turnOf(layer.name) });
    pane.size = [pane.canvas.clientWidth, pane.canvas.clientHeight];
    const words = [state.samples.get(ids[side])?.conditions, pictures[side].note];
    pickers[side].nextElementSibling.textContent = words.filter(Boolean).join(" · ");
  });
  if (before) panes[0].follow(before);
  else panes[0].fit(state.screen === "gel" ? null : undefined);
  moved(panes[0]);
  await emit("layers", { isWarped, mode });
  $("stage").ariaBusy = false;
}

function moved(leader) {
  for (const pane of shownPanes()) if (pane !== leader) pane.follow(leader);
  redraw();
}

function clicked(pane, point) {
  if (hand.tool) return hand.tool.clicked?.(pane, point);
  if ($("selected").hidden && !["scales", "coverage"].includes(state.screen)) return;
  const thing = thingAt(pane, point);
  const spot =
    thing && thing.rspot_id == null ? { sampleId: pane.layer.id, number: thing.spot_nbr } : null;
  return select(thing?.rspot_id ?? null, { reveal: false, spot });
}

function redraw() {
  if (isDrawDue) return;
  isDrawDue = true;
  requestAnimationFrame(() => {
    isDrawDue = false;
    panes.forEach(draw);
    const hasCodes =
      state.screen === "pairs" &&
      shownPanes().some((pane) => showsOwnSpots(pane.layer, showFor(pane.isWarped)));
    $("legend").classList.toggle("unused", !hasCodes);
  });
}

function draw(pane, side) {
  if (pane.canvas.hidden) return;
  const { pen, width, height } = surface(pane.canvas);
  pen.fillStyle = pane.isWarped ? "#fff" : "#eef1f4";
  pen.fillRect(0, 0, width, height);
  if (!pane.frame) return;
  const paint = (own, ink) =>
    pictures[own].draw(
      pen,
      pane.toScreen(pane.frame.origin),
      pane.zoom,
      pane.turn,
      ink,
      contrasts[own],
    );
  if (mode === "overlay") {
    paint(0, INKS.blue);
    pen.globalCompositeOperation = "difference";
    paint(1, INKS.orange);
    pen.globalCompositeOperation = "source-over";
  } else {
    paint(mode === "flicker" ? phase : side, INKS.black);
  }
  drawOverlays(pen, pane, showFor(pane.isWarped));
  extras[state.screen]?.(pen, pane);
  if (state.screen !== "pairs") drawLocator(pen, pane);
  hand.tool?.draw?.(pen, pane);
  if (mode === "single" && pane.frame.note) label(pen, pane.frame.note, [10, 18], "#14293d");
  if (mode === "flicker") {
    pen.font = "600 15px system-ui, sans-serif";
    label(pen, state.layers[phase].name, [12, 24], "#1c2733");
  }
}

function reveal() {
  const pane = shownPanes().find((each) => each.layer.members.has(state.rspotId));
  if (!pane) return;
  const { spotSize, isLcms } = pane.layer;
  const across = spotSize && !isLcms ? (4 * spotSize) / Math.abs(pane.frame.step[0]) : 10;
  pane.centre = pane.frame.toPixel(pane.layer.members.get(state.rspotId).at);
  pane.zoom = Math.max(pane.zoom, Math.min(8, REVEALED_SPOT / across));
  moved(pane);
}

/** Bring back a spot that was clicked where its panel now is. */
function uncover() {
  const pane = shownPanes().find((each) => each.layer.members.has(state.rspotId));
  const below = pane && pane.toScreen(pane.layer.members.get(state.rspotId).at)[1] - pane.size[1];
  if (!pane || below < 0 || below > $("spot").offsetHeight) return;
  pane.shift([0, below + pane.size[1] / 4]);
  moved(pane);
}

/** Add a text chunk after a PNG's header, so that no run takes the picture for a scan. */
function marked(png) {
  const [length, checksum] = [Uint8Array.of(0, 0, 0, 14), Uint8Array.of(31, 206, 12, 179)];
  const parts = [png.slice(0, 33), length, "tEXtSoftware\0o2pdb", checksum, png.slice(33)];
  return new Blob(parts, { type: png.type });
}

function savePicture() {
  const sources = shownPanes().map((pane) => pane.canvas);
  if (!sources.length) return tell("There is no picture to save.");
  const [band, gap] = [28, 4].map((size) => Math.round(size * devicePixelRatio));
  const width = sources.length * (sources[0].width + gap) - gap;
  const sheet = make("canvas", { width, height: sources[0].height + band });
  const pen = sheet.getContext("2d");
  pen.fillStyle = "#fff";
  pen.fillRect(0, 0, sheet.width, sheet.height);
  Object.assign(pen, { fillStyle: "#000", font: `${band / 2}px system-ui, sans-serif` });
  const names = state.layers.map((layer) => layer.name);
  const titles = {
    single: names,
    side: names,
    overlay: [`${names[0]} in blue, ${names[1]} in orange`],
    flicker: [],
  }[mode];
  sources.forEach((source, side) => {
    pen.drawImage(source, side * (source.width + gap), band);
    pen.fillText(titles[side] ?? "", side * (source.width + gap) + gap, 0.68 * band);
  });
  sheet.toBlob((blob) => download(marked(blob), `${[...new Set(names)].join(" and ")}.png`));
}

on("project", ({ isNew }) => {
  const drawn = String([state.project.drawn_edits, state.project.bands]);
  const isRedrawn = drawnEdits !== drawn;
  drawnEdits = drawn;
  // An edit changes no scan, but a landmark bends its overlay.
  for (const key of kept.keys())
    if (isNew || (isRedrawn && !key.endsWith("false"))) kept.delete(key);
  return load();
});
on("screen", () => {
  fittedOn = null;
  return load();
});
on("selection", async (how) => {
  await null; // by then the spot's panel has opened or closed
  for (const pane of panes) pane.measure();
  if (how.reveal) reveal();
  else uncover();
  redraw();
});
on("look", redraw);

for (const picker of pickers) picker.onchange = () => load();
$("only").onchange = () => {
  alone[state.screen] = Number($("only").value);
  return load();
};
for (const button of $("modes").children) button.onclick = () => setMode(button.dataset.mode);
$("zoom-in").onclick = () => shownPanes()[0]?.zoomBy(1.5);
$("zoom-out").onclick = () => shownPanes()[0]?.zoomBy(1 / 1.5);
$("fit").onclick = () => {
  if (!panes[0].frame) return;
  panes[0].fit(state.screen === "gel" ? null : undefined);
  moved(panes[0]);
};
$("save").onclick = savePicture;
setInterval(() => {
  if (mode !== "flicker" || isOff()) return;
  phase = 1 - phase;
  redraw();
}, FLICKER_MS);
