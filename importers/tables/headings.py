"""What a heading suggests. The sample sheet and the user's options go before all of it."""

import re
from collections.abc import Callable, Sequence

from o2pdb.store.annotations import IDENTITY, field_name
from o2pdb.text.cells import key

_NUMBER = "(id|no|nr|nbr|num|number|name|label)"
# From the surest name for the spot's column to the least sure. A match joins the spots of gels.
_IDS = (
    r"rspot(id)?",
    rf"(master|match)(spot)?{_NUMBER}|(master|match)spot|groupid",
    rf"spots?{_NUMBER}?|ssp",
    rf"match|master|feature{_NUMBER}?",
    r"id|identifier|label",
    r"no|nr|number|index|row",
)
RSPOT_ID, MATCH_ID, SPOT_ID, ANY_ID = 0, 1, 2, 4  # ranks in it
_SAMPLES = (r"sample(name|id)?", r"gelname|gel(id)?|image(name)?", r"run|(raw)?file(name)?")
_VOLUME = r"(spot)?(vol(ume[ns]?)?|qty|quantity|abundances?|amount)"
# The measures that can be quantities, the best first. The program has normalised the first two.
_MEASURES = (
    rf"(norm(ali[sz]ed)?|standardi[sz]ed)({_VOLUME}|intensity)|{_VOLUME}norm(ali[sz]ed)?",
    rf"(max)?lfq(intensity)?|percent{_VOLUME}|{_VOLUME}percent",
    rf"(raw)?{_VOLUME}|integratedgr[ea]yvolumewithoutbackground",
    r"densityprime|norm(ali[sz]ed)?|reporterintensitycorrected|integrateddensity",
    r"(raw|reporter)?intensity|raw|density|signal|value|expression",
    r"(peak)?area|ibaq",
)
NORMALIZED, RAW = 1, 2  # the last rank of those, and that of the plain volume
_LOG = re.compile(r"(?<![a-z])(?:log[ _]?(2|10|e)(?![a-z0-9])|ln(?= ?\(| vol| int))", re.IGNORECASE)
_PLACE = "(?:pos|position|center|centre|centroid|coord|coordinate)?"
_POSITION = re.compile(
    rf"{_PLACE}([xy]){_PLACE}(?:px|pixels?|mm)?|(horizontal|vertical)position.*cent(?:er|re)"
)
_ORIGIN = (  # of a pI or a weight; the view stated_values reads them
    r"theo\w*?|calc\w*?|pred\w*?|nominal|db|database|sequence|exp(t|tl|erimental|ected)?|obs(erved)?"
    r"|meas(ured)?|app(arent)?|est(imated)?|gel"
)
_DESCRIBES = re.compile(
    rf"({_ORIGIN})?(protein)?(pi|isoelectricpoint|mw|mr|mass|mol(ecular)?(weight|mass|wt))"
    rf"((in)?k?da?|{_ORIGIN}){{0,2}}"
    r"|(anova|ttest|adj(usted)?)?([pq]val(ue)?|fdr|padj)|anova[pq]?|ttest|power"
    r"|(max)?(log2?)?(fold(change)?|fc)|ratio|sd|sem?|cv|total|sum|rank|min|max"
    r"|(mascot|protein)?score|(sequence|seq)?coverage|(unique|matched)?peptides|evalue"
    r"|area|vol(ume)?|quantity|intensity|density|charge|mz|rt|retentiontime"
)
# The same, as words among others: "p-value (t-test)", "Mean control".
_STATISTIC = re.compile(
    r"(?<![a-z0-9])([pq][ ._-]?val(ue)?s?|anova|t[ .-]?test|fold[ ._-]?change|log2?[ ._-]?fc|fdr"
    r"|mean|average|avg|median|st[ .]?dev|std[ .]?dev|coverage)(?![a-z0-9])"
    r"|^(fold\b|av\. )|\bscore$",
    re.IGNORECASE,
)
_PROTEIN = re.compile("accession|^gene|^protein|^description")
_IDENTIFIER = re.compile(r"(?i)(?<![a-z])(ids?|entrez|name|code)$")


def id_rank(heading: str) -> int | None:
    return _rank("no" if heading == "#" else key(heading), _IDS)


def names_spot(heading: str) -> bool:
    return id_rank(heading) in range(SPOT_ID + 1)


def best(header: Sequence[str], rank: Callable[[str], int | None]) -> int | None:
    """The first of the columns that have the lowest rank, if any has one."""
    ranked = (
        (own, column) for column, name in enumerate(header) if (own := rank(name)) is not None
    )
    return min(ranked, default=(0, None))[1]


def sample_rank(heading: str) -> int | None:
    """For a column whose cells name samples."""
    return _rank(key(heading), _SAMPLES)


def measure_rank(heading: str) -> int | None:
    plain = _LOG.sub("", heading).replace("%", "percent")
    ranks = (_rank(key(each), _MEASURES) for each in (plain, _without_remarks(plain)))
    return min((rank for rank in ranks if rank is not None), default=None)


def log_base(heading: str) -> str | None:
    """2, 10 or e, if it says that its values are such logarithms."""
    found = _LOG.search(heading)
    return found and (found[1] or "e").lower()


def axis_of(heading: str) -> str | None:
    """x or y, if a column of this name holds a position."""
    found = _POSITION.fullmatch(key(heading))
    return found and (found[1] or "xy"[found[2] == "vertical"])


def describes_spot(heading: str) -> bool:
    """Whether a column of this name holds a number that is no sample's quantity."""
    bare = _without_remarks(heading)  # but "Volume (gel 1)" is a sample
    is_known = _DESCRIBES.fullmatch(key(bare if measure_rank(bare) is None else heading))
    is_numbered = re.search(r"[a-z] \w+[ _-]\d+$", heading)  # as in "median nerve 2"
    return bool(is_known or axis_of(heading) or (_STATISTIC.search(heading) and not is_numbered))


def names_protein(heading: str) -> bool:
    return field_name(heading) in IDENTITY or bool(_PROTEIN.search(key(heading)))


def is_identifier(heading: str) -> bool:
    """Whether its cells are text, even where they look like numbers."""
    is_named = field_name(heading) in IDENTITY or _IDENTIFIER.search(heading)
    return bool(is_named or re.fullmatch(r"genes?|gi|ec|acc|.*accession.*", key(heading)))


def family(heading: str) -> str:
    """What the names of replicates have in common: "control #" of "Control 2" and "control B"."""
    return re.sub(r"\d+|(?<![^\W\d_])[^\W\d_](?![^\W\d_])", "#", heading.casefold())


def _without_remarks(heading: str) -> str:
    return re.sub(r"(?<=.)\s*[(\[].*[)\]]$", "", heading)


def _rank(name: str, patterns: tuple[str, ...]) -> int | None:
    return next((rank for rank, own in enumerate(patterns) if re.fullmatch(own, name)), None)
