from collections import OrderedDict
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pytest

from o2pdb.kernels import memory


@dataclass(frozen=True)
class Holder:
    values: np.ndarray
    name: str = ""


@pytest.fixture
def work(monkeypatch):
    """A remembered function whose result, of 100 bytes, tells which of its calls made it."""
    monkeypatch.setattr(memory, "_kept", OrderedDict())
    calls = iter(range(255))
    return memory.remembered(
        lambda first, second=0, *, aid=None: np.full(100, next(calls), np.uint8)
    )


def test_equal_arguments_are_worked_on_once_whatever_the_aids(work):
    grid = np.arange(6.0).reshape(2, 3)
    first = work(Holder(grid), [1, "a"], aid=object())
    assert work(Holder(np.asfortranarray(grid)), [np.int64(1), "a"]) is first


def test_arguments_that_differ_in_any_way_are_told_apart(work):
    zeros = np.zeros(4)
    work(holder := Holder(zeros))
    arguments = [
        *(zeros, zeros.reshape(2, 2), zeros.astype(int), np.array([0, 0, 0, 1e-300])),
        *(1, 1.0, True, "1", b"1", Path("1"), None, "None"),
        *(["ab", "c"], ["a", "bc"], [["ab"], "c"]),
        *(replace(holder, name="x"), replace(holder, values=zeros + 1)),
    ]
    assert [work(each)[0] for each in arguments] == list(range(1, len(arguments) + 1))


def test_an_argument_counts_also_if_it_is_named_or_left_out(work):
    results = work(1), work(1, second=5), work(1, 5), work(second=0, first=1)
    assert [each[0] for each in results] == [0, 1, 1, 0]


def test_what_was_not_used_for_longest_is_forgotten(work, monkeypatch):
    monkeypatch.setattr(memory, "_ROOM", 250)
    assert [work(each)[0] for each in "abacab"] == [0, 1, 0, 2, 0, 3]


@pytest.mark.parametrize("argument", [object(), np.array([None]), {1}])
def test_an_argument_whose_content_is_unknown_is_refused(work, argument):
    with pytest.raises(TypeError, match="cannot be remembered"):
        work(argument)
