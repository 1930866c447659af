// The step Export: everything that can be taken away, as downloads.

import { change } from "../common/changes.js";
import { $, fillOptions, label, make, note } from "../common/dom.js";
import { offerDownload } from "../common/downloads.js";
import { askFor, field, fields, menu } from "../common/forms.js";
import { run } from "../common/running.js";
import { whileOn } from "../common/screens.js";
import { Refusal } from "../common/server.js";
import { COLOURS, emit, gelName, isBehind, on, rspotName, state } from "../common/state.js";
import { counted } from "../common/wording.js";
import { gather, need, offer, use } from "../gel/hand.js";
import { ring } from "../gel/overlays.js";
import { extras, showSample } from "../gel/stage.js";
import { describeStudy } from "./metadata.js";
import { compare, request, stored } from "./results.js";

const HITS = "hits"; // in the menu of what to pick; a list is "list:" and its name
const LAST_PICKED = "last pick list"; // the list that the hits are put in for that
const STANDARDS = [
  ["miape-ge", "MIAPE-GE", "miape-ge.xml"],
  ["miape-gi", "MIAPE-GI", "miape-gi.xml"],
  ["gelml", "GelML", "gelml.xml"],
  ["omicsdi", "OmicsDI", "omicsdi.xml"],
  ["open2dprot", "Open2Dprot XML", "open2dprot"],
  ["open2dprot-txt", "Open2Dprot text", "open2dprot-txt"],
];
const markersByGel = new Map();
const markers = () => markersByGel.get(cutGel()?.id) ?? [];

/** Nothing is downloaded that the user's own corrections have outdated. */
async function caughtUp() {
  if (!isBehind()) return true;
  const why = note("Your latest changes are not in the numbers yet.");
  const chosen = () =>
    String([$("picked").value, cutGel()?.id, state.comparison?.name, failures()]);
  const before = chosen();
  if (
    !(await askFor("Apply your changes first?", why, { verb: "Apply and download", submit() {} }))
  )
    return false;
  await run();
  if (chosen() !== before)
    throw new Refusal(
      "The run has changed what there is to download. Check it, and download again.",
    );
  return !isBehind();
}

const failures = () => state.review.samples.filter((row) => row.problem).length;

const onClick = (button, prepare) =>
  offerDownload(button, $("export-said"), async () => {
    const asked = (await caughtUp()) && (await prepare());
    if (asked) await stored();
    return asked;
  });

const button = (words, isUsable, prepare) =>
  onClick(make("button", { disabled: !isUsable }, words), prepare);
const ofComparison = () => (state.comparison ? { comparison: request() } : {});
const exported = (format, name, options) => ({ what: "export", subjects: [format], name, options });

async function ofOneSample(format, name) {
  const sample = menu([...state.samples.values()].map((each) => [each.name, gelName(each)]));
  const isChosen = await askFor("Which sample?", fields(field("Sample", sample)), {
    verb: "Download",
    submit: () => {},
  });
  return isChosen && exported(format, name, { sample: sample.value });
}

function picked() {
  const which = $("picked").value;
  if (which === HITS) return [...state.changed.keys()];
  if (!which) return [...state.rspots.keys()];
  return state.project.listed
    .filter((row) => `list:${row.rspot_list}` === which)
    .map((row) => row.rspot_id);
}

const cutGel = () => state.samples.get(Number($("cut-gel").value));

function showMarkers() {
  $("markers").textContent = markers().length
    ? markers()
        .map((at) => `(${at.join(", ")})`)
        .join(" ")
    : "if your cutter needs them";
  emit("look");
}

async function pickList() {
  let rspots = $("picked").value.replace("list:", "") || null;
  if ($("picked").value === HITS) {
    rspots = LAST_PICKED;
    await change("list", { name: rspots, rspots: picked().map(rspotName) });
  }
  const which = $("picked").value.replace("list:", "") || "all spots";
  return exported("picklist", `pick list of ${which} on ${cutGel().name}.txt`, {
    sample: cutGel().name,
    rspots,
    markers: markers(),
  });
}

/** The spots that a menu names, as a map takes them. By itself it takes the comparison's hits. */
const mapped = (which) => (which.startsWith("list:") ? { spots: which.slice(5) } : {});

async function mapForPaper() {
  const copy = (select) => [...select.options].map(({ value, text }) => [value, text]);
  const lists = copy($("picked")).filter(([value]) => value);
  const others = state.changed.size ? [] : [["", state.comparison ? "The top-ranked" : "None"]];
  const spots = menu([...others, ...lists], $("picked").value);
  const gel = menu(copy($("cut-gel")), state.project.rsample_id);
  const width = menu([
    ["double", "Two columns, 174 mm"],
    ["single", "One column, 85 mm"],
  ]);
  const renumber = make("input", { type: "checkbox", checked: true });
  const withTable = make("input", { type: "checkbox", checked: true });
  const rows = fields(
    field("Numbered spots", spots),
    gel.length ? field("Gel", gel) : [],
    field("Width", width),
    field("Number from 1", renumber),
    field("With its table, in a zip", withTable),
  );
  if (!(await askFor("Map for a paper", rows, { verb: "Download", submit() {} }))) return null;
  const isNumbered = Boolean(spots.value || state.comparison);
  return {
    what: "plot",
    subjects: ["map"],
    name: `map.${$("figure-format").value}`,
    options: {
      ...mapped(spots.value),
      sample: state.samples.get(Number(gel.value))?.name,
      width: width.value,
      renumber: renumber.checked,
      table: isNumbered && withTable.checked,
    },
    ...ofComparison(),
  };
}

function mapToCutFrom() {
  need($("picked").value, "Choose the hits or a list: all spots are too many to number.");
  return {
    what: "plot",
    subjects: ["map"],
    name: `${cutGel().name} at true size.pdf`,
    options: { ...mapped($("picked").value), sample: cutGel().name, true_size: true },
    ...ofComparison(),
  };
}

function showPicking() {
  const placed = [...state.samples.values()].filter((each) => each.has_positions && !each.is_lcms);
  $("picking").hidden = !placed.length;
  const sizes = new Map();
  for (const { rspot_list: name } of state.project.listed)
    sizes.set(name, (sizes.get(name) ?? 0) + 1);
  const lists = [...sizes].filter(([name]) => name !== "rejected");
  fillOptions(
    $("picked"),
    [
      ...(state.changed.size
        ? [[HITS, `The ${counted(state.changed.size, "hit")}, without rejected ones`]]
        : []),
      ...lists.map(([name, size]) => [
        `list:${name}`,
        `The list “${name}”: ${counted(size, "spot")}`,
      ]),
      ["", `All ${counted(state.rspots.size, "spot")}`],
    ],
    $("picked").dataset.chosen ?? HITS,
  );
  fillOptions(
    $("cut-gel"),
    placed.map((each) => [each.id, gelName(each)]),
    $("cut-gel").value || state.project.rsample_id,
  );
  showMarkers();
  return showSample(cutGel()?.id);
}

whileOn("export", async () => {
  await compare();
  const { comparison, changed, rspotId, project, samples } = state;
  const { max_q: q, min_fold: fold } = request().options;
  const limits = [comparison?.is_replicated && `q < ${q}`, fold > 1 && `fold ≥ ${fold}`]
    .filter(Boolean)
    .join(", ");
  $("exported").textContent = comparison
    ? `Of the comparison under Results: ${comparison.name}, with ${counted(changed.size, "hit")}${limits && ` at ${limits}`}.`
    : "There is no comparison under Results yet, so only the quantities can be exported.";
  const hasPlaces = !document.body.matches(".no-positions");
  const figure = (words, kind, isUsable, ...subjects) =>
    button(words, isUsable, () => ({
      what: "plot",
      subjects: [kind, ...subjects],
      name: `${[kind, ...subjects].join(" ")}.${$("figure-format").value}`,
      ...ofComparison(),
    }));
  $("tables").replaceChildren(
    button("Excel workbook", true, () => ({
      ...exported("xlsx", "results.xlsx"),
      ...ofComparison(),
    })),
    button("Hits (CSV)", changed.size, () => ({
      what: "hits",
      name: "hits.csv",
      ...ofComparison(),
    })),
    button("Comparison (CSV)", comparison, () => ({
      what: "changes",
      name: "comparison.csv",
      ...ofComparison(),
    })),
    button("Quantities (CSV)", true, () => exported("csv", "quantities.csv")),
    button("Parquet", true, () => exported("parquet", "quantities.parquet")),
    button("AnnData", true, () => exported("anndata", "quantities.h5ad")),
  );
  const spot = rspotId == null ? "" : String(rspotName(rspotId));
  $("figures").replaceChildren(
    button("Map of the gel …", hasPlaces, mapForPaper),
    figure("Volcano", "volcano", comparison),
    figure("Heat map", "heatmap", comparison),
    figure("PCA", "pca", samples.size > 1),
    figure(
      spot ? `Spot ${spot} on each gel` : "Spot on each gel",
      "mosaic",
      spot && project.has_scans,
      spot,
    ),
    figure(spot ? `Profile of spot ${spot}` : "Profile of a spot", "profile", spot, spot),
  );
  $("standards").replaceChildren(
    ...STANDARDS.map(([format, words, name]) =>
      button(
        words,
        true,
        async () =>
          (await describeStudy(format, words)) && { ...exported(format, name), ...ofComparison() },
      ),
    ),
    ...(project.has_crosslinks
      ? [button("proxl", true, () => exported("proxl", "proxl.xml"))]
      : []),
    ...([...samples.values()].some((each) => each.is_lcms)
      ? [button("mzData", true, () => ofOneSample("mzdata", "spectra.mzData"))]
      : []),
  );
  await showPicking();
});

onClick($("get-report"), () => ({ what: "report", name: "report.html", ...ofComparison() }));
onClick($("get-picks"), pickList);
onClick($("get-true-size"), mapToCutFrom);
$("open-metadata").onclick = () => describeStudy();
$("picked").onchange = () => {
  $("picked").dataset.chosen = $("picked").value;
  emit("look");
};
$("cut-gel").onchange = showPicking;
offer("mark-markers", {
  hint: "Click the centre of the left marker, then of the right one.",
  clicked: (pane, at) => {
    const both = gather(2, { pane, at });
    markersByGel.set(
      cutGel().id,
      both?.map((pick) => pick.at.map(Math.round)),
    );
    if (both) use(null);
    showMarkers();
  },
});
extras.export = (pen, pane) => {
  if ($("picking").hidden) return;
  const [x1, y1, x2, y2] = pane.layer.window ?? [];
  const isOutside = ([x, y]) => x < x1 - 0.5 || x > x2 + 0.5 || y < y1 - 0.5 || y > y2 + 0.5;
  const wanted = picked().map((id) => pane.layer.members.get(id));
  const within = wanted.filter((member) => member && !isOutside(member.at));
  const [places, lacking] = [within.map(({ at }) => at), wanted.length - within.length];
  const absent = within.filter((member) => member.is_present === false).length;
  $("uncut").textContent = [
    absent && `Not seen on this gel: ${absent}. Cut those from another.`,
    lacking && `Outside this gel, and left out: ${lacking}.`,
  ]
    .filter(Boolean)
    .join(" ");
  Object.assign(pen, { strokeStyle: COLOURS.chosen, lineWidth: 1.3 }).beginPath();
  for (const [x, y] of places.map((at) => pane.toScreen(at))) {
    pen.moveTo(x + 4, y);
    pen.arc(x, y, 4, 0, 2 * Math.PI);
  }
  pen.stroke();
  for (const at of markers().map((each) => pane.toScreen(each))) {
    ring(pen, at, 8, "#111");
    label(pen, "marker", [at[0] - 18, at[1] - 13], "#111");
  }
};
on("screen", () => $("export-said").replaceChildren());
