"""The table of options is the one source of flags, keywords and their checks."""

import pytest

import linefix
from linefix.cli import linefix as cli
from linefix.options import Kind, options_of
from linefix.options.table import OPTIONS
from linefix.settings import resolve

COMMANDS = ("fix", "print", "bands", "check", "proof", "render", "table", "target", "fit")
PAGE = b'<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>'


def test_no_command_has_a_name_twice():
    pairs = [
        (command, each.name) for each in OPTIONS for command in f"{each.commands} {each.unlisted}".split()
    ]
    assert len(set(pairs)) == len(pairs)
    assert {command for command, _ in pairs} == set(COMMANDS)


@pytest.mark.parametrize("command", ["fix", "print", "check", "proof", "render"])
def test_each_listed_option_is_a_flag(command):
    listed = {each.name for each in options_of(command).values() if command in each.commands.split()}
    assert listed <= {parameter.name for parameter in cli.get_command(None, command).params}


@pytest.mark.parametrize("command", ["fix", "print", "bands", "check", "proof", "render"])
def test_the_library_refuses_a_value_that_is_no_choice(command):
    for option in options_of(command).values():
        if option.kind in (Kind.CHOICE, Kind.SWITCH):
            with pytest.raises(linefix.SettingError, match="wavy"):
                getattr(linefix, command)(PAGE, **{option.name: "wavy"})


def test_an_option_overrides_its_profile_key():
    device = resolve({"ink_limit": 240, "screen": "fm", "bits": 2, "min_width": "2px"}).device
    assert (device.colour.ink_limit_percent, device.screen.name, device.screen.bits) == (240, "fm", 2)
    assert device.min_width_pt == pytest.approx(0.24)


def test_an_option_with_no_field_is_read_by_name():
    assert (resolve({"copies": 3})["copies"], resolve({})["copies"], resolve({})["format"]) == (3, 1, None)
