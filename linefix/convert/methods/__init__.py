"""The conversion methods: a module for each name in `linefix.methods`, with its class as `METHOD`."""

from __future__ import annotations

from importlib import import_module

from linefix.convert.methods.base import Method

WIDTH_THEN_DASH = "width_then_dash"


def method_class(name: str) -> type[Method]:
    found: type[Method] = import_module(f"{__name__}.{name}").METHOD
    return found


def steps_of(names: tuple[str, ...]) -> list[str]:
    """The modules that run a chain of methods. `width,dash` is one, so that the colour is rounded once."""
    return ",".join(names).replace("width,dash", WIDTH_THEN_DASH).split(",")
