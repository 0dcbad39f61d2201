"""Records that are made the quick way behave like any others."""

import pickle
import sys
from dataclasses import FrozenInstanceError, dataclass, field, replace
from typing import NamedTuple

import pytest

from render._records import quick
from render.displaylist import Pen


@quick
class Pair(NamedTuple):
    first: object
    second: int = 2


@quick
@dataclass(frozen=True, slots=True)
class Bag:
    first: object
    second: list = field(default_factory=list)


def test_arguments_and_defaults_reach_their_fields():
    pen = Pen(2.0, dash=(1.0, 3.0), cap="round")
    assert (pen.width, pen.cap, pen.join, pen.dash, pen.dash_phase) == (
        2.0,
        "round",
        "miter",
        (1.0, 3.0),
        0.0,
    )
    assert pickle.loads(pickle.dumps(pen)) == replace(pen) == pen
    assert (Pair(1), Pair(second=4, first=3), type(Pair(1))) == ((1, 2), (3, 4), Pair)
    assert Bag(1).second == [] and Bag(1).second is not Bag(1).second
    with pytest.raises(FrozenInstanceError):
        pen.width = 1.0


@pytest.mark.parametrize("kind", [Pair, Bag])
@pytest.mark.parametrize(
    ("given", "named"), [((), {}), ((1, 2, 3), {}), ((1,), {"first": 1}), ((1,), {"x": 1})]
)
def test_wrong_arguments_are_refused(kind, given, named):
    with pytest.raises(TypeError):
        kind(*given, **named)


@pytest.mark.parametrize("kind", [Pair, Bag])
def test_a_record_holds_its_values_and_lets_them_go(kind):
    value = object()
    before = sys.getrefcount(value)
    records = [kind(value, second=value) for _ in range(5)]
    assert sys.getrefcount(value) == before + 10
    del records
    assert sys.getrefcount(value) == before


def test_a_class_that_checks_its_arguments_is_refused():
    @dataclass(frozen=True, slots=True)
    class Checked:
        def __post_init__(self):
            raise ValueError

    with pytest.raises(TypeError, match="more than store"):
        quick(Checked)
