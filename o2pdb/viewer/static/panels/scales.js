// The screen pI and kDa: the strip, the ladders and the known spots, and the lines that they give.

import { change } from "../common/changes.js";
import { $, label, make, note, onSubmit, shown } from "../common/dom.js";
import { ask, records } from "../common/server.js";
import { COLOURS, emit, on, rspotName, state, turns } from "../common/state.js";
import { table } from "../common/table.js";
import { counted } from "../common/wording.js";
import { gather, need, offer, use } from "../gel/hand.js";
import { extras } from "../gel/stage.js";

const begin = turns();
const sample = () => state.layers[0].name;
const remover = (onclick) => make("button", { className: "small", onclick }, "Remove");
const line = (words, button) =>
  make("div", { className: "row" }, make("span", { className: "note gap" }, words), button);
let [lines, strip] = [[], []];

/** Numbers as people type and paste them. A comma between two digits is a decimal one. */
const numbers = (text) =>
  text
    .replace(/kda|ph|%/gi, " ")
    .split(/[\s;=]+|,(?!\d)/)
    .filter(Boolean)
    .map((word) => (word.split(",").length === 2 ? word.replace(",", ".") : word));

function gradient() {
  const rows = $("ph-table").value.split("\n").map(numbers);
  const pairs = rows.filter(
    (row, n) => row.length && (n || row.some((cell) => !Number.isNaN(+cell))),
  );
  if (!pairs.length) {
    const ends = [$("ph-left").value, $("ph-right").value].map((text) => numbers(text)[0]);
    return need(ends.every(Boolean) && ends, "First give the pH at both ends, such as 4 and 7.");
  }
  need(
    pairs.every((row) => row.length === 2) &&
      new Set(pairs.map(([at]) => +at)).size === pairs.length,
    "Each line of the table takes a position of its own and its pH, with a space between them.",
  );
  return Object.fromEntries(pairs);
}

function weights() {
  const given = numbers($("weights").value);
  return need(given.length > 1 && given, "First give the ladder's weights, with spaces between.");
}

const done = (words) => () => words;
const setStrip = (ends) =>
  change("strip", { ph: gradient(), sample: sample(), ...ends }, done("Every spot has its pI."));
const setLadder = (where) =>
  change(
    "ladder",
    { sample: sample(), weights: weights(), ...where },
    done("Every spot has its weight."),
  );

async function show() {
  const isLatest = begin();
  const answer = await ask("scales", { sample_id: state.layers[0].id });
  if (!isLatest()) return;
  [lines, strip] = [answer.lines, records(answer.strip)];
  const [first, last] = [strip[0], strip.at(-1)].sort((a, b) => a?.ph - b?.ph);
  const unused = (why) => (why ? ` Not used, as ${why}.` : "");
  $("strip-given").replaceChildren(
    first
      ? line(
          `pH ${first.ph} to ${last.ph} on ${first.sample}` +
            `${first.is_assumed ? ", taken to end where the spots do" : ""}.${unused(first.why_unused)}`,
          remover(() => change("strip", { undo: true })),
        )
      : "",
  );
  const lanes = records(answer.lanes);
  $("lanes").replaceChildren(
    ...lanes.map(({ lane_nbr: lane, bands }) =>
      make(
        "button",
        { className: "primary", onclick: () => setLadder({ lane }) },
        `Use the ${counted(bands, "band")} ${lanes.length > 1 ? `of lane ${lane}` : "found"}`,
      ),
    ),
    $("place-bands"),
  );
  $("ladders-given").replaceChildren(
    ...answer.ladders.map(([name, kda, why]) =>
      line(
        `${kda.join(", ")} kDa on ${name}.${unused(why)}`,
        remover(() => change("ladder", { sample: name, undo: true })),
      ),
    ),
  );
  $("known-given").replaceChildren(
    ...records(answer.known).map(({ rspot_id: id, pi, mw_kda: kda }) =>
      line(
        [`Spot ${rspotName(id)}`, pi && `pI ${pi}`, kda && `${kda} kDa`].filter(Boolean).join(", "),
        remover(() => change("calibrate", { rspot: rspotName(id), undo: true })),
      ),
    ),
  );
  const far = records(answer.departures);
  $("departures").replaceChildren(
    far.length
      ? table(
          far.map((row) => ({
            ...row,
            name: row.protein ?? rspotName(row.rspot_id),
            theory: [row.theoretical_pi, row.theoretical_mw_kda].map(shown).join(" / "),
          })),
          [
            ["name", "Protein"],
            ["departure", "On the gel"],
            ["theory", "Theory"],
          ],
        )
      : note("None. Theoretical values come from a table's columns, such as “Theoretical pI”."),
  );
  showSelected();
  await emit("look");
}

function showSelected() {
  const spot = state.rspots.get(state.rspotId);
  $("known").hidden = !spot;
  $("known-spot").textContent = spot
    ? [
        `Spot ${rspotName(state.rspotId)}`,
        spot.protein,
        spot.pi && `pI ${shown(spot.pi)}`,
        spot.mw_kda && `${shown(spot.mw_kda)} kDa`,
      ]
        .filter(Boolean)
        .join(" · ")
    : "Click a spot whose pI or weight you know.";
}

extras.scales = (pen, pane) => {
  for (const { of, words, points } of lines) {
    const corners = points.map((at) => pane.toScreen(at));
    const colour = of === "pi" ? COLOURS.up : COLOURS.down;
    Object.assign(pen, { strokeStyle: `${colour}99`, lineWidth: 1 }).beginPath();
    for (const corner of corners) pen.lineTo(...corner);
    pen.stroke();
    const [x, y] = corners.reduce((a, b) => ((of === "pi" ? b[1] < a[1] : b[0] > a[0]) ? b : a));
    const at = [Math.min(x + 3, pane.size[0] - 48), Math.max(y + (of === "pi" ? -3 : 4), 12)];
    if (x > 0 && y < pane.size[1]) label(pen, words, at, colour);
  }
};

onSubmit($("strip"), () => {
  // A new range keeps the ends that were clicked.
  const isPlaced = strip[0]?.sample === sample() && !strip[0].is_assumed;
  return setStrip(isPlaced && { ends: [strip[0].x, strip.at(-1).x] });
});
offer("place-strip", {
  hint: "Click where the strip began on the left, and then where it ended.",
  check: gradient,
  clicked: (pane, at) => {
    const both = gather(2, { pane, at });
    if (!both) return;
    use(null);
    return setStrip({ ends: both.map((pick) => Math.round(pick.at[0])).sort((a, b) => a - b) });
  },
});
offer("place-bands", {
  hint: "Click the middle of each band, from the heaviest to the lightest.",
  check: weights,
  clicked: (pane, at) => {
    const all = gather(weights().length, { pane, at });
    if (!all) return;
    use(null);
    return setLadder({ at: all.map((pick) => pick.at.map((each) => Number(each.toFixed(1)))) });
  },
});
onSubmit($("known"), async () => {
  const [pi, kda] = [$("known-pi"), $("known-kda")].map(({ value }) => (value ? +value : null));
  await change("calibrate", { rspot: rspotName(state.rspotId), pi, mw_kda: kda });
  $("known").reset();
});
on("layers", () => state.screen === "scales" && show());
on("selection", showSelected);
