// The menus Show and Contrast.

import { $, make } from "../common/dom.js";
import { USUAL_CONTRAST } from "./picture.js";
import { emit, on, state } from "../common/state.js";

const OVERLAYS = {
  outlines: "Spot outlines",
  numbers: "Spot numbers",
  changes: "Hits of the comparison",
  annotations: "Proteins",
  absent: "Crosses on spots that are not seen here",
  mask: "Mask, and what it was taken for",
  bands: "Marker bands",
  doubts: "Regions of doubtful alignment",
  boxes: "Analysed area and wedge",
};
const OF_PAIRING = {
  spots: "Each sample's own spots, by pairing code",
  labels: "Pairing labels",
  vectors: "Pairing vectors",
  landmarks: "Landmarks",
  radii: "Landmark radii",
};
const AT_FIRST = {
  gel: "mask bands boxes",
  alignment: "outlines mask doubts given",
  spots: "outlines numbers annotations mask doubts",
  results: "numbers changes annotations mask",
  export: "mask",
  scales: "bands annotations",
  coverage: "mask doubts",
  pairs: "outlines spots mask bands doubts annotations boxes",
  sql: "outlines annotations mask",
};
// Each slider moves a root of its value, to give faint spots most of the way.
const SLIDERS = [
  { name: "white", words: "Background", min: 0, max: 0.8, power: 2 },
  { name: "black", words: "Darkest", min: 0.1, max: 1, power: 2 },
  { name: "gamma", words: "Gamma", min: 0.3, max: 2, power: 1 },
];

const chosen = new Map(); // by screen, and by whether its samples are warped
let current = {};

export function showFor(isWarped) {
  const key = `${state.screen} ${isWarped}`;
  // Outlines would hide the colours of an overlay.
  const isOn = (name) => !(isWarped && ["outlines", "spots", "bands", "boxes"].includes(name));
  const names = AT_FIRST[state.screen]?.split(" ") ?? [];
  if (!chosen.has(key))
    chosen.set(key, Object.fromEntries(names.map((name) => [name, isOn(name)])));
  return chosen.get(key);
}

export const contrasts = [{ ...USUAL_CONTRAST }, { ...USUAL_CONTRAST }];

export function setOverlays(choices) {
  Object.assign(current, choices);
  listOverlays();
  emit("look");
}

function listOverlays() {
  const boxes = Object.entries({ ...OVERLAYS, ...(state.screen === "pairs" && OF_PAIRING) }).map(
    ([name, words]) => {
      const box = make("input", { type: "checkbox", checked: Boolean(current[name]) });
      box.onchange = () => {
        current[name] = box.checked;
        emit("look");
      };
      return make("label", {}, box, words);
    },
  );
  $("show").replaceChildren(...boxes);
}

function listSliders(isSingle) {
  const sliders = (contrast) =>
    SLIDERS.map(({ name, words, min, max, power }) => {
      const slider = make("input", { type: "range", min, max, step: 0.005 });
      slider.value = contrast[name] ** (1 / power);
      slider.oninput = () => {
        contrast[name] = slider.value ** power;
        emit("look");
      };
      return make("label", {}, words, slider);
    });
  const reset = () => {
    for (const contrast of contrasts) Object.assign(contrast, USUAL_CONTRAST);
    listSliders(isSingle);
    emit("look");
  };
  $("contrast").replaceChildren(
    ...(isSingle
      ? sliders(contrasts[0])
      : ["Left", "Right"].flatMap((side, index) => [
          make("h3", {}, `${side} sample`),
          ...sliders(contrasts[index]),
        ])),
    make("button", { onclick: reset }, "Reset"),
  );
}

on("layers", ({ isWarped, mode }) => {
  current = showFor(isWarped);
  listOverlays();
  listSliders(mode === "single");
});
