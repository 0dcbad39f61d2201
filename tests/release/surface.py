"""The public surface as JSON. Run it as a script in a release to record that release."""

import dataclasses
import enum
import inspect
import json
import typing

import click

import halftone
import linefix
from linefix.cli import linefix as cli


def arguments(function):
    """The positional arguments in order, and every keyword."""
    positional, keywords = [], set()
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.VAR_KEYWORD:
            keywords |= further_keywords(function, parameter) if inspect.isfunction(function) else set()
        elif name != "self" and parameter.kind is not parameter.VAR_POSITIONAL:
            keywords.add(name)
            positional += [name] * (parameter.kind is not parameter.KEYWORD_ONLY)
    return {"positional": positional, "keywords": sorted(keywords)}


def further_keywords(function, parameter):
    if "Unpack" in str(parameter.annotation):
        return set(typing.get_args(eval(parameter.annotation, function.__globals__))[0].__optional_keys__)
    from linefix.options import options_of

    return set(options_of(function.__name__))


def described(thing):
    if not inspect.isclass(thing):
        return arguments(thing)
    if issubclass(thing, BaseException):
        return {"bases": [base.__name__ for base in thing.__mro__]}
    if issubclass(thing, enum.Enum):
        return {"members": [f"{member.name}={member.value}" for member in thing]}
    fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
    members = sorted({name for name in (*dir(thing), *fields) if not name.startswith("_")})
    return {"members": members, **arguments(thing.__init__)}


def flags(command, path="linefix"):
    found = {}
    for parameter in command.params:
        for flag in (*parameter.opts, *parameter.secondary_opts):
            if flag.startswith("-"):
                found[f"{path} {flag}"] = {"choices": list(map(str, getattr(parameter.type, "choices", ())))}
    if isinstance(command, click.Group):
        for name in command.list_commands(None):
            found |= flags(command.get_command(None, name), f"{path} {name}")
    return found


def surface():
    names = {
        f"{package.__name__}.{name}": described(getattr(package, name))
        for package in (linefix, halftone)
        for name in package.__all__
    }
    return names | flags(cli)


if __name__ == "__main__":
    rows = (f"{json.dumps(name)}: {json.dumps(entry)}" for name, entry in surface().items())
    print("{\n" + ",\n".join(rows) + "\n}")
