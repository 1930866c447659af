// The step Alignment: each gel over the reference, the worst first, and dragging a spot into place.

import { edit } from "../common/changes.js";
import { $, make, tell } from "../common/dom.js";
import { onKeys } from "../common/screens.js";
import { ask, records } from "../common/server.js";
import { gelName, on, state } from "../common/state.js";
import { counted, plain, sentence } from "../common/wording.js";
import { canPair } from "../gel/corrections.js";
import { drag, offer } from "../gel/hand.js";
import { distance } from "../gel/layer.js";
import { turned, turnOf } from "../gel/orientation.js";
import { extras, lookAt, pictures, showSample } from "../gel/stage.js";
import { isOfAlignment, noteSeen, ownWarnings } from "./attention.js";
import { problemOf } from "./gels.js";

const GRIP = 14; // CSS pixels around a spot
const LEAST_DARKNESS = 0.08; // of stain that can be dragged, though it is no spot
const [LEAST_REACH, MET] = [22, 1.5]; // in spot SDs, as a run takes a landmark
let places = []; // { gel, region }, where a gel's first has no region and shows all of it
let current = 0;

const layerOf = (id) => state.layers.find((layer) => layer.id === id);

/** Such as "top left", as the gel is shown. */
function whereabouts({ x1, y1, x2, y2, sample_id: id }) {
  const { window: area, name } = layerOf(id);
  if (!area?.[2]) return "a region";
  const shares = [x1 + x2, y1 + y2].map(
    (twice, axis) => (twice / 2 - area[axis]) / (area[axis + 2] - area[axis]) - 0.5,
  );
  const [x, y] = turned(turnOf(name), shares).map((share) => Math.sign(Math.round(3 * share)) + 1);
  return [["top", "", "bottom"][y], ["left", "", "right"][x]].join(" ").trim() || "middle";
}

function card({ gel }, index) {
  const sample = state.samples.get(gel.sample_id);
  const row = state.review.samples.find((each) => each.sample === sample.name) ?? {};
  const isShown = places[current]?.gel === gel && Boolean(layerOf(sample.id));
  const warnings = ownWarnings(row).filter(
    (text) => isOfAlignment(text) && !text.startsWith("its spots do not meet"),
  );
  const verdict = gel.has_failed
    ? "not aligned"
    : gel.doubts
      ? counted(gel.doubts, "doubt")
      : gel.pixels != null && `${gel.pixels.toFixed(1)} px off`;
  const head = make(
    "button",
    {
      className: gel.has_failed || gel.doubts || warnings.length ? "card troubled" : "card",
      ariaPressed: isShown,
      title: "How far its stronger spots lie from their outlines, on average",
      onclick: () => visit(index),
    },
    make("span", { className: "note" }, verdict),
    make("b", {}, gelName(sample)),
    warnings.map((text) =>
      make("p", { className: "warning" }, plain(sentence(text.replace(". Check its overlay", "")))),
    ),
  );
  const buttons = places.map((place, own) => {
    if (!isShown || place.gel !== gel) return null;
    const { region } = place;
    const how = region?.is_doubtful
      ? `${counted(region.size, "spot")} in doubt`
      : `${region?.pixels?.toFixed(1)} px off`;
    return make(
      "button",
      { ariaPressed: own === current, onclick: () => visit(own) },
      region ? `${how}: ${whereabouts(region)}` : "The whole gel",
    );
  });
  return [
    head,
    isShown && make("div", { className: "places" }, row.problem && problemOf(row), buttons),
  ];
}

function list() {
  const cards = places.flatMap((place, index) =>
    place.gel === places[index - 1]?.gel ? [] : card(place, index),
  );
  $("aligned").replaceChildren(...cards.filter(Boolean));
  $("aligned").querySelector(".places [aria-pressed=true]")?.scrollIntoView({ block: "nearest" });
}

async function visit(index) {
  current = (index + places.length) % places.length;
  if (!places[current]) return;
  const { gel, region } = places[current];
  await showSample(gel.sample_id);
  if (state.screen !== "alignment" || !layerOf(gel.sample_id)) return;
  if (region) lookAt(layerOf(gel.sample_id), [region.x1, region.y1, region.x2, region.y2]);
  else $("fit").click();
  if (places[current + 1]?.gel !== gel || !places[current + 1].region?.is_doubtful)
    noteSeen(state.samples.get(gel.sample_id).name);
  list();
}

async function load() {
  const answer = await ask("alignment");
  const regions = records(answer.regions);
  places = records(answer.gels).flatMap((gel) => {
    const own = regions
      .filter((region) => region.sample_id === gel.sample_id)
      .map((region) => ({ gel, region }));
    if (gel.sample_id === state.project.rsample_id) return own.slice(0, gel.doubts);
    // What is in doubt comes before the view of the whole.
    return own.toSpliced(gel.doubts, 0, { gel });
  });
}

function followPicker() {
  const id = state.layers[1]?.id;
  if (!layerOf(places[current]?.gel.sample_id))
    current = Math.max(
      0,
      places.findIndex(({ gel }) => gel.sample_id === id),
    );
  list();
}

offer("pull-spot", {
  hint: "Drag an orange spot onto its blue partner. On white, a drag pans. Click a ◆ to delete it.",
  mode: "overlay",
  isUsable: canPair,
  clicked: (pane, point) => {
    const { landmarks, name } = state.layers[1];
    const given = landmarks.filter((mark) => mark.isGiven);
    const mark = pane.nearest(given, point, GRIP, ({ r }) => r);
    return mark && edit("delete-landmark", { sample: name, at: mark.r });
  },
  grabbed: (pane, point) => {
    const [under, layer, picture] = [pane.layer, state.layers[1], pictures[1]];
    const isStained = picture.darknessAt(point) > LEAST_DARKNESS;
    const spot =
      pane.nearest(layer.spots, point, GRIP, ({ at }) => layer.toRsample(at)) ??
      (isStained && { at: layer.fromRsample(point) });
    if (!spot) return null;
    const [from, size] = [layer.toRsample(spot.at), under.spotSize ?? 3];
    const target = (at) => pane.nearest(under.spots, at, GRIP / 2)?.at ?? at;
    const bend = (at) => {
      const reach = Math.max(LEAST_REACH * size, 3 * distance(from, at)) / picture.step[0];
      picture.pull(picture.toPixel(from), picture.toPixel(at), reach);
      return { pane, at };
    };
    return drag(
      (at) => bend(target(at)),
      async (at) => {
        try {
          await edit("add-landmark", { sample: layer.name, r: target(at), s: spot.at });
        } finally {
          bend(from); // a new picture has come, unless the edit was refused
        }
        if (distance(from, target(at)) < MET * size)
          tell("These two met already, so nothing moves. They are now held together.");
      },
    );
  },
});
extras.alignment = (pen, pane) => {
  const { region, gel } = places[current] ?? {};
  const layer = state.layers[1];
  if (!region || region.is_doubtful || gel.sample_id !== layer.id || !pane.isWarped) return;
  const [[x1, y1], [x2, y2]] = [
    [region.x1, region.y1],
    [region.x2, region.y2],
  ].map((at) => pane.toScreen(layer.toRsample(at)));
  Object.assign(pen, { strokeStyle: "#14293d66", lineWidth: 1 }).strokeRect(
    x1,
    y1,
    x2 - x1,
    y2 - y1,
  );
};
$("next-region").onclick = () => visit(current + 1);
onKeys("alignment", { ArrowDown: () => visit(current + 1), ArrowUp: () => visit(current - 1) });
on("screen", async () => {
  if (state.screen !== "alignment") return;
  await load();
  await visit(0);
});
on("project", async ({ isNew }) => {
  if (state.screen !== "alignment") return;
  if (isNew) await load();
  followPicker();
});
on("layers", () => state.screen === "alignment" && followPicker());
