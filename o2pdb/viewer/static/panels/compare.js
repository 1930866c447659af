// A comparison of two conditions, as a volcano plot and a table.

import { axes, dot } from "../common/charts.js";
import { $, fillOptions, shown } from "../common/dom.js";
import { distance } from "../gel/layer.js";
import { ring } from "../gel/overlays.js";
import { Refusal, ask, records } from "../common/server.js";
import { COLOURS, emit, on, rspotName, select, state, turns } from "../common/state.js";
import { table } from "../common/table.js";

const begin = turns();
let [rows, plotted, isStale] = [[], [], true];

export async function showComparison() {
  if ($("compare").hidden) return;
  if (isStale) await compare();
  drawVolcano();
}

async function compare() {
  const isLatest = begin();
  const conditions = [$("condition-a").value, $("condition-b").value];
  clear("Comparing …");
  isStale = false;
  if (state.project.conditions.length < 2)
    return clear("A comparison takes two conditions. Set them under Edits.");
  if (conditions[0] === conditions[1]) return clear("Choose two different conditions.");
  let answer;
  try {
    answer = await ask("compare", { conditions, test: $("test").value || null });
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return isLatest() && clear(error.message);
  }
  if (!isLatest()) return;
  rows = records(answer.table).map((row) => ({ ...row, name: rspotName(row.rspot_id) }));
  const changed = rows.filter((row) => row.q_value != null && row.q_value < answer.significant);
  state.changed = new Map(changed.map((row) => [row.rspot_id, Math.sign(row.log2_fold_change)]));
  const count = `${changed.length} of ${rows.length} Rspots have q < ${answer.significant}.`;
  const isTested = rows.some((row) => row.p_value != null);
  const said = [`${answer.name}:`, isTested ? count : "", answer.design, ...answer.warnings];
  $("verdict").textContent = said.join(" ");
  const columns = [
    ["name", "Rspot"],
    ["log2_fold_change", "log₂ FC"],
    ["p_value", "p"],
    ["q_value", "q"],
  ];
  if (rows.some((row) => row.protein)) columns.push(["protein", "Protein"]);
  if (rows.some((row) => row.caution)) columns.push(["caution", "Caution"]);
  $("changes").replaceChildren(table(rows, columns, { format: withBound }));
  emit("look");
}

function withBound(value, key, row) {
  const sign = key === "log2_fold_change" && row.is_bound ? (value > 0 ? "> " : "< ") : "";
  return sign + shown(value);
}

function clear(words) {
  [rows, state.changed] = [[], new Map()];
  $("verdict").textContent = words;
  $("changes").replaceChildren();
  drawVolcano();
  emit("look");
}

function drawVolcano() {
  const tested = rows.filter((row) => row.p_value != null && row.log2_fold_change != null);
  $("volcano").hidden = !tested.length;
  if (!tested.length || $("compare").hidden) return;
  const height = (row) => -Math.log10(Math.max(row.p_value, 1e-300));
  const most = (value) => 1.06 * tested.reduce((top, row) => Math.max(top, value(row)), 1);
  const reach = most((row) => Math.abs(row.log2_fold_change));
  const titles = { xTitle: "log₂ fold change", yTitle: "−log₁₀ p" };
  const { pen, x, y } = axes($("volcano"), { x: [-reach, reach], y: [0, most(height)], ...titles });
  plotted = tested.map((row) => ({
    id: row.rspot_id,
    at: [x(row.log2_fold_change), y(height(row))],
  }));
  for (const { id, at } of plotted.toReversed()) {
    const change = state.changed.get(id);
    dot(
      pen,
      ...at,
      change ? 2.8 : 2,
      change ? COLOURS[change > 0 ? "up" : "down"] : `${COLOURS.plain}99`,
    );
  }
  const chosen = plotted.find(({ id }) => id === state.rspotId);
  if (chosen) ring(pen, chosen.at, 6, "#111");
}

$("volcano").onclick = async ({ offsetX, offsetY }) => {
  const gap = ({ at }) => distance(at, [offsetX, offsetY]);
  const nearest = plotted.reduce((best, each) => (gap(each) < gap(best) ? each : best));
  if (gap(nearest) > 12) return;
  await select(nearest.id);
  $("changes").firstChild?.revealSelection();
};
for (const id of ["condition-a", "condition-b", "test"])
  $(id).onchange = () => {
    isStale = true;
    return showComparison();
  };
addEventListener("resize", drawVolcano);

on("project", () => {
  const { conditions, usual, tests } = state.project;
  const options = conditions.map((name) => [name]);
  const still = (id) => conditions.find((name) => name === $(id).value);
  const a = still("condition-a") ?? usual[0] ?? conditions[0];
  const b = [still("condition-b"), usual[1], ...conditions].find(
    (name) => name != null && name !== a,
  );
  fillOptions($("condition-a"), options, a);
  fillOptions($("condition-b"), options, b);
  fillOptions($("test"), [["", "usual test"], ...tests.map((name) => [name])]);
  begin();
  clear("");
  isStale = true;
  return showComparison();
});
on("selection", ({ reveal }) => {
  drawVolcano();
  if (!reveal && !$("compare").hidden) $("changes").firstChild?.revealSelection();
});
