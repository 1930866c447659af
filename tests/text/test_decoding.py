"""Files in one code page, on computers that have another."""

# ruff: noqa: RUF001

import pytest

from o2pdb import O2pdbError, O2pdbWarning
from o2pdb.text.decoding import read_text

FOREIGN = [
    ("cp1251", "контроль опыт"),
    ("cp1251", "мышь1 крыса2 мРНК"),
    ("cp1251", "Ні Так"),
    ("koi8-r", "контроль стресс"),
    ("koi8-r", "Норма Опухоль"),
    ("cp866", "печень почка"),
    ("cp1253", "μάρτυρας θεραπεία"),
    ("cp1253", "ctrl TNFα"),
    ("cp1250", "kontrola léčba"),
    ("cp1250", "tělo před"),
    ("cp1250", "mięsień wątroba"),
    ("cp1250", "előtt után"),
    ("cp1254", "sağlıklı ilaçlı"),
    ("cp932", "対照 処理"),
    ("cp936", "对照 处理"),
    ("cp936", "小 大剂量 WT组"),
    ("cp949", "대조군 처리군 정상 종양"),
    ("cp950", "對照組 實驗組"),
    ("mac-roman", "traité contrôle"),
]
WESTERN = ["traité", "10 µM", "37°C", "Größe ±5", "l’été, première côte", "Cy™3 ®", "5 µm²"]
COMPUTERS = ("UTF-8", "cp1250", "cp1251", "cp1253", "cp932", "cp936", "cp949", "cp950")


@pytest.fixture
def read(tmp_path, monkeypatch):
    def read(words, page, computer):
        monkeypatch.setattr("locale.getencoding", lambda: computer)
        (path := tmp_path / "samples.csv").write_bytes(f"condition\r\n{words}".encode(page))
        return read_text(path).removeprefix("condition\n")

    return read


@pytest.mark.parametrize(("page", "words"), FOREIGN)
def test_another_script_is_read_where_it_was_saved_and_refused_elsewhere(read, page, words):
    words = words.replace(" ", "\n")
    for computer in {*COMPUTERS, page}:
        if computer == page and page not in ("koi8-r", "cp866", "mac-roman"):
            with pytest.warns(O2pdbWarning, match=f"Windows-{page[2:]}"):
                assert read(words, page, computer) == words
        else:
            with pytest.raises(O2pdbError, match=r"samples.csv, line [234]: .*CSV UTF-8"):
                pytest.fail(f"{computer}: {read(words, page, computer)}")


@pytest.mark.parametrize("computer", ["UTF-8", "cp1251", "cp932", "cp936"])
def test_western_text_is_read_anywhere(read, computer):
    for words in WESTERN:
        with pytest.warns(O2pdbWarning, match="line 2"):
            assert read(words, "cp1252", computer) == words


@pytest.mark.parametrize(("page", "word"), [("cp1251", "К1"), ("cp1253", "β-actin"), ("gbk", "男")])
def test_one_foreign_letter_is_not_taken_for_a_western_one(read, page, word):
    with pytest.raises(O2pdbError, match="line 2"):
        read(word, page, "cp1252")


def test_what_makes_sense_in_both_pages_is_refused(read):
    with pytest.raises(O2pdbError, match=r"unclear.*'pęcherz'"):
        read("pęcherz", "cp1250", "cp1250")
