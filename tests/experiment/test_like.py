"""An entry that starts from an earlier one."""

import pytest

import baranov
from tests.support import run, small

FIRST = {"use": "hockey-stick", "label": "First", "max_f": 0.5, "interval": 3}


def test_it_is_the_earlier_entry_with_its_own_keys():
    second, third = {"label": "second", "max_f": 0.8}, {"label": "third", "interval": 1}
    short = [FIRST, second | {"like": "first"}, third | {"like": "second"}]
    whole = [FIRST, FIRST | second, FIRST | second | third]
    assert run(small(rule=short)).summary().equals(run(small(rule=whole)).summary())


@pytest.mark.parametrize(
    ("entry", "problem"),
    [({"like": "b", "label": "b"}, "earlier ones are: first"), ({"like": "first"}, "`label`")],
)
def test_a_mistake_is_named(entry, problem):
    with pytest.raises(baranov.InputError, match=problem):
        baranov.check(small(rule=[FIRST, entry]))
