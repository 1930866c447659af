"""Choosing the code page of text that is not Unicode, or finding that this cannot be done.

Nearly any bytes decode in any page, and a table has too few words for statistics to name the right
one. So only two are considered, this computer's and the Western one, and a page is ruled out by one
cell that nobody would have typed in it.
"""

# ruff: noqa: RUF003

import locale
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Collection
from functools import cache

from o2pdb.text.western import is_western

WESTERN = "cp1252"
_ALPHABETS = {  # the accented letters of each language that is written in the page
    "cp1250": ("áčďěíňóřšťúůýž", "áčďíľňóôšťúýž", "ąćęłńóśźż", "áíóőúű", "čćđšž", "ăâîşţ", "çë"),
    "cp1254": ("âçğıîşû",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž", "õšž"),
}
_IN_LOANWORDS = "äéöüß"
_LATIN = (*_ALPHABETS, "cp1258")
_RUSSIAN, _GREEK = "оеаинтсрвлкмдпуіыья", "αοιετσνηυρπκμλςάέίόήβγδ"
_COMMONEST_LETTERS = {
    **dict.fromkeys(("cp1251", "koi8-r", "cp866"), _RUSSIAN),
    "cp1253": _GREEK,
}
# Each standard puts its everyday characters in a range of codes, and its signs in another.
_EVERYDAY_CODES = {
    "cp932": ((0x8140, 0x83D6), (0x889F, 0x9872)),
    "cp936": ((0xA1A1, 0xA3FE), (0xA6A1, 0xA6D8), (0xB0A1, 0xD7F9)),
    "cp949": ((0xA1A1, 0xA3FE), (0xA5A1, 0xA5F8), (0xB0A1, 0xC8FE)),
    "cp950": ((0xA140, 0xA373), (0xA440, 0xC67E)),
}
# The East Asian pages overlap so far that only what labs call their samples can tell them apart.
_OF_LABS = (
    "对對対照实實験验驗处處処理组組群样樣品正常肿腫瘤癌肝细細胞血清模型药藥대조군실험처리정상시료"
)
# Korean's commonest first consonants, vowels and last consonants.
_PLAIN_PARTS = set(unicodedata.normalize("NFD", "각낸덜렘몹붕사자차카타파하와외요우워위유으의이여"))
_USUAL_SHARE, _LAB_SHARE, _RARE_SHARE = 0.8, 0.1, 0.01  # of the letters in a text
_USUAL_ASCII = 60  # characters; a page of two bytes may swallow one
_LEAST_BYTES = 6
_LEAST_ODDS = 20  # on another page, to rule this computer's out
_RUN = re.compile(rb"[@-~]*[\x80-\xff][@-~\x80-\xff]*")  # a word, in any page
_WORD = re.compile(r"[^\W\d_µºª¹²³¼½¾]+")
_SIGN_IN_WORD = re.compile(r"[a-z][^\w\0-\x7f\xa0\u0300-\u036f–—\u2019·×±]+[a-z]")


def fitting_pages(cells: Collection[bytes]) -> list[str]:
    """The pages in which `cells` make sense, but for one that only reads them as another does."""
    readings: dict[tuple[str, ...], str] = {}
    for page in dict.fromkeys((own_page(), WESTERN)):
        if all(fits(cell, page) for cell in cells) and _fit_together(cells, page):
            readings.setdefault(tuple(cell.decode(page) for cell in cells), page)
    return list(readings.values())


def own_page() -> str:
    """The one in which this computer's programs save text, if it is a Windows one."""
    own = locale.getencoding().lower()
    return own if re.fullmatch(r"cp(125\d|874|932|936|949|950)", own) else WESTERN


def is_double_byte(page: str) -> bool:
    return page in _EVERYDAY_CODES


def fits(cell: bytes, page: str) -> bool:
    """Whether someone could have typed this cell in that page."""
    try:
        text = cell.decode(page)
    except UnicodeDecodeError:
        return False
    if page == WESTERN:
        return is_western(text)
    if is_double_byte(page):
        # An accent or µ swallows the letter after it, and makes a rare character in a Latin word.
        strays = re.findall(r"(?<![^\0-\x7f])[^\0-\x7f](?![^\0-\x7f])", text)
        return set(strays) <= _everyday(page) and not re.search(
            r"[a-z][^\0-\x7f][a-z]|[\x80-\x9f\ue000-\uf8ff\uff61-\uff9f]", text
        )
    words = (word for word in _WORD.findall(text) if not word.isascii())
    return all(_is_word(word, page) for word in words) and not _SIGN_IN_WORD.search(text)


def _is_word(word: str, page: str) -> bool:
    # With A and a for the ASCII letters, and O and o for the page's own.
    shape = "".join(("aA" if each.isascii() else "oO")[each.isupper()] for each in word)
    if page in _LATIN:
        return "a" in shape.lower() and not re.search("[ao]O|[AO]{2}o", shape)
    count = shape.lower().count("o")
    if page == "cp1253" and count < 3:  # as in TNFα and Δfur
        return not re.search("aa[oO]|a[oO]+a", shape)
    is_swapped = re.fullmatch("oO{4,}", shape)  # as KOI8-R's capitals are
    is_jumbled = re.search("[oO]oO|OOoo", shape)
    return not (is_swapped or is_jumbled) and (count == len(word) or count > 2)


def _fit_together(cells: Collection[bytes], page: str) -> bool:
    """Whether they are in one language, and not far likelier as text in another script."""
    words = b" ".join({each for cell in cells for each in _RUN.findall(cell)})
    if page in _ALPHABETS:
        letters = "".join(_WORD.findall(words.decode(page))).lower()
        used = {each for each in letters if each.isalpha() and not each.isascii()}
        return any(used <= {*each, *_IN_LOANWORDS} for each in _ALPHABETS[page])
    rivals = [*_COMMONEST_LETTERS, *_EVERYDAY_CODES]
    if page not in rivals:
        return True
    if is_double_byte(page) and len(words) < _LEAST_BYTES:  # any two bytes may pass for letters
        rivals = list(_EVERYDAY_CODES)
    bar = _log_likelihood(words, page) + math.log(_LEAST_ODDS)
    return not any(fits(words, each) and _log_likelihood(words, each) > bar for each in rivals)


def _log_likelihood(data: bytes, page: str) -> float:
    usual, everyday = _usual(page), _everyday(page)
    rest = _RARE_SHARE / (20_000 if is_double_byte(page) else 60)

    def chance(character: str) -> float:
        if character.isascii():
            return 1 / _USUAL_ASCII
        own = _USUAL_SHARE * (character in usual) / len(usual)
        own += _LAB_SHARE * (character in _OF_LABS) / len(_OF_LABS)
        return own + (1 - _USUAL_SHARE) * (character in everyday) / len(everyday) + rest

    counts = Counter(data.decode(page).lower())
    return sum(count * math.log(chance(each)) for each, count in counts.items())


@cache
def _usual(page: str) -> frozenset[str]:
    if page == "cp949":  # whose codes are all everyday Chinese ones too
        parts = ((each, unicodedata.normalize("NFD", each)) for each in _everyday(page))
        return frozenset(each for each, own in parts if _PLAIN_PARTS.issuperset(own))
    return frozenset(_COMMONEST_LETTERS.get(page) or _everyday(page))


@cache
def _everyday(page: str) -> frozenset[str]:
    if not is_double_byte(page):
        return frozenset(filter(str.islower, bytes(range(128, 256)).decode(page, "ignore")))
    codes = (code for low, high in _EVERYDAY_CODES[page] for code in range(low, high + 1))
    least = 0xA1 if page in ("cp936", "cp949") else 0x40  # lower second bytes were added later
    found = (code.to_bytes(2).decode(page, "replace") for code in codes if code & 0xFF >= least)
    return frozenset(each for each in found if len(each) == 1 and each != "\ufffd")
