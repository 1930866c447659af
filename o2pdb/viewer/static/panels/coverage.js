// The screen Coverage: a stain beside its blot, the counts, and overruling a spot.

import { busy, change, edit } from "../common/changes.js";
import { $, banner, fillOptions, make } from "../common/dom.js";
import { offerDownload } from "../common/downloads.js";
import { chips, ticked } from "../common/forms.js";
import { Refusal, ask, records } from "../common/server.js";
import { COLOURS, emit, on, rspotName, sampleNamed, state, turns } from "../common/state.js";
import { table } from "../common/table.js";
import { need, offer } from "../gel/hand.js";
import { extras, panes, showPair } from "../gel/stage.js";

const SETTINGS = ["threshold", "stain_threshold", "split_pi", "split_kda"];
const CLASSES = {
  both: { colour: COLOURS.mask, corners: 16 },
  "stain only": { colour: COLOURS.down, corners: 4 },
  "blot only": { colour: COLOURS.up, corners: 3 },
  "left out": { colour: COLOURS.plain, corners: 16 },
};
const LISTS = {
  "blot only": (spot) => spot.kind === "blot only",
  "stain only": (spot) => spot.kind === "stain only",
  both: (spot) => spot.kind === "both",
  "alignment in doubt": (spot) => spot.kind && spot.is_doubtful,
  overruled: (spot) => spot.is_overruled,
  "left out": (spot) => spot.kind === "left out",
};
const input = (name) => $("coverage").querySelector(`[name=${name}]`);
const begin = turns();
let [further, found] = [[], null];
let last = null; // the request, which the screen takes up again when it is reopened

function kindOf({ on_stain: onStain, on_blot: onBlot }) {
  if (!onStain && !onBlot) return null;
  if (onStain == null || onBlot == null) return "left out";
  return onStain && onBlot ? "both" : `${onStain ? "stain" : "blot"} only`;
}

function request() {
  const [stain, blot] = state.layers.map((layer) => layer.name);
  const others = further.filter((name) => sampleNamed(name) && ![stain, blot].includes(name));
  const given = SETTINGS.filter((name) => input(name).value && !input(name).disabled);
  return {
    stain,
    blots: [blot, ...others],
    ...Object.fromEntries(given.map((name) => [name, input(name).valueAsNumber])),
  };
}

async function count() {
  const [isLatest, asked] = [begin(), request()];
  last = asked;
  const others = [...state.samples.values()]
    .map(({ name }) => name)
    .filter((name) => name !== asked.stain && name !== asked.blots[0]);
  $("further").hidden = !others.length;
  $("blots").replaceChildren(...chips(others, (name) => further.includes(name), chooseBlots));
  const answer = await busy(ask("coverage", asked)).catch((error) => {
    if (!(error instanceof Refusal)) throw error;
    return { error: error.message };
  });
  if (!isLatest()) return;
  $("counted-coverage").hidden = Boolean(answer.error);
  $("coverage-said").replaceChildren(
    ...(answer.error ? [banner(answer.error, "bad")] : answer.warnings.map((text) => banner(text))),
  );
  found = answer.error ? null : { ...answer, spots: records(answer.spots) };
  for (const spot of found?.spots ?? []) spot.kind = kindOf(spot);
  if (found) showCounts(asked);
  await emit("look");
}

function chooseBlots() {
  further = ticked($("blots"));
  return count();
}

function showCounts(asked) {
  const counts = records(found.counts);
  const percent = (value) => (value == null ? "no spots" : `${value.toFixed(1)}%`);
  const [whole] = counts;
  $("covered").textContent = `${percent(whole.coverage)} coverage`;
  $("covered-stain").textContent = `${percent(whole.coverage_of_stain)} of the stain's spots`;
  $("formulas").textContent =
    `Coverage = ${found.formulas.coverage}. Of the stain's = ${found.formulas.coverage_of_stain}.`;
  $("classes").replaceChildren(
    ...Object.entries(CLASSES).map(([words, { colour }], index) => {
      const text = `${"○□△○"[index]} ${whole[words.replace(" ", "_")]} ${words}`;
      return make("b", { style: `color: ${colour}`, hidden: index > 2 && !whole.left_out }, text);
    }),
  );
  const own = (row) => row.blot === whole.blot;
  const wholes = counts.filter((row) => !own(row) && row.quadrant === whole.quadrant);
  $("quadrants").replaceChildren(
    table(
      [...counts.filter(own), ...wholes.map((row) => ({ ...row, quadrant: row.blot }))],
      [
        ["quadrant", "Part"],
        ["both", "Both"],
        ["stain_only", "Stain"],
        ["blot_only", "Blot"],
        ["coverage", "Cover %", 1],
        ["coverage_of_stain", "Of stain %", 1],
      ],
    ),
  );
  const trials = records(found.thresholds).filter(own);
  const ofStain = trials.filter((row) => row.image === "stain");
  $("thresholds").replaceChildren(
    table(
      trials
        .filter((row) => row.image === "blot")
        .map((row, n) => ({ ...row, at: ofStain[n].threshold, so: ofStain[n].coverage })),
      [
        ["threshold", "Blot's at"],
        ["coverage", "Cover %", 1],
        ["at", "Stain's at"],
        ["so", "Cover %", 1],
      ],
    ),
  );
  for (const [name, column] of [
    ["split_pi", "pi"],
    ["split_kda", "mw_kda"],
  ]) {
    input(name).placeholder = found.splits[column] ?? "unknown";
    input(name).disabled = found.splits[column] == null && !(name in asked);
  }
  $("keep-coverage").textContent = found.is_stored ? "Take out of the report" : "Add to the report";
  $("keep-coverage").classList.toggle("primary", !found.is_stored);
  listSpots();
}

function listSpots() {
  const sized = Object.entries(LISTS).map(([words, holds]) => [
    words,
    `${found.spots.filter(holds).length} ${words}`,
  ]);
  fillOptions($("coverage-list"), sized);
  const rows = found.spots.filter(LISTS[$("coverage-list").value]);
  $("coverage-spots").replaceChildren(
    table(
      rows.map((spot) => ({ ...spot, name: rspotName(spot.rspot_id) })),
      [
        ["name", "Spot"],
        ["kind", "Shows on"],
        ["stain_signal", "Stain's signal", 0],
        ["blot_signal", "Blot's signal", 0],
      ],
    ),
  );
}

extras.coverage = (pen, pane) => {
  if (!found) return;
  const radius = Math.min(14, Math.max(3, 2.2 * (pane.layer.spotSize ?? 2) * pane.scale[0]));
  for (const spot of found.spots) {
    const member = pane.layer.members.get(spot.rspot_id);
    if (!member || !(spot.kind || spot.is_overruled)) continue;
    const [x, y] = pane.toScreen(member.at);
    const { colour, corners } = CLASSES[spot.kind ?? "left out"];
    Object.assign(pen, { strokeStyle: colour, lineWidth: spot.is_overruled ? 3 : 1.1 }).beginPath();
    for (let n = 0.5; n < corners; n++) {
      const [turn, reach] = [(2 * Math.PI * n) / corners, radius * (1 + 1 / corners)];
      pen.lineTo(x + reach * Math.sin(turn), y + reach * Math.cos(turn));
    }
    pen.closePath();
    pen.stroke();
  }
  if (pane.layer.id !== state.layers[0].id) return;
  Object.assign(pen, { strokeStyle: "#17324a", lineWidth: 1 }).setLineDash([6, 4]);
  for (const line of found.borders) {
    pen.beginPath();
    for (const at of line) pen.lineTo(...pane.toScreen(at));
    pen.stroke();
  }
  pen.setLineDash([]);
};

offer("overrule", {
  hint: "Click a spot on the stain or the blot to count it there, or not. A second click undoes it.",
  mode: "side",
  clicked: (pane, at) => {
    const { rspot_id: id } = need(
      found && pane.nearest([...pane.layer.members.values()], at, 14),
      "There is no spot here. If one was missed, add it under Spots.",
    );
    const spot = found.spots.find((each) => each.rspot_id === id);
    const image = pane === panes[0] ? "stain" : "blot";
    const shows = spot[`said_of_${image}`] == null ? !spot[`on_${image}`] : null;
    return edit("overrule", { rspot: rspotName(id), sample: pane.layer.name, shows });
  },
});

on("screen", async () => {
  if (state.screen !== "coverage") return;
  last ??= await ask("usual-coverage");
  for (const name of SETTINGS) input(name).value = last[name] ?? "";
  further = last.blots.slice(1);
  await showPair(sampleNamed(last.stain)?.id, sampleNamed(last.blots[0])?.id);
});
on("layers", () => state.screen === "coverage" && last && count());
for (const name of SETTINGS) input(name).onchange = count;
$("coverage-list").onchange = listSpots;
$("keep-coverage").onclick = () => {
  const keep = !found.is_stored;
  const words = `The report under Export ${keep ? "now has" : "no longer has"} this coverage.`;
  return change("keep-coverage", { ...request(), ...(!keep && { keep }) }, () => words);
};
for (const [id, by, name] of [
  ["get-coverage-map", "map", "coverage.pdf"],
  ["get-coverage-counts", "quadrant", "coverage.csv"],
  ["get-coverage-spots", "spot", "coverage by spot.csv"],
])
  offerDownload($(id), $("coverage-said"), () => ({
    what: "coverage",
    name,
    subjects: [by],
    options: request(),
  }));
