// The step Results: the question, its hits, and the user's verdict on each.

import { busy, change } from "../common/changes.js";
import { $, banner, make, note, shown } from "../common/dom.js";
import { askFor, chips, field, fields, ticked } from "../common/forms.js";
import { onKeys, whileOn } from "../common/screens.js";
import { Refusal, ask, records } from "../common/server.js";
import {
  emit,
  isBehind,
  loadProject,
  on,
  rspotName,
  select,
  state,
  turns,
} from "../common/state.js";
import { table } from "../common/table.js";
import { counted } from "../common/wording.js";
import { hasGroups } from "./attention.js";
import { editDesign, optionWords, valuesOf } from "./design.js";

const [ACCEPTED, REJECTED] = ["accepted", "rejected"];
const PAUSE_MS = 700; // after the last verdict, before the project is read again
const begin = turns();
const asked = { conditions: [], options: null };
let askedOf = ""; // the question and the data of the latest request
let verdicts = new Map(); // by Rspot
let [judging, unstored] = [Promise.resolve(), 0];

function limits() {
  const [q, fold] = [$("max-q"), $("min-fold")].map((input) => input.valueAsNumber);
  return { max_q: q > 0 ? Math.min(q, 1) : 0.05, min_fold: Math.max(fold || 1, 1) };
}

/** The comparison on the screen, as the server takes it. */
export const request = () => ({
  conditions: asked.conditions,
  options: { ...asked.options, ...limits() },
});

/** Those that pass the limits, whatever the user has said of them. */
function passing() {
  const { max_q: q, min_fold: fold } = limits();
  const { rows = [], is_replicated: isTested } = state.comparison ?? {};
  const isLarge = (row) => fold === 1 || Math.abs(row.log2_fold_change) >= Math.log2(fold);
  return rows.filter(
    (row) => isLarge(row) && (isTested ? row.q_value != null && row.q_value < q : fold > 1),
  );
}

const groupsNow = () => (asked.options.trend ? [] : valuesOf(asked.options.by ?? "condition"));

/** Begin with the last comparison that was made; and drop what the sheet no longer has. */
function settleQuestion() {
  const { latest, columns } = state.project;
  const has = (column) => column == null || columns.some(([name]) => name === column);
  const named = ({
    by,
    trend,
    interaction,
    paired,
    repeated,
    batch = [],
    covariate = [],
    where = {},
  }) => [by, trend, interaction, paired, repeated, ...batch, ...covariate, ...Object.keys(where)];
  if (!asked.options && latest) {
    Object.assign(asked, {
      conditions: latest.conditions,
      options: { ...latest.options, normalize: null },
    });
    [$("max-q").value, $("min-fold").value] = [latest.options.max_q, latest.options.min_fold];
  }
  if (!asked.options || !named(asked.options).every(has))
    Object.assign(asked, { conditions: [], options: {} });
  const known = valuesOf(asked.options.by ?? "condition");
  if (!asked.conditions.every((name) => known.includes(name))) asked.conditions = [];
  if (!asked.conditions.length && !asked.options.trend) {
    const kept = asked.options.where?.[asked.options.by ?? "condition"];
    const usual =
      !asked.options.by && state.project.usual.length === known.length
        ? state.project.usual
        : known;
    asked.conditions = usual.filter((name) => kept?.includes(name) ?? true);
  }
}

function inWords(row, { unit, directions }) {
  const change = row.log2_fold_change;
  if (change == null) return ["", ""];
  if (unit !== "log2 fold change")
    return [change.toPrecision(2), `${change.toPrecision(3)} (${unit})`];
  const size = 2 ** Math.abs(change);
  const fold = `${row.is_bound ? "> " : ""}${size < 100 ? size.toFixed(size < 10 ? 2 : 1) : Math.round(size)}×`;
  if (!directions.length) return [fold, `${fold} more in ${row.highest} than in ${row.lowest}`];
  return [`${fold} ${change > 0 ? "▲" : "▼"}`, `${fold} ${directions[change > 0 ? 0 : 1]}`];
}

function fail(message) {
  state.comparison = null;
  $("results-said").replaceChildren(banner(message, "bad"));
}

/** Make the comparison, unless it is there already. */
export async function compare() {
  settleQuestion();
  const [version, wanted] = [
    state.project.data_version,
    JSON.stringify([asked, state.project.data_version, listsInUse()]),
  ];
  showQuestion();
  if (wanted === askedOf) return showHits();
  const isLatest = begin();
  [askedOf, state.comparison] = [wanted, null];
  $("results-said").replaceChildren();
  showHits("Comparing …");
  try {
    if (!hasGroups())
      throw new Refusal("A comparison takes two groups or more. Set them in step 1.");
    if (asked.conditions.length < 2 && !asked.options.trend)
      throw new Refusal("Tick two groups or more.");
    const answer = await busy(ask("compare", request()));
    if (!isLatest()) return;
    const rows = records(answer.table).map((row) => {
      const [change, words] = inWords(row, answer);
      const top = answer.directions.length ? null : row.highest;
      return { ...row, change, words, top, name: rspotName(row.rspot_id) };
    });
    state.comparison = { ...answer, rows, version };
    if (!answer.is_replicated && limits().min_fold === 1) $("min-fold").value = 2;
    const said = answer.warnings.filter((text) => !text.includes("not up to date"));
    if (isBehind())
      said.unshift("These numbers do not follow your latest changes yet. Use Apply changes.");
    $("results-said").replaceChildren(...said.map((text) => banner(text)));
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    if (!isLatest()) return;
    const isEmpty = asked.conditions.length > 2 && /exclude/.test(error.message);
    fail(error.message + (isEmpty ? " Or untick that group." : ""));
  }
  showQuestion();
  showHits();
  await emit("comparison");
}

function listsInUse() {
  const names = [asked.options.filters?.rspots, state.project.normalization.split("reference:")[1]];
  return [isBehind(), state.project.listed.filter((row) => names.includes(row.rspot_list))];
}

function showQuestion() {
  const { conditions, options } = asked;
  const onchange = () => {
    const now = ticked($("groups"));
    asked.conditions = [
      ...conditions.filter((name) => now.includes(name)),
      ...now.filter((name) => !conditions.includes(name)),
    ];
    return compare();
  };
  $("groups").replaceChildren(...chips(groupsNow(), (name) => conditions.includes(name), onchange));
  const [a, b] = conditions;
  const subject =
    conditions.length === 2
      ? `${b} against ${a}`
      : conditions.length > 2
        ? `Any difference among ${conditions.length} groups${state.comparison?.is_replicated ? " (ANOVA)" : ""}`
        : "";
  const subset = Object.entries(options.where ?? {}).map(
    ([name, values]) => `${name} ${values.join(" or ")} only`,
  );
  const words = [
    options.trend ? `Trend with ${options.trend}` : subject,
    options.interaction && `differing by ${options.interaction}`,
    ...subset,
  ];
  $("question").textContent = words.filter(Boolean).join(", ");
  $("chosen").textContent = optionWords(options);
  $("fold-words").textContent = options.trend ? "Fold per unit ≥" : "Fold ≥";
  $("swap").hidden = conditions.length !== 2 || Boolean(options.trend);
  $("open-design").disabled = !hasGroups();
}

function noHits() {
  const onclick = () => {
    $("shown-rows").value = "all";
    return showHits();
  };
  return make(
    "div",
    { className: "said" },
    note("No spot passes these limits."),
    make("button", { onclick }, "Show all spots, the likeliest first"),
  );
}

function showHits(instead = "") {
  const { comparison } = state;
  const hits = passing();
  const direction = (row) => (comparison.directions.length ? Math.sign(row.log2_fold_change) : 0);
  const kept = hits.filter((row) => verdicts.get(row.rspot_id) !== REJECTED);
  state.changed = new Map(kept.map((row) => [row.rspot_id, direction(row)]));
  const all = comparison?.rows ?? [];
  const judged = (verdict) =>
    (verdict ? all : hits).filter((row) => verdicts.get(row.rspot_id) === verdict);
  const which = {
    hits,
    open: judged(undefined),
    accepted: judged(ACCEPTED),
    rejected: judged(REJECTED),
    all,
  };
  const rows = which[$("shown-rows").value].map((row) => ({
    ...row,
    verdict: verdicts.get(row.rspot_id),
    protein: state.rspots.get(row.rspot_id)?.protein,
  }));
  const counts = [ACCEPTED, REJECTED]
    .filter((name) => which[name].length)
    .map((name) => `${which[name].length} ${name}`);
  $("verdict").textContent = comparison
    ? [`${counted(kept.length, "hit")} among ${counted(all.length, "spot")}`, ...counts].join(" · ")
    : instead;
  $("max-q").disabled = comparison?.is_replicated === false;
  const columns = [
    ["verdict", ""],
    ["name", "Spot"],
    ["log2_fold_change", comparison?.unit === "log2 fold change" ? "Fold" : "log₂ effect"],
    ...[
      ["top", "Most in"],
      ["q_value", "q"],
      ["protein", "Protein"],
      ["caution", ""],
    ].filter(([key]) => rows.some((row) => row[key] != null)),
  ];
  const format = (value, key, row) =>
    ({
      verdict: { accepted: "✓", rejected: "✕" }[value],
      log2_fold_change: row.change,
      caution: value && "⚠",
    })[key] ?? shown(value);
  const decorate = (line, row) => {
    line.classList.toggle(REJECTED, row.verdict === REJECTED);
    if (row.caution) Object.assign(line.lastChild, { title: row.caution, className: "warning" });
  };
  const [box, sorting] = [$("changes"), $("changes").firstChild?.sorting];
  const { scrollTop } = box;
  const none =
    comparison && $("shown-rows").value === "hits" ? noHits() : note(comparison ? "None." : "");
  box.replaceChildren(rows.length ? table(rows, columns, { format, sorting, decorate }) : none);
  box.scrollTop = scrollTop;
  box.firstChild.revealSelection?.();
  const count = forList().length;
  Object.assign($("list-shown"), {
    disabled: !count,
    textContent: `Put ${count ? `these ${count}` : "them"} in a list …`,
    title: "Rejected ones are left out",
  });
  $("accept").disabled = $("reject").disabled = !rows.length;
  emit("look");
  return emit("hits");
}

const inOrder = () => $("changes").firstChild?.order ?? [];
const forList = () =>
  inOrder().filter((row) => row.verdict !== REJECTED || $("shown-rows").value === REJECTED);
const placeNow = () => inOrder().findIndex((row) => row.rspot_id === state.rspotId);

function step(by) {
  const row = inOrder()[placeNow() < 0 ? 0 : placeNow() + by];
  return row && select(row.rspot_id);
}

/** It shows at once and goes on to the next; the verdicts are stored in turn behind that. */
function judge(wanted) {
  const id = state.rspotId;
  if (id == null) return step(1);
  const verdict = verdicts.get(id) === wanted ? null : wanted;
  if (verdict) verdicts.set(id, verdict);
  else verdicts.delete(id);
  unstored++;
  const storing = judging.then(() =>
    ask("edit", { kind: "judge", values: { rspot: rspotName(id), verdict } }),
  );
  judging = storing.catch(() => {});
  if (verdict && placeNow() >= 0) step(1);
  showHits();
  return storing.finally(async () => {
    await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
    if (!--unstored) await loadProject(false);
  });
}

/** Wait until every verdict is in the project. */
export const stored = () => judging;

$("accept").onclick = () => judge(ACCEPTED);
$("reject").onclick = () => judge(REJECTED);
onKeys("results", {
  ArrowDown: () => step(1),
  ArrowUp: () => step(-1),
  a: () => judge(ACCEPTED),
  r: () => judge(REJECTED),
});
$("swap").onclick = () => {
  asked.conditions = asked.conditions.toReversed();
  return compare();
};
$("open-design").onclick = () =>
  editDesign(asked.options, (options) => {
    const groupsOf = ({ by, trend, where }) =>
      JSON.stringify([by ?? null, trend ?? null, where?.[by ?? "condition"]]);
    if (groupsOf(options) !== groupsOf(asked.options)) asked.conditions = [];
    // A fold per unit of dose is quite another thing.
    if ((options.trend ?? null) !== (asked.options.trend ?? null)) $("min-fold").value = 1;
    asked.options = options;
    return compare();
  });
for (const id of ["max-q", "min-fold", "shown-rows"]) $(id).oninput = () => showHits();
for (const id of ["max-q", "min-fold"])
  $(id).addEventListener("keydown", ({ key }) => key === "Enter" && $(id).blur());
$("list-shown").onclick = () => {
  const rspots = forList().map((row) => row.name);
  const name = make("input", { required: true, value: "picks", onfocus: () => name.select() });
  const taken = note("");
  name.oninput = () => {
    const isTaken = state.project.listed.some((row) => row.rspot_list === name.value.trim());
    taken.textContent = isTaken ? "A list has this name already, and will be replaced." : "";
  };
  name.oninput();
  const submit = () =>
    change(
      "list",
      { name: name.value, rspots },
      () => `The list ${name.value} has ${counted(rspots.length, "spot")}.`,
    );
  return askFor(
    `Put ${counted(rspots.length, "spot")} in a list`,
    [fields(field("Its name", name)), taken],
    { verb: "Save the list", submit },
  );
};
on("project", () => {
  const judged = state.project.listed.filter((row) =>
    [ACCEPTED, REJECTED].includes(row.rspot_list),
  );
  if (!unstored) verdicts = new Map(judged.map((row) => [row.rspot_id, row.rspot_list]));
  if (state.comparison && state.comparison.version !== state.project.data_version)
    [state.comparison, state.changed, askedOf] = [null, new Map(), ""];
});
whileOn("results", compare);
on("selection", () => $("changes").firstChild?.revealSelection?.());
