// The selected spot: its numbers and pairs, its mosaic, its profile and what is known of it.

import { dot, drawProfile } from "../common/charts.js";
import { $, label, make, note, onSubmit, shown } from "../common/dom.js";
import { edit } from "../common/changes.js";
import { pairing } from "../gel/filters.js";
import { tintTile } from "../gel/masks.js";
import { shade } from "../gel/picture.js";
import { ask, records, unpacked } from "../common/server.js";
import { showSample } from "../gel/stage.js";
import { COLOURS, noun, on, rspotName, shortName, state, turns } from "../common/state.js";
import { table } from "../common/table.js";
import { counted, sentence } from "../common/wording.js";

const TILE = 168; // canvas pixels
const MASKED = "not measured (masked)";
const begin = turns();
let shownId = null;
let groups = new Map(); // the rows of the selected Rspot, by condition or else by sample

async function show() {
  const [isLatest, id] = [begin(), state.rspotId];
  if ($("selected").hidden) return;
  $("spot").hidden = id == null;
  $("no-spot").hidden = id != null;
  if (id == null) return showLooseSpot();
  const answer = await ask("rspot", { rspot: rspotName(id) });
  if (!isLatest()) return;
  const values = records(answer.values);
  const hasConditions = values.some((row) => row.condition);
  groups = new Map();
  for (const row of values) {
    const name = hasConditions ? (row.condition ?? "no group") : row.sample;
    groups.set(name, [...(groups.get(name) ?? []), row]);
  }
  // Under Results they are those of the question, which may be parts of the conditions.
  const asked = state.screen === "results" && state.comparison?.samples;
  const rowsOf = (names) =>
    names.map((name) => values.find((row) => row.sample === name)).filter(Boolean);
  if (asked) groups = new Map(Object.entries(asked).map(([name, own]) => [name, rowsOf(own)]));
  const once = [...new Map(values.map((row) => [row.sample, row])).values()];
  showNumbers(id, once, notesOn(id, records(answer.annotations)));
  $("inspect").hidden = !state.project.has_fused_image;
  drawProfile($("profile"), groups);
  if (shownId !== id) $("mosaic").replaceChildren();
  shownId = id;
  if (document.body.matches(".no-positions")) return;
  const { tiles, warnings } = await ask("mosaic", { rspot: rspotName(id) });
  if (isLatest())
    showMosaic(hasConditions || asked ? groups : new Map([["", values]]), tiles, warnings);
}

function showLooseSpot() {
  const layer = [...state.layers, state.rsample].find(
    (each) => each && each.id === state.spot?.sampleId,
  );
  const spot = layer?.spotByNumber.get(state.spot.number);
  const help = !document.body.matches(".no-positions")
    ? [
        "Click a spot, or a row of a table, to see it in every sample.",
        "Drag to pan, and scroll to zoom.",
      ]
    : ["Click a row of a table, or a point of a plot."];
  const lines = spot
    ? [
        described(layer, spot),
        ...pairsOf(layer, spot),
        "It is in no Rspot. You can add one under Spots.",
      ]
    : help;
  $("no-spot").firstChild.textContent = lines.join(spot ? " · " : " ");
}

function described(layer, spot) {
  const area = spot.area == null ? "" : `, area ${shown(spot.area)}`;
  const place = spot.at
    .map((value, axis) => value.toFixed(layer.isLcms && axis ? 4 : 0))
    .join(", ");
  return `${layer.name} #${spot.spot_nbr} (${place})${area}, D′\u00a0${shown(spot.density_prime)}`;
}

function pairsOf(layer, spot) {
  const { layer: paired, side } = pairing(layer);
  return (paired?.pairsOf[side].get(spot.spot_nbr) ?? []).map((pair) => {
    const numbers = [pair.r_spot_nbr, pair.s_spot_nbr].filter((number) => number != null);
    const facts = [
      `${pair.code} #${numbers.join(" with #")}`,
      pair.dp != null && `dP ${shown(pair.dp)}`,
      pair.dl != null && `dL ${shown(pair.dl)}`,
      pair.landmark_nbr != null && `set ${pair.landmark_nbr}`,
    ];
    return facts.filter(Boolean).join(", ");
  });
}

function seenOn(values) {
  const measured = values.filter((row) => row.is_present != null && !row.is_excluded);
  const present = measured.filter((row) => row.is_present).length;
  const words = `seen ${noun() === "gel" ? "on" : "in"} ${present} of ${counted(measured.length, noun())}`;
  return measured.length ? [make("p", { id: "seen" }, words)] : [];
}

function changeOf(id) {
  const row =
    state.screen === "results" && state.comparison?.rows.find((each) => each.rspot_id === id);
  if (!row) return [];
  const facts = [
    row.words,
    row.p_value != null &&
      `p\u00a0=\u00a0${shown(row.p_value)}, q\u00a0=\u00a0${shown(row.q_value)}`,
    row.only_in && `only in ${row.only_in}`,
  ];
  const doubts = [row.caution, row.p_value == null && state.comparison.is_replicated && row.note];
  return [
    make("p", {}, facts.filter(Boolean).join(" · ")),
    ...doubts.filter(Boolean).map((text) => make("p", { className: "warning" }, sentence(text))),
  ];
}

function showNumbers(id, values, notes) {
  const { protein, pi, mw_kda: weight } = state.rspots.get(id);
  const isPairing = state.screen === "pairs";
  const title = [
    `${isPairing ? "Rspot" : "Spot"} ${rspotName(id)}`,
    protein,
    pi && `pI ${shown(pi)}`,
    weight && `${shown(weight)} kDa`,
  ];
  const own = (isPairing ? state.layers : []).flatMap((layer) => {
    const spots = layer.spots.filter((each) => each.rspot_id === id); // several, if it was merged
    return (spots.length ? spots : [null]).map((spot) => [layer, spot]);
  });
  const lack = (layer) =>
    layer.members.get(id)?.is_masked ? "is masked" : "has no spot of its own";
  const facts = new Set([
    ...own.map(([layer, spot]) =>
      spot ? described(layer, spot) : `${layer.name} ${lack(layer)} here`,
    ),
    ...own.flatMap(([layer, spot]) => (spot ? pairsOf(layer, spot) : [])),
  ]);
  const columns = [
    ["sample", "Sample"],
    ...(isPairing ? [["code", "Code"]] : []),
    ["normalized", "Normalised"],
    ["doubt", ""],
    ["quality", "Quality"],
  ];
  const rows = values.map((row) => ({
    ...row,
    sample: `${row.is_excluded ? "(excluded) " : ""}${shortName(row.sample)}`,
    doubt: row.is_doubtful ? "?" : null,
    code: row.is_masked ? null : row.code,
  }));
  const filled = columns.filter(
    ([key]) => key === "normalized" || rows.some((row) => row[key] != null),
  );
  const format = (value, key, row) =>
    key === "normalized" && row.is_masked ? "masked" : shown(value);
  const warning = (words, holds) => {
    const names = values.filter(holds).map((row) => row.sample);
    return names.length
      ? [make("p", { className: "warning" }, `${words} ${names.join(", ")}.`)]
      : [];
  };
  $("numbers").replaceChildren(
    make("h1", {}, title.filter(Boolean).join(" · ")),
    notes,
    ...seenOn(values),
    ...changeOf(id),
    ...warning("The alignment is in doubt here on", (row) => row.is_doubtful),
    ...warning("Not measured (masked) on", (row) => row.is_masked),
    ...warning("No value in", (row) => !row.is_masked && row.is_present == null),
    table(rows, filled, { format, pick: (row) => showSample(row.sample_id) }),
    make("div", {}, [...facts].map(note)),
    ...warning("Saturated or hollow in", (row) => row.saturated_share > 0.02),
  );
}

function showMosaic(byCondition, tiles, warnings) {
  const bytesOf = (text) => unpacked(text, Uint8Array);
  const figure = (row) => {
    const { side, pixels, masked, outline } = tiles[row.sample_id];
    const canvas = make("canvas", { width: TILE, height: TILE });
    const pen = canvas.getContext("2d");
    pen.drawImage(shade(bytesOf(pixels), side, side), 0, 0, TILE, TILE);
    if (masked) tintTile(pen, bytesOf(masked), side);
    pen.scale(2, 2);
    pen.setLineDash(row.is_present === false ? [3, 3] : []);
    const usual = row.is_masked ? COLOURS.plain : COLOURS.chosen;
    const colour = row.is_doubtful ? COLOURS.doubt : usual;
    if (!outline.length) dot(pen, TILE / 4, TILE / 4, TILE / 9, colour, false);
    for (const line of outline) {
      Object.assign(pen, { strokeStyle: colour, lineWidth: 1.3 }).beginPath();
      for (const [x, y] of line) pen.lineTo((x * TILE) / 2, (y * TILE) / 2);
      pen.stroke();
    }
    if (row.is_masked) {
      Object.assign(pen, { font: "17px system-ui, sans-serif", textAlign: "center" });
      label(pen, "masked", [TILE / 4, TILE / 2 - 5], COLOURS.maskWords);
    }
    const properties = {
      className: row.is_excluded ? "excluded" : "",
      title: `${row.sample}${row.is_excluded ? " (excluded)" : ""}: ${row.is_masked ? MASKED : shown(row.normalized)}`,
      onclick: () => showSample(row.sample_id),
    };
    return make(
      "figure",
      properties,
      canvas,
      make("figcaption", {}, make("bdi", {}, shortName(row.sample))),
    );
  };
  const blocks = [...byCondition].map(([name, rows]) => {
    const figures = rows.filter((row) => tiles[row.sample_id]).map(figure);
    return make("div", {}, make("h3", {}, name), make("div", { className: "tiles" }, figures));
  });
  $("mosaic").classList.toggle("many", Object.keys(tiles).length > 3);
  $("mosaic").style.setProperty(
    "--across",
    Math.max(...[...byCondition.values()].map((rows) => rows.length)),
  );
  $("mosaic").replaceChildren(...blocks, ...warnings.map(note));
}

function notesOn(id, annotations) {
  const rspot = rspotName(id);
  const tag = (text, remove) =>
    make(
      "span",
      { className: "tag" },
      text,
      remove && make("button", { className: "small quiet", title: "Remove", onclick: remove }, "✕"),
    );
  const said = annotations.map(({ annotation_nbr: number, name, value }) =>
    tag(
      `${name}: ${value}`,
      number === 1 && (() => edit("annotate", { rspot, fields: { [name]: "" } })),
    ),
  );
  const lists = state.project.listed
    .filter((row) => row.rspot_id === id)
    .map(({ rspot_list: name }) => tag(name, () => edit("uncollect", { rspot, name })));
  return make("div", { id: "tags" }, lists, said);
}

onSubmit($("annotate"), async () => {
  await edit("annotate", {
    rspot: rspotName(state.rspotId),
    fields: { [$("field").value]: $("value").value },
  });
  $("value").value = "";
});
onSubmit($("collect"), () =>
  edit("collect", { rspot: rspotName(state.rspotId), name: $("list-name").value }),
);
for (const id of ["field", "list-name"]) $(id).onfocus = () => $(id).select();
addEventListener("resize", () => state.rspotId != null && drawProfile($("profile"), groups));
on("selection", show);
for (const topic of ["screen", "project", "comparison"]) on(topic, show);
on("layers", () => state.screen === "pairs" && show());
