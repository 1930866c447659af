"""The labels of rows that sum up a table's other rows."""

import re

_WORDS = (
    r"(sub|grand)?totals?|totale|totaal|totaux|sums?|summ[ea]|somm[ea]|suma|soma|gesamt(summe)?"
    r"|means?|averages?|avg|median|mittelwert|moyenne|promedio|media"
    r"|sd|sem|stdev|std|deviation|cv|min(imum)?|max(imum)?|count"
    r"|итого|всего|сумма|среднее|合计|合計|总计|總計|平均值?|합계|평균"
)
_SUMMARY = re.compile(rf"([^\W\d]+\W+)?({_WORDS})(\W+[^\W\d]+){{0,3}}\W*|[σ∑]")


def is_summary(label: str) -> bool:
    """As "Total", "Total volume" and "Column sum:" are. One with a number, "SD 1", is a name."""
    return bool(_SUMMARY.fullmatch(label.casefold().replace("_", " ").strip()))
