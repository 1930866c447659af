// What each step says of itself in the bar of steps, and whether it can be opened yet.

import { $ } from "../common/dom.js";
import { allow, go } from "../common/screens.js";
import { isBehind, noun, on, sampleNamed, state } from "../common/state.js";
import { counted } from "../common/wording.js";

const warningsOf = (row) => row.warnings?.split("; ") ?? [];
export const isOfAlignment = (text) => text.endsWith("Check its overlay");

/** What holds for all samples is said once, or it would bury what sets one apart. */
export function commonWarnings() {
  const rows = state.review.samples.filter((row) => !row.problem);
  const isCommon = (text) => rows.every((row) => warningsOf(row).includes(text));
  return rows.length > 1 ? warningsOf(rows[0]).filter(isCommon) : [];
}

export function ownWarnings(row) {
  const common = row.warnings ? commonWarnings() : [];
  return warningsOf(row).filter((text) => !common.includes(text));
}

/** A doubt that the user has looked at asks for no more attention, until its words change. */
const doubtOf = (row) => JSON.stringify([row.sample, warningsOf(row).filter(isOfAlignment)]);
const isSeen = (row) => !row.problem && sessionStorage.getItem(doubtOf(row));

export function noteSeen(name) {
  const row = state.review.samples.find((each) => each.sample === name);
  if (row) sessionStorage.setItem(doubtOf(row), "seen");
  show();
}

export const hasGroups = () => state.project.columns.some(([, values]) => values.length > 1);

function states() {
  const { project, rspots, review, comparison, changed } = state;
  const used = review.samples.filter((row) => !sampleNamed(row.sample)?.is_excluded);
  const count = (holds) => used.filter(holds).length;
  const failed = count((row) => row.problem);
  const isDoubted = (row) => (row.problem && row.spots) || warningsOf(row).some(isOfAlignment);
  const [unaligned, unseen] = [count(isDoubted), count((row) => isDoubted(row) && !isSeen(row))];
  const warned = count((row) => ownWarnings(row).some((text) => !isOfAlignment(text)));
  const hasPlaces = [...state.samples.values()].filter((each) => each.has_positions).length;
  const isAligned = project.has_own_pairs || (project.has_scans && unaligned > 0);
  const isOfGels = !project.has_arrays && ![...state.samples.values()].some((each) => each.is_lcms);
  const first = (...cases) => cases.find(([holds]) => holds).slice(1);
  return {
    gels: first(
      [review.problem, "attention", "cannot be read"],
      [!state.sheet.size, "attention", "add scans"],
      [failed, "attention", `${failed} left out`],
      [project.conditions.length < 2, "attention", "needs groups"],
      [warned, "attention", `${warned} to check`],
      [true, "done", counted(used.length, noun())],
    ),
    run: first(
      [!review.samples.length, "closed", ""],
      [state.lastRun?.error, "attention", "failed"],
      [!rspots.size, "attention", "not run yet"],
      [isBehind(), "attention", "changes wait"],
      [true, "done", "up to date"],
    ),
    alignment: first(
      [!isAligned || hasPlaces < 2, "closed", rspots.size ? "not needed" : ""],
      [unseen, "attention", `${unseen} to check`],
      [unaligned, "done", "doubts looked at"],
      [true, "done", "no doubts"],
    ),
    spots: first(
      [!rspots.size, "closed", ""],
      [project.waiting.length, "attention", "changes wait"],
      [true, "done", counted(rspots.size, "spot")],
    ),
    results: first(
      [!rspots.size, "closed", ""],
      [!hasGroups(), "attention", "needs groups"],
      [comparison?.version !== project.data_version, "open", "compare"],
      [true, "done", counted(changed.size, "hit")],
    ),
    export: first([!rspots.size, "closed", ""], [true, "open", "report, pick list"]),
    pairs: [rspots.size && hasPlaces ? "open" : "closed"],
    scales: [rspots.size && hasPlaces && isOfGels ? "open" : "closed"],
    coverage: [rspots.size && hasPlaces > 1 && isOfGels ? "open" : "closed"],
    sql: [state.samples.size ? "open" : "closed"],
  };
}

function show() {
  const all = states();
  for (const [screen, [how, words]] of Object.entries(all)) {
    allow(screen, how !== "closed");
    const button = $("steps").querySelector(`[data-go=${screen}]`);
    if (!button) continue;
    button.dataset.state = how;
    button.querySelector("small").textContent = words;
  }
  $("steps").querySelector("b").textContent = noun() === "gel" ? "Gels" : "Samples";
  const { problem } = state.review;
  Object.assign($("problem"), { hidden: !problem, textContent: problem ?? "" });
  if (all[state.screen]?.[0] === "closed") return go("gels");
}

on("project", show);
on("hits", show);
