"""Whatever the last release offered can still be reached, and called as it was."""

import inspect
from pathlib import Path

import pytest

import mortice

RECORD = Path(__file__).parents[3] / "xtask/released/python.txt"


@pytest.mark.parametrize("line", RECORD.read_text().splitlines())
def test_a_released_name_takes_its_parameters(line):
    path, *parameters = line.split()
    name, _, member = path.partition(".")
    owner = getattr(mortice, name)
    if name == "Options" and member:
        assert member in owner.__annotations__
        return
    item = getattr(owner, member) if member else owner
    if parameters:
        today = [each for each in inspect.signature(item).parameters.values() if each.name != "self"]
        assert [each.name for each in today[: len(parameters)]] == parameters
        assert all(each.kind == each.POSITIONAL_OR_KEYWORD for each in today[: len(parameters)])
        added = today[len(parameters) :]
        assert all(
            each.default is not each.empty or each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD) for each in added
        )
