"""Telling Western European text from what other code pages become when they are read as it."""

# ruff: noqa: RUF001, RUF003

import re

_LOWER, _UPPER = "a-zß-öø-ÿœšž", "A-ZÀ-ÖØ-ÞŒŠŽ"
_LETTER, _CONSONANT = f"[{_LOWER}{_UPPER}]", "[b-df-hj-np-tv-xzç]"
_END = f"(?!{_LETTER})"

# Where each character stands. Most limits keep out the letter that a Central European, Baltic or
# Turkish page has for the same byte: è is č, ø is ř, ñ is ń, õ is ő, ³ is ł, º is ş.
_PLACES = (
    "[áäéíóöúüåßšž]",
    f"[âôî](?={_CONSONANT})",
    "(?<=[aeiouáé])[ëï]|(?<=[a-z])ô",
    "ç(?=[aouãõâéêóú])",
    f"(?:[àò]|(?<=[ds])ì|(?<=[inot])ù|(?<=[fhot])è|(?<=[cuv])ê|(?<![a-z])è){_END}",
    f"[àò](?!k)(?={_CONSONANT})",
    f"(?<![aeoyáéíóú])è(?=(?:[bcdfglmnprstvz]|[bcdfgptv][lr]|ch|gn|qu)e|s{_END}|n[ct]|[dlmrst]i)",
    "(?<!i)ê(?=[mt][eé]|m\\b|tr|nc|n[ei]|[lv][eé]|ch[eé]|[sq]|t\\b|ts)",
    "(?<=[aeiouáéíóú])ñ(?=[aeiouáéíóú])",
    "ã(?=[oe])|(?<=[çh])ã|õ(?=es)",
    "(?<=[aemos])û(?=[nrt])|(?<=r)û(?=l)|(?<=d)û",
    "(?<![aeiouyáó])æ(?![aeiouí])|(?<=[ei])æ(?=r)",
    "(?<![aeiouáí])ø(?![aeiouáéí])|(?<=[js])ø",
    "œ(?=u|il|[ds][eèéot]|t[au])",
    f"(?:(?<=[0-9n.])|(?<!{_LETTER}))[ºª](?![a-bd-z]|c[a-z])",
    f"(?:(?<=[0-9 )-])|(?<=m)(?<![a-z]{{2}}m))[¹³]{_END}",
    f"[²½¼¾‰§£€®™©]{_END}",
    f"(?<!{_LETTER})[¿¡](?={_LETTER}{{2}})",
    "°(?![a-z]{2})",
    "[µ±×÷·´–—‘’“”„«»•…\xa0]",
)
_KNOWN = re.compile("|".join(_PLACES))
_WORD = re.compile(f"{_LETTER}+")
_ALONE = re.compile(  # letters that are words or signs by themselves
    f"(?<!{_LETTER})(?:[éü]{_END}|[àèÀ](?= [a-z0-9]))|(?<=[0-9 (])Å(?![0-9]){_END}"
    "|(?<=[0-9-])ß|ß(?=[0-9-])"
)
_ODD = re.compile(
    # Capitals and small letters in disorder, as in TNFá for TNFα.
    f"[{_LOWER}][À-ÖØ-Þ]|[{_UPPER}]{{2}}[à-öø-ÿ]|(?<![{_LOWER}])[à-öø-ÿšž][{_UPPER}]"
    f"|(?<!{_LETTER})[À-ÖØ-Þ][a-z]+[A-Z]{_END}|[ŠŽ](?![a-z]{{2}})"
    # Signs in a row, which is what the two bytes of an East Asian character tend to be.
    "|(?![\xa0’“«„¿¡])[^\0-\x7fÀ-ÖØ-öø-ÿœšž][^\0-\x7f\xa0”»–’]"
    "|[\xa0’“«„¿¡][^\0-\x7f\xa0éÉàÀêµ°±€»–äöüÄÖÜ]"
)


def is_western(text: str) -> bool:
    """Whether every accented letter and sign stands where some Western language would put it."""
    return (
        all(re.search("[a-zA-Z]", word) for word in _WORD.findall(_ALONE.sub("x", text)))
        and not _ODD.search(text)
        and _KNOWN.sub("", text.lower()).isascii()
    )
