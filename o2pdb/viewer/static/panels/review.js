// Open2Dprot's view of the pairs: each sample's counts, doubtful pairs and poorly fitted values.

import { $, make, note } from "../common/dom.js";
import { whileOn } from "../common/screens.js";
import { records } from "../common/server.js";
import { CODES, gelName, rspotName, sampleNamed, select, state } from "../common/state.js";
import { table } from "../common/table.js";
import { showSample } from "../gel/stage.js";

function card({ sample: name, spots, pairs, problem }) {
  const sample = sampleNamed(name);
  const facts = [problem && "left out", spots && `${spots} spots`, pairs && `${pairs} paired`];
  return make(
    "button",
    { className: problem ? "card troubled" : "card", onclick: () => showSample(sample?.id) },
    make("span", { className: "note" }, facts.filter(Boolean).join(" · ")),
    make("b", {}, sample ? gelName(sample) : name),
  );
}

function doubts(title, found, columns) {
  const rows = records(found).map((row) => ({
    ...row,
    name: rspotName(row.rspot_id),
    sample: gelName(state.samples.get(row.sample_id)),
  }));
  const pick = async (row) => {
    await showSample(row.sample_id);
    await select(row.rspot_id);
  };
  const all = [["name", "Rspot"], ["sample", "Sample"], ...columns];
  return rows.length ? [make("h3", {}, title), table(rows, all, { pick })] : [];
}

whileOn("pairs", () => {
  const { samples, pairs, values } = state.review;
  $("review").replaceChildren(
    make("h2", {}, "Pairing, as in Open2Dprot"),
    note(
      "Each sample's own spots, paired with those of the Rsample, the reference gel. An Rspot is one spot across all samples.",
    ),
    note(
      `${Object.entries(CODES)
        .map(([code, { words }]) => `${code}: ${words}`)
        .join(" · ")} · dP: how far a pair's spots lie apart`,
    ),
    ...samples.map(card),
    ...doubts("Least certain pairs", pairs, [
      ["code", "Code"],
      ["dp", "dP"],
    ]),
    ...doubts("Strong spots that fit worst", values, [["quality", "Quality"]]),
  );
});
