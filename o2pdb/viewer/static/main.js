// Starts the page. Each module below attaches itself to its part of it.

import { $, tell } from "./common/dom.js";
import { followRun, run } from "./common/running.js";
import { go } from "./common/screens.js";
import { Refusal } from "./common/server.js";
import { catchUp, on, state } from "./common/state.js";
import "./gel/corrections.js";
import "./panels/counted.js";
import "./panels/coverage.js";
import "./panels/history.js";
import "./panels/review.js";
import "./panels/rspots.js";
import "./panels/scales.js";
import "./panels/spot.js";
import "./panels/sql.js";
import "./steps/adding.js";
import "./steps/alignment.js";
import "./steps/attention.js";
import "./steps/export.js";
import "./steps/gels.js";
import "./steps/plots.js";
import "./steps/results.js";
import "./steps/run.js";
import "./steps/sensitivity.js";
import "./steps/sheet.js";

function report(event, error) {
  if (error instanceof Refusal) event.preventDefault();
  if (error)
    tell(error instanceof Refusal ? error.message : `The page failed (${error}). Reload it.`, true);
}
addEventListener("error", (event) => report(event, event.error));
addEventListener("unhandledrejection", (event) => report(event, event.reason));
addEventListener("pointerdown", ({ target }) => {
  for (const menu of document.querySelectorAll("#toolbar details[open]"))
    menu.open = menu.contains(target);
});
addEventListener("focus", catchUp);

on("project", () => {
  document.title = `${state.project.name} · o2pdb`;
  $("name").textContent = $("name").title = state.project.name;
});

await followRun();
const hasResults = state.rspots.size && state.project.latest;
await go(location.hash.slice(1) || (hasResults ? "results" : "gels"));
// A folder that was never run has nothing to show until its scans have been read.
const isUnread = ({ state: how, stage }) => how === "missing" && stage === "accession";
if (!state.rspots.size && state.review.samples.some(isUnread)) await run({ until: "segment" });
document.body.dataset.ready = "";
