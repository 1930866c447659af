// The plots beside the gel. A click in one selects the spot or shows the gel.

import { axes, dot, shortened } from "../common/charts.js";
import { $, label, press, surface } from "../common/dom.js";
import { Refusal, ask, records } from "../common/server.js";
import {
  COLOURS,
  on,
  rspotName,
  sampleNamed,
  select,
  shortName,
  state,
  turns,
} from "../common/state.js";
import { plain } from "../common/wording.js";
import { distance } from "../gel/layer.js";
import { ring } from "../gel/overlays.js";
import { showSample } from "../gel/stage.js";
import { request } from "./results.js";

const GROUP_COLOURS = [
  "#0072b2",
  "#d55e00",
  "#009e73",
  "#cc79a7",
  "#e69f00",
  "#56b4e9",
  "#332288",
  "#000000",
];
const MOST_ROWS = 60; // of a heat map
const MOST_NAMED = 30; // samples
const canvas = $("plot");
const begin = turns();
const kept = new Map(); // by request, its latest key and answer
let thingAt = () => null; // from a point of the canvas to { title, act }

async function fetched(name, question) {
  const key = JSON.stringify([question, state.project.data_version]);
  if (kept.get(name)?.[0] !== key) kept.set(name, [key, ask(name, question)]);
  return kept.get(name)[1];
}

const nearestOf = (things) => (point) =>
  things.reduce(
    (best, each) =>
      distance(each.at, point) < (best ? distance(best.at, point) : 12) ? each : best,
    null,
  );

function range(values) {
  const [low, high] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b)));
  const margin = 0.1 * (high - low) || 1;
  return [low - margin, high + margin];
}

function volcano() {
  const { rows, is_replicated: isTested, unit, effect } = state.comparison;
  const place = isTested
    ? (row) =>
        row.p_value != null && [row.log2_fold_change, -Math.log10(Math.max(row.p_value, 1e-300))]
    : (row) => [row.log2_fold_change, row.mean_log2];
  const shown = rows.filter((row) => row.log2_fold_change != null && place(row));
  if (!shown.length) throw new Refusal("No spot could be tested.");
  const [across, up] = [0, 1].map((axis) => range(shown.map((row) => place(row)[axis])));
  const yTitle = isTested ? "−log₁₀ p" : "mean log₂ quantity";
  const { pen, x, y } = axes(canvas, {
    x: across,
    y: isTested ? [0, up[1]] : up,
    xTitle: unit.replace("log2", "log₂"),
    yTitle,
  });
  const things = shown.map((row) => ({
    id: row.rspot_id,
    at: [x(place(row)[0]), y(place(row)[1])],
    title: `Spot ${row.name}: ${row.words}`,
    act: () => select(row.rspot_id),
  }));
  for (const { id, at } of things.toReversed()) {
    const change = state.changed.get(id);
    if (change == null) dot(pen, ...at, 2, `${COLOURS.plain}88`);
    else dot(pen, ...at, 2.8, change < 0 ? COLOURS.down : COLOURS.up);
  }
  const chosen = things.find(({ id }) => id === state.rspotId);
  if (chosen) ring(pen, chosen.at, 6, "#111");
  return [nearestOf(things), `Across: ${effect}. Hits are coloured.`];
}

async function pca(isLatest) {
  const answer = await fetched("pca", {});
  if (!isLatest()) return null;
  const rows = records(answer.table).map((row) => ({
    pc2: 0,
    ...row,
    group: row.condition ?? "no group",
  }));
  const [xTitle, yTitle] = [0, 1].map(
    (axis) => `PC${axis + 1} (${Math.round(100 * (answer.explained[axis] ?? 0))}%)`,
  );
  const groups = [...new Set(rows.map((row) => row.group))];
  const [across, up] = ["pc1", "pc2"].map((key) => range(rows.map((row) => row[key])));
  const { pen, x, y } = axes(canvas, {
    x: across,
    y: [up[0], up[1] + 0.12 * (up[1] - up[0])],
    xTitle,
    yTitle,
  });
  const colourOf = (group) => GROUP_COLOURS[groups.indexOf(group) % GROUP_COLOURS.length];
  const firstGel = (name) =>
    sampleNamed(name) ??
    sampleNamed(
      [...state.sheet].find(([, own]) =>
        [...own].some(([column, text]) => /^specimen$/i.test(column) && text === name),
      )?.[0],
    );
  const named = []; // where names stand; one that would cover another shows under the mouse
  const things = rows.map((row) => {
    const [at, name] = [[x(row.pc1), y(row.pc2)], shortName(row.sample)];
    dot(pen, ...at, rows.length > 100 ? 2.5 : 5, colourOf(row.group));
    const width = pen.measureText(name).width;
    const left = row.pc1 > (across[0] + across[1]) / 2 ? at[0] - 8 - width : at[0] + 8;
    const isFree = (down) =>
      named.every(
        (own) => Math.abs(own.down - down) > 11 || own.left > left + width || own.right < left,
      );
    const down = [4, 15, -7].map((step) => at[1] + step).find(isFree);
    if (rows.length <= MOST_NAMED && down) {
      pen.textAlign = "left";
      label(pen, name, [left, down], "#5d6b79");
      named.push({ left, right: left + width, down });
    }
    return {
      at,
      title: `${row.sample}: ${row.group}`,
      act: () => showSample(firstGel(row.sample)?.id),
    };
  });
  pen.textAlign = "left";
  groups.reduce((left, group) => {
    label(pen, `● ${group}`, [left, 20], colourOf(group));
    return left + pen.measureText(`● ${group}`).width + 10;
  }, 48);
  return [
    nearestOf(things),
    "All gels in use. Replicates should lie together; click one that strays.",
  ];
}

function heatColour(score) {
  if (score == null) return "#c9d1d8";
  const [end, share] = [
    score > 0 ? [178, 24, 43] : [33, 102, 172],
    Math.min(1, Math.abs(score) / 2),
  ];
  return `rgb(${end.map((value) => 247 + share * (value - 247))})`;
}

async function heatmap(isLatest) {
  const ids = [...state.changed.keys()].slice(0, MOST_ROWS);
  if (ids.length < 2) throw new Refusal("A heat map takes two hits or more.");
  const {
    conditions,
    options: { by, where, interaction, trend, filters },
  } = request();
  const answer = await fetched("heatmap", {
    conditions,
    options: { by, where, interaction, trend, filters },
    rspot_ids: ids,
  });
  if (!isLatest()) return null;
  const { pen, width, height } = surface(canvas);
  const [left, top] = [46, 22];
  const [across, down] = [
    (width - left - 10) / answer.samples.length,
    Math.min(24, (height - top - 4) / ids.length),
  ];
  answer.scores.forEach((scores, row) => {
    for (const [column, score] of scores.entries())
      Object.assign(pen, { fillStyle: heatColour(score) }).fillRect(
        left + column * across,
        top + row * down,
        across + 0.5,
        down + 0.5,
      );
  });
  pen.textAlign = "center";
  for (const [name, columns] of Object.entries(answer.groups)) {
    const start = left + columns[0] * across;
    label(
      pen,
      shortened(pen, name, columns.length * across - 2),
      [start + (columns.length * across) / 2, 15],
      "#1c2733",
    );
    Object.assign(pen, { fillStyle: "#fff" }).fillRect(start - 1, top, 2, height);
  }
  pen.textAlign = "right";
  answer.rspot_ids.forEach((id, row) => {
    const isChosen = id === state.rspotId;
    if (down >= 10 || isChosen)
      label(
        pen,
        rspotName(id),
        [left - 4, top + (row + 0.5) * down + 4],
        isChosen ? "#111" : "#5d6b79",
      );
    if (isChosen)
      Object.assign(pen, { strokeStyle: "#111", lineWidth: 1.5 }).strokeRect(
        left,
        top + row * down,
        width - left - 10,
        down,
      );
  });
  const find = ([x, y]) => {
    const [id, sample] = [
      answer.rspot_ids[Math.floor((y - top) / down)],
      answer.samples[Math.floor((x - left) / across)],
    ];
    const act = async () => {
      await showSample(sampleNamed(sample)?.id);
      await select(id);
    };
    return id && { title: `Spot ${rspotName(id)}${sample ? ` on ${sample}` : ""}`, act };
  };
  const which = ids.length < state.changed.size ? `The first ${ids.length} hits` : "The hits";
  return [
    find,
    `${which} by sample. Red is up to 2 SD above the spot's mean, and blue below. Point at a cell for its names.`,
  ];
}

const methods = () => [
  null,
  [state.comparison.design, state.comparison.variation].filter(Boolean).join("\n\n"),
];
const PLOTS = { volcano, pca, heatmap, methods };

async function draw() {
  if (state.screen !== "results") return;
  const [isLatest, name] = [
    begin(),
    $("plot-tabs").querySelector("[aria-pressed=true]").dataset.plot,
  ];
  canvas.hidden = name === "methods";
  let drawn = [null, ""];
  try {
    if (state.comparison || name === "pca") drawn = await PLOTS[name](isLatest);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    drawn = [null, plain(error.message)];
  }
  if (!isLatest()) return;
  [thingAt, $("plot-words").textContent] = [drawn[0] ?? (() => null), drawn[1]];
  canvas.hidden = !drawn[0];
}

canvas.onclick = ({ offsetX, offsetY }) => thingAt([offsetX, offsetY])?.act();
canvas.onpointermove = ({ offsetX, offsetY }) =>
  (canvas.title = thingAt([offsetX, offsetY])?.title ?? "");
for (const button of $("plot-tabs").children) {
  button.onclick = () => {
    press($("plot-tabs"), button);
    return draw();
  };
}
new ResizeObserver(() => canvas.clientHeight && draw()).observe(canvas);
on("hits", draw);
on("selection", draw);
