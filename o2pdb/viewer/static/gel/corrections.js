// The tools that turn clicks and drags on the gels into edits.

import { edit } from "../common/changes.js";
import { $ } from "../common/dom.js";
import { emit, on, rspotName, state } from "../common/state.js";
import { plain } from "../common/wording.js";
import { pairing } from "./filters.js";
import { drag, gather, need, offer, picks, use } from "./hand.js";
import { outlineAt } from "./outlines.js";
import { landmarksOf, thingAt } from "./overlays.js";

const CLOSING_REACH = 8; // CSS pixels around a polygon's first corner
const LASSO_STEP = 2; // CSS pixels

const spotAt = (pane, point) => need(thingAt(pane, point, false), "There is no spot there.");
function rspotAt(pane, point) {
  const isNew = outlineAt(pane.layer, point)?.id < 0;
  need(!isNew, "That spot is new. Apply the changes before you correct it again.");
  return need(thingAt(pane, point)?.rspot_id, "There is no spot there.");
}

const needRsample = () =>
  need(
    state.layers[0].isRsample !== state.layers[1].isRsample,
    "Show the Rsample beside another sample for this.",
  );

function landmarkAt(pane, point) {
  const { marks, side, layer } = landmarksOf(pane);
  return { mark: pane.nearest(marks, point, 12, (mark) => mark[side]), side, layer };
}

/** A tool that takes a position in the Rsample and one in the sample, in either order. */
const inBoth = (kind, position) => (pane, point) => {
  needRsample();
  if (picks[0]?.pane === pane) picks.length = 0;
  const both = gather(2, { pane, at: position(pane, point) });
  if (!both) return;
  const [r, s] = both[0].pane.layer.isRsample ? both : both.toReversed();
  return edit(kind, { sample: s.pane.layer.name, r: r.at, s: s.at });
};

function breakPair(pane, point) {
  const { layer, side } = pairing(pane.layer);
  const pair = layer?.pairsOf[side].get(spotAt(pane, point).spot_nbr)?.[0];
  need(pair?.r_spot_nbr != null && pair.s_spot_nbr != null, "That spot is not paired.");
  const [r, s] = [
    state.rsample.spotByNumber.get(pair.r_spot_nbr),
    layer.spotByNumber.get(pair.s_spot_nbr),
  ];
  return edit("unpair", { sample: layer.name, r: r.at, s: s.at });
}

function deleteLandmark(pane, point) {
  const { mark, layer } = landmarkAt(pane, point);
  need(mark, "There is no landmark there.");
  return edit("delete-landmark", { sample: layer.name, at: mark.r });
}

function grabLandmark(pane, point) {
  const { mark, side, layer } = landmarkAt(pane, point);
  const values = (at) => ({ sample: layer.name, at: mark.r, r: mark.r, s: mark.s, [side]: at });
  return (
    mark &&
    drag(
      (at) => ({ pane, at }),
      (at) => edit("move-landmark", values(at)),
    )
  );
}

function merge(pane, point) {
  const id = rspotAt(pane, point);
  const both = gather(2, { pane, at: pane.layer.members.get(id).at, id });
  return both && edit("merge-rspots", { rspots: both.map((pick) => rspotName(pick.id)) });
}

function split(pane, point) {
  const both = gather(2, { pane, at: point, id: picks.length ? null : rspotAt(pane, point) });
  const into = both?.map((pick) => pane.layer.toRsample(pick.at));
  return both && edit("split-rspot", { rspot: rspotName(both[0].id), into });
}

const grabBox = (kind) => (pane, start) => {
  const { origin, step, width, height } = pane.frame;
  const box = (end) =>
    [Math.min, Math.max].flatMap((choose) =>
      [width, height].map((side, axis) => {
        const last = origin[axis] + (side - 1) * step[axis];
        return Math.max(0, Math.min(last, choose(start[axis], end[axis])));
      }),
    );
  const more = () =>
    kind === "wedge" && $("densities").value.trim() ? { densities: $("densities").value } : {};
  const drop = async (end) => {
    await edit(kind, { sample: pane.layer.name, box: box(end), ...more() });
    use(null);
  };
  return drag((end) => ({ pane, box: box(end) }), drop);
};

/** A tool that takes a region: by a drag around it, or by a click on each of its corners. */
function byPolygon(kind, hint) {
  const store = (pane, polygon) => edit(kind, { sample: pane.layer.name, polygon });
  const isNear = (pane, corner, point, reach) => pane.nearest([corner], point, reach, (at) => at);
  const finish = () => {
    need(picks.length > 2, "Click three or more corners first.");
    const all = picks.splice(0);
    emit("look");
    return store(
      all[0].pane,
      all.map((pick) => pick.at),
    );
  };
  const clicked = (pane, point) => {
    const ends = picks.length ? [picks[0], picks.at(-1)] : [];
    if (!pane.nearest(ends, point, CLOSING_REACH)) return gather(Infinity, { pane, at: point });
    if (picks.length > 2) return finish();
  };
  const grabbed = (pane, start) => {
    if (picks.length) return null; // between corners, a drag pans
    const corners = [start];
    const sketch = (at) => {
      if (!isNear(pane, corners.at(-1), at, LASSO_STEP)) corners.push(at);
      return { pane, corners };
    };
    return drag(sketch, () => {
      need(corners.length > 2, "Drag all the way around the region.");
      return store(pane, corners);
    });
  };
  const how = "Drag around it, or click its corners and then the first again.";
  return { hint: `${hint} ${how}`, kind, clicked, grabbed, finish };
}

// Samples that were added to imported Rspots have pairs of their own.
export const canPair = (project) => !project.why_fixed || project.has_own_pairs;
const ofLandmarks = { mode: "side", shows: { landmarks: true }, isUsable: canPair };
const ofPairs = { mode: "side", shows: { spots: true }, isUsable: canPair };
const ofSpots = { shows: { outlines: true, spots: false }, isUsable: ({ why_fixed: why }) => !why };
const ofScans = { shows: { mask: true, boxes: true }, isUsable: (project) => project.has_scans };

offer("add-landmark", {
  ...ofLandmarks,
  hint: "Click a spot in one sample, then the same spot in the other.",
  clicked: inBoth(
    "add-landmark",
    (pane, point) => pane.nearest(pane.layer.spots, point, 6)?.at ?? point,
  ),
});
offer("move-landmark", {
  ...ofLandmarks,
  hint: "Drag a landmark to where it belongs.",
  grabbed: grabLandmark,
});
offer("delete-landmark", {
  ...ofLandmarks,
  hint: "Click the landmark to delete.",
  clicked: deleteLandmark,
});
offer("fix-pair", {
  ...ofPairs,
  hint: "Click a spot in one sample, then its partner in the other.",
  clicked: inBoth("pair", (pane, point) => spotAt(pane, point).at),
});
offer("break-pair", { ...ofPairs, hint: "Click either spot of the pair.", clicked: breakPair });
offer("add-rspot", {
  ...ofSpots,
  hint: "Click the centre of the missing spot.",
  clicked: (pane, point) => edit("add-rspot", { at: pane.layer.toRsample(point) }),
});
offer("remove-rspot", {
  ...ofSpots,
  hint: "Click the spot to remove.",
  clicked: (pane, point) => edit("remove-rspot", { rspot: rspotName(rspotAt(pane, point)) }),
});
offer("merge-rspot", {
  ...ofSpots,
  hint: "Click the spot that keeps its number, then the one to add to it.",
  clicked: merge,
});
offer("split-rspot", {
  ...ofSpots,
  hint: "Click the centre of each of the two spots in one outline.",
  clicked: split,
});
offer("add-mask", { ...ofScans, ...byPolygon("mask", "Leave a region out.") });
offer("remove-mask", { ...ofScans, ...byPolygon("unmask", "Have a masked region measured.") });
offer("window-region", {
  ...ofScans,
  hint: "Drag a rectangle over the part of the scan to analyse.",
  grabbed: grabBox("window"),
});
offer("wedge-region", {
  ...ofScans,
  hint: "Drag a rectangle along the wedge's steps.",
  grabbed: grabBox("wedge"),
});

on("project", () => {
  for (const why of document.querySelectorAll(".why-fixed"))
    why.textContent = plain(state.project.why_fixed ?? "");
});
