// The slider of the step Spots, and its preview on the gel.

import { revocably } from "../common/changes.js";
import { dot } from "../common/charts.js";
import { $ } from "../common/dom.js";
import { run } from "../common/running.js";
import { whileOn } from "../common/screens.js";
import { ask } from "../common/server.js";
import { COLOURS, emit, state } from "../common/state.js";
import { counted } from "../common/wording.js";
import { extras } from "../gel/stage.js";

const USUAL = 5; // the threshold at the slider's 0; each step to the right halves it
const slider = $("sensitivity");
const threshold = () => Number((USUAL * 2 ** -slider.value).toPrecision(3));
let [preview, isAsking, shownFor] = [null, false, null];

function say(words) {
  $("sensed").textContent = words;
  $("use-sensitivity").hidden = $("keep-sensitivity").hidden = !preview;
  emit("look");
}

function reset() {
  [preview, slider.value] = [null, Math.log2(USUAL / (state.project.threshold ?? USUAL))];
  say(state.project.threshold === USUAL ? "As usual. Move it to preview." : "Move it to preview.");
}

/** One request at a time, and then one for wherever the slider has got to. */
slider.oninput = async () => {
  if (isAsking) return;
  isAsking = true;
  if (!preview) say("Looking …");
  try {
    for (let asked = null; asked !== threshold(); ) {
      asked = threshold();
      if (asked === state.project.threshold) return reset();
      preview = await ask("sensitivity", { threshold: asked });
      const [more, fewer] = [preview.added.length, preview.dropped.length];
      const parts = [more && `${more} more (green)`, fewer && `${fewer} fewer (red)`].filter(
        Boolean,
      );
      say(
        `About ${counted(state.rspots.size + more - fewer, "spot")}: ${parts.join(", ") || "no change"}`,
      );
    }
  } catch (error) {
    reset();
    throw error;
  } finally {
    isAsking = false;
  }
};
$("keep-sensitivity").onclick = reset;
$("use-sensitivity").onclick = async () => {
  const [now, before] = [threshold(), state.project.threshold].map((threshold) => ({
    section: "build",
    values: { threshold },
  }));
  await revocably("Changed the sensitivity", "configure", now, before);
  await run();
};
extras.spots = (pen, pane) => {
  const onScreen = (places) =>
    (places ?? []).map((at) => pane.toScreen(pane.layer.fromRsample(at)));
  for (const at of onScreen(preview?.added)) dot(pen, ...at, 3.5, COLOURS.mask);
  Object.assign(pen, { strokeStyle: "#d7191c", lineWidth: 1.5 }).beginPath();
  for (const [x, y] of onScreen(preview?.dropped)) {
    for (const side of [-3, 3]) {
      pen.moveTo(x - 3, y - side);
      pen.lineTo(x + 3, y + side);
    }
  }
  pen.stroke();
};
whileOn("spots", () => {
  $("sensing").hidden = state.project.threshold == null;
  if (shownFor !== state.project.results_at) reset();
  shownFor = state.project.results_at;
});
