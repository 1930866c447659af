"""Masks in the pictures of a run, in figures and in the report."""

import numpy as np
from PIL import Image

from support.masks import place_of


def green(path, x, y, reach):
    """By how much each pixel around a place of the 400 pixels' scan is greener than grey."""
    pixels = np.asarray(Image.open(path).convert("RGB"), int)
    zoom = len(pixels) // 400
    x, y, reach = (round(each * zoom) for each in (x, y, reach))
    piece = pixels[y - reach : y + reach, x - reach : x + reach]
    return np.minimum(piece[..., 1] - piece[..., 0], piece[..., 1] - piece[..., 2]), piece


def texts(figure):
    return [" ".join(text.get_text().split()) for text in figure.axes[0].texts]


def test_the_outlines_tint_the_mask_and_leave_the_spot_visible(masked, analysed):
    project, rspot = masked
    place = place_of(analysed, rspot, "treated-1")
    tint, piece = green(project.path / "tmp" / "treated-1-outlines.png", *place, 12)
    assert (tint > 0).mean() > 0.8
    assert np.ptp(piece[tint > 0][:, 0]) > 120
    assert (green(analysed.path / "tmp" / "treated-1-outlines.png", *place, 12)[0] <= 0).all()


def test_the_overlay_hatches_it_where_it_lies_on_the_rsample(masked):
    project, rspot = masked
    place = place_of(project, rspot, "control-1")
    for sample, is_hatched in (("treated-1", True), ("control-2", False)):
        _, piece = green(project.path / "tmp" / f"{sample}-overlay.png", *place, 8)
        assert (0.05 < (piece == (0, 158, 115)).all(axis=2).mean() < 0.2) == is_hatched
    legend = project.plot("overlay", "treated-1").legends[0]
    assert " masked" in [text.get_text() for text in legend.texts]


def test_a_masked_value_is_not_drawn_as_absent(masked):
    project, rspot = masked
    mosaic, profile = (project.plot(kind, rspot) for kind in ("mosaic", "profile"))
    assert texts(mosaic).count("not measured (masked)") == 3
    assert {patch.get_linestyle() for patch in mosaic.axes[0].patches} <= {"-", "solid"}
    assert texts(profile) == ["3 not measured (masked)"]


def test_the_report_shows_the_masks_and_names_them_in_its_methods(masked, tmp_path):
    masked[0].report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert 'alt="The mask of treated-1"' in page
    methods = page.partition('id="methods"')[2]
    for words in ("The grey levels of 6 scans", "taken as not measured", "made to masks (3)"):
        assert words in methods


def test_no_outline_is_drawn_under_a_mask(masked):
    project, rspot = masked
    picture = np.array(Image.open(project.path / "tmp" / "treated-1-outlines.png").convert("RGB"))
    zoom = len(picture) // 400
    x, y = (zoom * np.rint(place_of(project, rspot, "treated-1"))).astype(int)
    is_outline = (picture == (213, 94, 0)).all(axis=2)
    assert is_outline.any()
    assert not is_outline[y - 12 * zoom : y + 12 * zoom, x - 12 * zoom : x + 12 * zoom].any()
