// The scans as cards, on which each is turned, excluded or made the reference; and one from close by.

import { remember, revocably } from "../common/changes.js";
import { $, badge, banner, make, note, surface } from "../common/dom.js";
import { askFor } from "../common/forms.js";
import { run } from "../common/running.js";
import { go, whileOn } from "../common/screens.js";
import { Refusal, ask } from "../common/server.js";
import { COLOURS, loadProject, on, sampleNamed, state } from "../common/state.js";
import { plain, sentence } from "../common/wording.js";
import { traced } from "../gel/masks.js";
import { channelsOf, orientationAfter, turnOf, turned } from "../gel/orientation.js";
import { INKS, Picture, USUAL_CONTRAST } from "../gel/picture.js";
import { showSample } from "../gel/stage.js";
import { commonWarnings, isOfAlignment, ownWarnings } from "./attention.js";

const THUMBNAIL = 520; // pixels
const TURNS = [
  ["↔", "Flip left to right", "mirrored"],
  ["↕", "Flip top to bottom", "flipped"],
  ["↶90°", "Turn left", "turned-right"],
  ["↷90°", "Turn right", "turned-left"],
];
const thumbnails = new Map(); // promises, by sample and version
let queue = Promise.resolve();
let openName = null; // of the gel that is seen from close by

// One at a time, and only what has come into view, so that clicks are answered in between.
const watcher = new IntersectionObserver((entries) => {
  for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
    watcher.unobserve(target);
    queue = queue.then(() => target.offsetParent && drawThumbnail(target)).catch(() => {});
  }
});
const keyOf = ({ id, version }) => `${id} ${version}`;

async function drawThumbnail(canvas) {
  const { sample } = canvas;
  if (!thumbnails.has(keyOf(sample)))
    thumbnails.set(keyOf(sample), await Picture.load(sample.id, false, THUMBNAIL));
  const [picture, turn] = [thumbnails.get(keyOf(sample)), turnOf(sample.name)];
  const { pen, width } = surface(canvas);
  const zoom = width / Math.max(picture.width, picture.height);
  const place = ([x, y]) =>
    turned(turn, [x - (picture.width - 1) / 2, y - (picture.height - 1) / 2]).map(
      (value) => width / 2 + zoom * value,
    );
  picture.draw(pen, place([0, 0]), zoom, turn, INKS.black, USUAL_CONTRAST);
  pen.fillStyle = COLOURS.maskTint;
  for (const { lines } of picture.mask.filter((part) => part.is_left_out))
    pen.fill(
      traced(lines, (at) => place(picture.toPixel(at))),
      "evenodd",
    );
  canvas.dataset.drawn = "";
}

function turn(name, further) {
  const [now, before] = [orientationAfter(name, further), orientationAfter(name, "upright")].map(
    (orientation) => ({
      changes: Object.fromEntries(channelsOf(name).map((each) => [each, { orientation }])),
    }),
  );
  return revocably(`Flipped or turned ${name}`, "describe", now, before);
}

function makeReference(name) {
  const refer = (reference) => run({ reference, until: "accession" });
  const before = state.samples.get(state.project.rsample_id)?.name;
  if (before) remember(`Made ${name} the reference`, () => refer(before));
  return refer(name);
}

async function remove(sample) {
  const help =
    "Its file is moved to the folder “removed” in this project, and you can add it again from there. To keep a gel but leave it out of the statistics, exclude it instead.";
  const submit = () => {
    if (state.rspots.size && state.sheet.size === 1)
      throw new Refusal(
        "The spots rest on this last scan. Add another first, or use a new folder.",
      );
    return ask("remove", { sample });
  };
  if (!(await askFor(`Remove ${sample}?`, note(help), { verb: "Remove", submit }))) return;
  remember(`Removed ${sample}`, () => {
    throw new Refusal(`To bring ${sample} back, add it from the project's folder “removed”.`);
  });
  await (state.sheet.size > 1 ? run({ until: "accession" }) : loadProject(true));
}

/** Why a sample is left out; with a button, if turning it would help. */
export function problemOf({ sample, problem }) {
  const [, lie] = problem.match(/^it lies ([\w-]+) against/) ?? [];
  const onclick = async () => {
    await turn(sample, lie);
    await run();
  };
  const said = banner(`${sample} is left out: ${problem}. `, "bad");
  if (lie) said.append(make("button", { className: "small", onclick }, "Put it right and run"));
  return said;
}

export const exclusion = ({ name, is_excluded: undo }) =>
  make(
    "button",
    {
      title: "An excluded sample stays in the project, and takes no part in any statistics",
      onclick: () =>
        revocably(
          `${undo ? "Included" : "Excluded"} ${name}`,
          "exclude",
          { sample: name, undo },
          { sample: name, undo: !undo },
        ),
    },
    undo ? "Include" : "Exclude",
  );

function open(name) {
  openName = name;
  showSample(sampleNamed(name).id, "gel");
}

function card(row, hasThumbnail) {
  const sample = sampleNamed(row.sample);
  const isReference = sample && sample.id === state.project.rsample_id;
  const warnings = ownWarnings(row).filter((text) => !isOfAlignment(text));
  const badges = make(
    "span",
    { className: "badges" },
    isReference && badge("Reference", "blue"),
    sample?.is_excluded && badge("Excluded", "bad"),
    row.spots && badge(`${row.spots} spots`, "count"),
    row.problem ? badge("Left out", "bad") : !sample?.has_positions && badge("Not read yet"),
  );
  const canvas = make("canvas", { sample });
  if (hasThumbnail && sample?.has_positions) watcher.observe(canvas);
  const onclick = () => {
    open(row.sample);
    return go("gel");
  };
  const turns = TURNS.map(([sign, title, further]) =>
    make("button", { title, ariaLabel: title, onclick: () => turn(row.sample, further) }, sign),
  );
  const reference = make(
    "button",
    {
      title: "Spots get their places from the reference gel. It hardly changes a quantity",
      disabled: Boolean(
        isReference || row.problem || state.project.why_fixed?.includes("imported"),
      ),
      onclick: () => makeReference(row.sample),
    },
    "Make reference",
  );
  const looks = [(row.problem || warnings.length) && "troubled", sample?.is_excluded && "excluded"];
  return make(
    "article",
    { className: ["gel", ...looks].filter(Boolean).join(" "), ariaLabel: row.sample },
    hasThumbnail
      ? make(
          "button",
          {
            className: "thumbnail",
            ariaLabel: `Look at ${row.sample}`,
            disabled: !sample?.has_positions,
            onclick,
          },
          canvas,
          badges,
        )
      : badges,
    make(
      "div",
      { className: "row" },
      make("b", { className: "gap" }, row.sample),
      sample?.has_file !== false &&
        make(
          "button",
          {
            className: "small quiet",
            title: "Remove",
            ariaLabel: `Remove ${row.sample}`,
            onclick: () => remove(row.sample),
          },
          "✕",
        ),
    ),
    sample?.has_scan && make("div", { className: "tools turns" }, turns),
    sample && make("div", { className: "tools" }, reference, exclusion(sample)),
    row.problem && !hasThumbnail && problemOf(row),
    warnings.map((text) => make("p", { className: "warning" }, plain(sentence(text)))),
  );
}

/** In the order of the sheet, so that no card moves away under the mouse. */
function rows() {
  const byName = new Map(state.review.samples.map((row) => [row.sample, row]));
  return [...state.sheet.keys()].map((sample) => byName.get(sample) ?? { sample });
}

whileOn("gels", () => {
  const { project, sheet, samples, review } = state;
  $("welcome").hidden = Boolean(sheet.size || review.samples.length || review.problem);
  $("design").hidden = !sheet.size;
  $("gallery").hidden = !sheet.size || !(project.has_scans || !samples.size);
  const said = [
    ...review.warnings,
    ...commonWarnings().map(
      (text) => `A note on every ${project.has_scans ? "scan" : "sample"}: ${text}.`,
    ),
  ];
  for (const box of $("gels").querySelectorAll(".said"))
    box.replaceChildren(
      ...review.samples.filter((row) => row.problem).map(problemOf),
      ...[...new Set(said)].filter((text) => !/o2pdb run/.test(text)).map((text) => banner(text)),
    );
  $("cards").style.setProperty("--card", sheet.size <= 6 ? "240px" : "180px");
  $("cards").replaceChildren(...($("gallery").hidden ? [] : rows().map((row) => card(row, true))));
});
whileOn("gel", () => {
  const row = rows().find((each) => each.sample === openName);
  if (!row) return go("gels");
  $("gel-card").replaceChildren(card(row, false));
});
for (const [id, step] of [
  ["previous-gel", -1],
  ["next-gel", 1],
]) {
  $(id).onclick = () => {
    const shown = rows().filter((row) => sampleNamed(row.sample)?.has_positions);
    const row = shown.at(
      (shown.findIndex((each) => each.sample === openName) + step) % shown.length,
    );
    open(row.sample);
    $("gel-card").replaceChildren(card(row, false));
  };
}
on("project", () => {
  const wanted = new Set([...state.samples.values()].map(keyOf));
  for (const key of thumbnails.keys()) if (!wanted.has(key)) thumbnails.delete(key);
});
