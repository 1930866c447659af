// Which spots are drawn: by pairing code, by landmark set, and by a range of a histogram.

import { axes } from "../common/charts.js";
import { $, fillOptions, make, shown, swatch, tell } from "../common/dom.js";
import { CODES, COLOURS, emit, on, state } from "../common/state.js";

const BINS = 30;
const filter = { hidden: new Set(), set: null, range: null };
let filteredId = null;
let valueAt = null; // from a position on the histogram

/** The sample whose pairs colour `layer`, and the side of them that `layer` is. */
export function pairing(layer) {
  if (!layer.isRsample) return { layer, side: "s" };
  return { layer: state.layers.findLast((each) => !each.isRsample), side: "r" };
}

const paired = () => state.layers.findLast((each) => !each.isRsample);

export const isFiltered = () =>
  state.screen === "pairs" && Boolean(filter.hidden.size || filter.set != null || filter.range);

export function passes(code, pair) {
  if (!isFiltered()) return true;
  if (filter.hidden.has(code)) return false;
  if (filter.set != null && pair?.landmark_nbr !== filter.set) return false;
  if (!filter.range) return true;
  const value = pair?.[$("feature").value];
  return value != null && value >= filter.range[0] && value <= filter.range[1];
}

function update() {
  const pairs = paired()?.pairs ?? [];
  const range = filter.range ? `, from ${filter.range.map(shown).join(" to ")}` : "";
  $("kept").textContent =
    `${pairs.filter((pair) => passes(pair.code, pair)).length} of ${pairs.length}${range}`;
  $("set").value = filter.set ?? "";
  $("filter-menu").classList.toggle("active", isFiltered());
  for (const box of $("codes").querySelectorAll("input"))
    box.checked = !filter.hidden.has(box.value);
  if ($("filter-menu").open)
    drawHistogram(pairs.map((pair) => pair[$("feature").value]).filter((value) => value != null));
  emit("look");
}

function drawHistogram(values) {
  const width = (values.reduce((a, b) => Math.max(a, b), 0) || 1) / BINS;
  const counts = new Array(BINS).fill(0);
  for (const value of values) counts[Math.min(BINS - 1, Math.floor(value / width))]++;
  const { pen, x, y } = axes($("histogram"), {
    x: [0, width * BINS],
    y: [0, Math.max(1, ...counts)],
  });
  counts.forEach((count, bin) => {
    const middle = (bin + 0.5) * width;
    const isKept = !filter.range || (middle >= filter.range[0] && middle <= filter.range[1]);
    pen.fillStyle = isKept ? COLOURS.down : "#c9d1d8";
    pen.fillRect(x(bin * width), y(count), x(width) - x(0) - 1, y(0) - y(count));
  });
  valueAt = (offset) => Math.max(0, ((offset - x(0)) / (x(width) - x(0))) * width);
}

$("histogram").onpointerdown = ({ target, pointerId, offsetX: start }) => {
  target.setPointerCapture(pointerId);
  target.onpointermove = ({ offsetX }) => {
    filter.range = [Math.min(start, offsetX), Math.max(start, offsetX)].map(valueAt);
    update();
  };
  target.onlostpointercapture = () => (target.onpointermove = null);
  filter.range = null;
  update();
};
$("feature").onchange = () => {
  filter.range = null;
  update();
};
$("set").onchange = () => {
  filter.set = $("set").value ? Number($("set").value) : null;
  update();
};
$("filter-menu").ontoggle = update;
$("clear-filter").onclick = () => {
  Object.assign(filter, { hidden: new Set(), set: null, range: null });
  update();
};
$("own-set").onclick = () => {
  const pairIn = (layer, side) => {
    const spot =
      state.rspotId != null && layer?.spots.find((each) => each.rspot_id === state.rspotId);
    return spot ? paired()?.pairsOf[side].get(spot.spot_nbr)?.[0] : null;
  };
  const pair = pairIn(paired(), "s") ?? pairIn(state.rsample, "r");
  if (!pair) return tell("Select a spot of these samples first.");
  filter.set = pair.landmark_nbr;
  update();
};

for (const [code, { colour, words }] of Object.entries(CODES)) {
  const box = make("input", { type: "checkbox", value: code, checked: true });
  box.onchange = () => {
    if (box.checked) filter.hidden.delete(code);
    else filter.hidden.add(code);
    update();
  };
  $("codes").append(make("label", {}, box, swatch(colour), `${code}, ${words}`));
  if (code !== "CP") $("legend").append(make("span", { title: words }, swatch(colour), code));
}

on("layers", () => {
  const sets = [...new Set(paired()?.pairs.map((pair) => pair.landmark_nbr))].filter(
    (each) => each != null,
  );
  // Another sample's landmarks have the same numbers, but are other places.
  if (filteredId !== paired()?.id || !sets.includes(filter.set)) filter.set = null;
  filteredId = paired()?.id;
  fillOptions($("set"), [["", "All"], ...sets.sort((a, b) => a - b).map((number) => [number])]);
  update();
});
