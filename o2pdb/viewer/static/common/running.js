// Starting a run, and showing how far it has come.

import { $, make, tell } from "./dom.js";
import { ask, hold } from "./server.js";
import { isBehind, loadProject, on, settled, state } from "./state.js";

const POLL_MS = 200;
const PATIENCE_MS = 8000;
const STAGES = [
  ["Reading the scans", "accession"],
  ["Finding each gel's spots", "segment"],
  ["Matching the gels", "landmark", "pair"],
  ["Aligning them", "align"],
  ["Outlining the spots of all gels", "build", "join"],
  ["Measuring each spot on each gel", "quantify"],
  ["Normalising, and drawing pictures", "normalize", "picture"],
];
const dialog = $("progress");
const placeOf = (stage) => STAGES.findIndex((each) => each.includes(stage));

/** Open the dialog of progress. `share` is from 0 to 1, or null if it is not known. */
export function showProgress(title, lines, share, aside = "") {
  if (!dialog.open) {
    $("cancel").disabled = false;
    dialog.showModal();
    dialog.focus(); // or a key that is still down would cancel
  }
  dialog.querySelector("h2").textContent = title;
  dialog.querySelector("ol").replaceChildren(...lines);
  dialog.querySelector(".note").textContent = aside;
  const bar = dialog.querySelector("progress");
  if (share == null) bar.removeAttribute("value");
  else bar.value = share;
}

function showRun({ stage, done, steps }, until, isSlow) {
  const now = Math.max(0, placeOf(stage));
  const stages = STAGES.slice(0, until ? Math.max(placeOf(until), now) + 1 : undefined);
  const lines = stages.map(([words], place) => {
    const count = place === now && steps > 1 ? `: ${done} of ${steps}` : "";
    const className = place < now ? "done" : place === now ? "now" : "";
    return make("li", { className }, words + count);
  });
  const share = (now + (steps > 1 ? done / steps : 0.3)) / stages.length;
  const aside = isSlow ? "The first run on a computer takes a minute longer." : "";
  showProgress(until ? "Preparing the scans" : "Analysing", lines, share, aside);
}

/** Show the progress of a run, if one is going on or `start` starts one, and then its results. */
export async function followRun(until, start) {
  const release = hold();
  let [seen, since] = ["", Date.now()];
  $("cancel").onclick = () => {
    $("cancel").disabled = true;
    return ask("cancel");
  };
  try {
    await start?.();
    $("cancel").disabled = false;
    let now = await ask("progress");
    for (; now.is_running; now = await ask("progress")) {
      if (seen !== `${now.stage} ${now.done}`)
        [seen, since] = [`${now.stage} ${now.done}`, Date.now()];
      showRun(now, until, !now.done && Date.now() - since > PATIENCE_MS);
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    }
    release();
    state.lastRun = now;
    await loadProject(true);
    return now;
  } finally {
    release();
    dialog.close();
  }
}

/** The options are `until` and `reference`. */
export async function run(options = {}) {
  showRun({}, options.until);
  $("cancel").disabled = true;
  $("messages").replaceChildren();
  await settled();
  const start = () => ask("apply", options);
  const { error, warnings, is_cancelled: isCancelled } = await followRun(options.until, start);
  if (state.screen === "run") return; // which has room for all of it
  if (error) tell(error, true);
  else if (isCancelled) tell("Cancelled. What was finished is kept.");
  else if (!options.until) tell("The results are up to date.");
  if (!options.until) for (const warning of warnings) tell(warning, true);
}

$("apply").onclick = () => run();
dialog.tabIndex = -1;
dialog.oncancel = (event) => event.preventDefault();
on("project", () => {
  $("apply").hidden = !state.rspots.size || !isBehind();
});
