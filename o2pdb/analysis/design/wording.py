"""A design in words that could go into a methods section."""

from collections.abc import Mapping
from typing import Any

from o2pdb.analysis.design.effects import Effect
from o2pdb.analysis.design.groups import ALL
from o2pdb.analysis.design.selection import Selection
from o2pdb.text.words import counted, joined

_NORMALIZATIONS = {
    "none": "not normalised",
    "total": "normalised to each sample's total",
    "median-ratio": "normalised by each sample's median ratio to the spots' geometric means",
    "local": (
        "normalised by a robust factor per sample and, where a gel's staining was uneven, by a "
        "smooth surface through its spots' log ratios to their means"
    ),
    "quantile": "quantile-normalised on the log scale",
    "loess": "normalised by loess against the spots' mean log quantities",
    "reference": "normalised by each sample's median ratio over the reference spots",
}


def normalization_words(text: str) -> str:
    method, _, listed = text.partition(":")
    words = _NORMALIZATIONS.get(method, f"normalised by the method {method}")
    return f"{words} ({listed})" if listed else words


def material(selection: Selection) -> str:
    """Such as "control (4 specimens on 8 gels) and treated (...), where sex is f"."""
    question, noun = selection.question, selection.noun

    def size(columns: Any) -> str:
        gels = selection.count_gels(columns)
        if len(selection.gels) == len(selection.matrix.samples):
            return f"n = {gels}"
        return f"{counted(len(columns), 'specimen')}, {counted(gels, noun)}"

    is_parted = question.interaction and not question.trend
    groups = selection.conditions if is_parted else selection.compared
    word = f"{question.by} " if question.by else ""
    text = joined(
        [f"{word * (name != ALL)}{name} ({size(own)})" for name, own in groups.items()],
        "; " if question.interaction else ", ",
    )
    subset = [f"{name} {joined(list(own), last='or')}" for name, own in question.where.items()]
    return text + f", all with {joined(subset)}" * bool(subset)


def values(selection: Selection) -> str:
    """Such as "log2 quantities, normalised by ..., and averaged over each specimen's gels"."""
    averaged = f", then averaged over each specimen's {selection.noun}s"
    is_averaged = len(selection.gels) > len(selection.matrix.samples)
    how = normalization_words(selection.parameters["normalization"])
    return f"log2 quantities ({how}{averaged * is_averaged})"


def effect_words(selection: Selection, effect: Effect) -> dict[str, Any]:
    """What `log2_fold_change` holds, its unit, and what a positive and a negative one mean."""
    question, groups = selection.question, list(selection.compared)
    word, is_one = f"{question.by} " * bool(question.by), len(effect.ends) == 1
    unit = "log2 fold change"
    if question.trend:
        per = effect.unit or f"unit of {question.trend}"
        unit, subject = f"log2 fold change per {per}", f"the slope against {question.trend}"
        directions = [f"{verb} with {question.trend}" for verb in ("rises", "falls")]
    elif len(groups) == 2:
        subject = f"{word}{groups[1]} over {word}{groups[0]}"
        directions = [f"more in {word}{name}" for name in reversed(groups)]
    else:
        subject, directions = "the highest group over the lowest", []
    if column := question.interaction:
        low, high = effect.ends[0]
        subject = (
            subject if question.trend else "the change" + f" of {subject}" * (len(groups) == 2)
        )
        unit = f"difference in {unit}"
        directions = [f"more positive with {column} {name}" for name in (high, low)]
        if is_one:
            subject = f"{subject} with {column} {high}, less that with {column} {low}"
        else:
            subject = f"{subject} where it is highest by {column}, less that where it is lowest"
    return {"effect": subject, "unit": unit, "directions": directions * is_one}


def comparison(selection: Selection, used: Mapping[str, Any], is_tested: bool) -> str:
    question = selection.question
    if question.trend:
        deed = f"were regressed on {question.trend} in {material(selection)}"
    else:
        deed = f"were compared between {material(selection)}"
    if question.interaction:
        deed += f", testing for an interaction with {question.interaction}"
    test = f", by {_test(used)}" if is_tested else ", without a test"
    effect = f"the effect is {used['effect']} ({used['unit']})"
    return f"The {values(selection)} {deed}{test}; {effect}."


def _test(used: Mapping[str, Any]) -> str:
    test, paired = used["test"], used["paired"]
    if test == "presence":
        return "Fisher's exact test of each spot's presence"
    if test == "welch":
        return f"the paired t-test, with pairs by {paired}" if paired else "Welch's t-test"
    if test == "wilcoxon":
        kind = f"signed-rank test, with pairs by {paired}" if paired else "rank-sum test"
        return f"Wilcoxon's {kind}"
    words = f"a moderated {'t' if used['directions'] else 'F'}-test (the empirical Bayes method of "
    words += "limma" + ", with an intensity trend" * test.endswith("trend")
    if isinstance(prior_df := used.get("prior_df"), float):
        words += f"; {prior_df:.1f} prior degrees of freedom"
    terms = [f"pairs by {paired}"] * bool(paired) + used["batches"] + used["covariates"]
    if column := used.get("repeated"):
        found = f"{used['sources']} in all; correlation {used['correlation']:.2f}"
        terms.append(f"repeated measures of each {column} ({found})")
    return f"{words}), allowing for {joined(terms)}" if terms else f"{words})"
