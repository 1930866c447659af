// The step Run: its button, and what came of it.

import { $, banner, make, note } from "../common/dom.js";
import { run } from "../common/running.js";
import { go, whileOn } from "../common/screens.js";
import { gelName, isBehind, noun, sampleNamed, state } from "../common/state.js";
import { table } from "../common/table.js";
import { counted, plain } from "../common/wording.js";
import { isOfAlignment, ownWarnings } from "./attention.js";
import { problemOf } from "./gels.js";

const NEXT = { alignment: "Check the alignment", results: "See the results" };
const nextStep = () =>
  Object.keys(NEXT).find((screen) => !document.querySelector(`[data-go=${screen}]`).disabled);

function outcome(row) {
  if (row.problem) return "left out";
  const count = ownWarnings(row).length;
  const step = ownWarnings(row).every(isOfAlignment) ? "Alignment" : "Gels";
  return row.state === "done" ? (count ? `done; look at it under ${step}` : "done") : "waits";
}

whileOn("run", () => {
  const { review, rspots, lastRun } = state;
  const isDone = rspots.size > 0 && !isBehind();
  const done = review.samples.filter((row) => row.state === "done").length;
  $("run-title").textContent = isDone
    ? `${counted(rspots.size, "spot")} measured on ${counted(done, noun())}`
    : rspots.size
      ? "Your changes wait for a run"
      : `Ready to analyse ${counted(review.samples.length, noun())}`;
  $("run-words").textContent = isDone
    ? "Everything is up to date. You can come back to any step, and only what a change affects is done again."
    : "The gels are aligned, their spots are outlined once for all of them, and each spot is measured on each gel. Your files are never changed.";
  Object.assign($("start-run"), { hidden: isDone, textContent: "Run" });
  Object.assign($("after-run"), { hidden: !isDone, textContent: NEXT[nextStep()] ?? "" });
  $("run-said").replaceChildren(
    ...(lastRun?.error ? [banner(lastRun.error, "bad")] : []),
    ...(lastRun?.is_cancelled ? [banner("Cancelled. What was finished is kept.", "")] : []),
    ...review.samples.filter((row) => row.problem).map(problemOf),
    ...(lastRun?.warnings ?? [])
      .filter((text) => !text.includes(" is left out: "))
      .map((text) => banner(text)),
  );
  const rows = review.samples.map((row) => {
    const sample = sampleNamed(row.sample);
    return {
      ...row,
      name: sample ? gelName(sample) : row.sample,
      group: sample?.conditions,
      outcome: outcome(row),
    };
  });
  const columns = [
    ["name", "Name"],
    ["group", "Group"],
    ["spots", "Its own spots"],
    ["pairs", "Matched to the reference"],
    ["outcome", "State"],
  ];
  $("run-table").replaceChildren(
    table(
      rows,
      columns.filter(([key]) => rows.some((row) => row[key] != null)),
    ),
  );
  $("run-notes").replaceChildren(
    ...(review.assumptions.length ? [make("h3", {}, "How the scans were read")] : []),
    ...review.assumptions.map((text) => note(plain(text))),
  );
});
$("start-run").onclick = () => run();
$("after-run").onclick = () => go(nextStep());
