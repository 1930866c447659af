// One spot from close by: in 3D, and on each gel the stain that was counted to it.

import { $, make, note, shown } from "../common/dom.js";
import { ask, unpacked } from "../common/server.js";
import { gelName, rspotName, state, turns } from "../common/state.js";
import { shade } from "../gel/picture.js";
import { Landscape } from "./surface.js";

const dialog = $("counted");
const landscape = new Landscape($("surface"));
const begin = turns();
const HEADINGS = ["Gel", "Stain", "Counted", "Left over", "Normalised"];

function tile(side, top, value) {
  const darkness = (_, at) => 255 * Math.sqrt(Math.max(0, Math.min(1, value(at) / top)));
  return shade(Uint8Array.from({ length: side * side }, darkness), side, side);
}

/** All gels share one scale, so it is drawn again as each arrives. By default the highest is in 3D. */
function draw(gels, wanted, choose) {
  const peaks = gels.map(({ counted }) => counted?.reduce((a, b) => Math.max(a, b)) ?? 0);
  const top = Math.max(...peaks, 1e-30);
  const chosen = wanted ?? gels[peaks.indexOf(top)] ?? gels[0];
  const lines = gels.map((gel) => {
    const { sample, side, stain, counted } = gel;
    const values = [(at) => stain[at], (at) => counted[at], (at) => stain[at] - counted[at]];
    const cells = side
      ? [
          ...values.map((value) => make("td", {}, tile(side, top, value))),
          make("td", { className: "number" }, shown(counted.reduce((a, b) => a + b))),
        ]
      : [
          make(
            "td",
            { colSpan: 4, className: "note" },
            side === 0 ? "Not measured here" : "Measuring …",
          ),
        ];
    const name = make("td", {}, make("b", {}, gelName(sample)), note(sample.conditions ?? ""));
    const className = gel === chosen ? "linked chosen" : "linked";
    return make("tr", { className, onclick: () => choose(gel) }, name, cells);
  });
  const head = make(
    "tr",
    {},
    HEADINGS.map((words) => make("th", {}, words)),
  );
  $("counted-gels").replaceChildren(
    make("table", {}, make("thead", {}, head), make("tbody", {}, lines)),
  );
  landscape.draw(chosen.side ? { ...chosen, top } : null);
  $("surface").nextElementSibling.textContent =
    `${gelName(chosen.sample)}. Orange is counted to this spot. Drag to turn it, and click another gel to see that. All gels have one scale, after normalisation. Where the spot is absent, its value in the tables is the limit of detection.`;
}

$("inspect").onclick = async () => {
  const [isLatest, rspot] = [begin(), rspotName(state.rspotId)];
  const byGroup = (a, b) => (a.conditions ?? "").localeCompare(b.conditions ?? "");
  const gels = [...state.samples.values()]
    .filter((each) => each.has_scan)
    .sort(byGroup)
    .map((sample) => ({ sample }));
  let chosen = gels.find(({ sample }) => sample.id === state.layers[0]?.id);
  const choose = (gel) => {
    chosen = gel;
    draw(gels, chosen, choose);
  };
  dialog.querySelector("h2").textContent = `Spot ${rspot}`;
  dialog.showModal();
  choose(chosen);
  for (const gel of new Set([chosen ?? gels[0], ...gels])) {
    const { side, stain, counted } = await ask("counted", {
      rspot,
      sample_id: gel.sample.id,
    }).catch((error) => {
      dialog.close();
      throw error;
    });
    if (!isLatest() || !dialog.open) return;
    Object.assign(gel, { side }, side && { stain: unpacked(stain), counted: unpacked(counted) });
    choose(chosen);
  }
};
