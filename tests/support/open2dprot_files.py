"""Small Open2Dprot files, written by hand rules of their own and not by o2pdb's writer."""

from xml.sax.saxutils import escape

PLACES = [(20, 30), (200, 40), (110, 120), (30, 210), (220, 230), (160, 170)]


def element(tag, /, *children, **fields):
    """XML with a line for each field. Strings are quoted, as Open2Dprot did."""
    lines = [
        f'<{name}>"{escape(value)}"</{name}>'
        if isinstance(value, str)
        else f"<{name}>{value}</{name}>"
        for name, value in fields.items()
        if value is not None
    ]
    return "\n".join([f"<{tag}>", *lines, *children, f"</{tag}>"])


def spots_of(proteins, shift=0):
    """By spot number, x, y and D′ of some of the six `PLACES`."""
    return {
        number: (PLACES[protein][0] + shift, PLACES[protein][1], 10.0 * (protein + 1) + shift)
        for number, protein in enumerate(proteins, start=1)
    }


def ssf(name, spots):
    rows = (
        element(
            "Spot",
            id=n,
            area=9,
            intensity=d + 1,
            normalised_volume=d,
            pixel_x_coord=x,
            pixel_y_coord=y,
        )
        for n, (x, y, d) in spots.items()
    )
    return element("SSF", element("Sample_parameters", Sample_Name=name), *rows)


def pspot(r_spots, s_spots, r, s, code, **more):
    fields = {}
    for side, spots, number in (("R", r_spots, r), ("S", s_spots, s)):
        values = (number, *spots.get(number, (0, 0, 0)))
        tags = ("spotNbr", "xLM", "yLM", "dPrime")
        fields |= {f"{side}_{tag}": value for tag, value in zip(tags, values, strict=True)}
    return element("Pspot", **fields, PairingCode=code, **more)


def spf(rsample, sample, spots, pairs):
    """`spots` has each sample's, and `pairs` the two numbers of each sure pair."""
    r, s = spots[rsample], spots[sample]
    rows = [(*pair, "S") for pair in pairs]
    rows += [(n, 0, "U") for n in r if n not in [pair[0] for pair in pairs]]
    rows += [(0, n, "U") for n in s if n not in [pair[1] for pair in pairs]]
    sides = element("Rsample", Sample_Name=rsample), element("Sample", Sample_Name=sample)
    return element(
        "SPF", element("Pairing_parameters", *sides), *(pspot(r, s, *row) for row in rows)
    )


SPOTS = {
    "a": spots_of([0, 1, 2, 3]),
    "b": spots_of([3, 2, 1, 0, 4], 5),
    "c": spots_of([0, 1, 2, 4], 9),
}


def small_project():
    """Three samples with five proteins, of which the Rsample lacks one."""
    entries = [
        element("SampleEntry", Sample=name, Rsample="a", PixWidth=256, Study=study, Shelf="µ 4")
        for name, study in zip(SPOTS, ["cold", "cold", "hot & dry"], strict=True)
    ]
    landmarks = [
        element(
            "LandmarkSet",
            Sample=name,
            Rsample="a",
            lmNbr=n,
            xRsample=x,
            yRsample=y,
            xSample=x + shift,
            ySample=y,
        )
        for name, shift in (("b", 5), ("c", 9))
        for n, (x, y) in enumerate(PLACES[:3], start=1)
    ]
    return {
        "accession.xml": element("Accession", *entries, DatabaseName="small"),
        "landmark.xml": element("LandmarkDB", *landmarks),
        **{f"{name}-SSF.xml": ssf(name, own) for name, own in SPOTS.items()},
        "b-SPF.xml": spf("a", "b", SPOTS, [(1, 4), (2, 3), (3, 2), (4, 1)]),
        "c-SPF.xml": spf("a", "c", SPOTS, [(1, 1), (2, 2), (3, 3)]),
    }


def write(folder, files):
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


RSPOTS = ["a1 b4 c1", "a2 b3 c2", "a3 b2 c3", "a4 b1", "b5 c4"]


def only(*kinds):
    return {name: text for name, text in small_project().items() if any(k in name for k in kinds)}


CHAIN = {
    "b-SPF.xml": small_project()["b-SPF.xml"],
    "c-SPF.xml": spf("b", "c", SPOTS, [(4, 1), (3, 2), (2, 3), (5, 4)]),
}
