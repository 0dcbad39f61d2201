"""A job as CUPS or `ippeveprinter` hands it over: arguments, environment and PPD."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from linefix.cups.ppd import PDF, PWG, URF, Ppd, read_ppd


@dataclass(frozen=True, slots=True)
class Job:
    """Names of options are in lower case. `defaults` come from the administrator, `options` from anyone."""

    title: str
    path: Path | None  # None for standard input
    copies: str
    options: Mapping[str, str]
    defaults: Mapping[str, str]
    ppd: Ppd
    content_type: str
    final_type: str
    from_ipp: bool = False  # the caller is ippeveprinter
    arguments: Sequence[str] = ()  # the first five, for the filters that we run
    device_uri: str = ""

    def option(self, *names: str) -> tuple[str, str]:
        """The first of these that the job sets, or else that has a default, and its value."""
        for source in (self.options, self.defaults):
            for name in names:
                if source.get(name):
                    return name, source[name]
        return "", ""


def read_job(arguments: Sequence[str], environment: Mapping[str, str]) -> Job:
    """From `job user title copies options [file]`, or from the lone file name of `ippeveprinter`."""
    defaults = _prefixed(environment, "LINEFIX_", "linefix-")
    content_type = environment.get("CONTENT_TYPE", "").lower()
    if len(arguments) == 1:
        options = _prefixed(environment, "IPP_", "")
        # A job can bear an attribute of any name, so none of these may pass for the administrator's own.
        usual = {key.removesuffix("-default"): v for key, v in options.items() if key.endswith("-default")}
        defaults |= {key: value for key, value in usual.items() if not key.startswith("linefix-")}
        asked = environment.get("OUTPUT_TYPE", "").lower()
        final_type = PDF if "pdf" in asked else URF if asked == URF else PWG
        title, copies = options.get("job-name", "job"), options.get("copies", "1")
        return Job(
            title, Path(arguments[0]), copies, options, defaults, Ppd(), content_type, final_type, True
        )
    ppd = read_ppd(environment.get("PPD", ""))
    for keyword, choice, value in ppd.entries:
        if not choice and keyword.startswith(("default", "linefix-")):
            defaults[keyword.removeprefix("default")] = value
    path = Path(arguments[5]) if len(arguments) > 5 else None
    final_type = environment.get("FINAL_CONTENT_TYPE", "").lower()
    title, options = arguments[2] or "job", parse_options(arguments[4])
    job = Job(title, path, arguments[3], options, defaults, ppd, content_type, final_type)
    return replace(job, arguments=arguments[:5], device_uri=environment.get("DEVICE_URI", ""))


def _prefixed(environment: Mapping[str, str], prefix: str, replacement: str) -> dict[str, str]:
    return {
        replacement + name.removeprefix(prefix).lower().replace("_", "-"): value
        for name, value in environment.items()
        if name.startswith(prefix)
    }


def parse_options(text: str) -> dict[str, str]:
    """CUPS's `name=value` list. A bare `name` is true and `noname` is false."""
    options = {}
    for word in _words(text):
        name, equals, value = word.partition("=")
        name = name.lower()
        if not equals:
            name, value = (name[2:], "false") if name.startswith("no") else (name, "true")
        options[name] = value
    return options


def _words(text: str) -> Iterator[str]:
    """Split at spaces that are not quoted, escaped or inside a collection's braces."""
    word, quote, depth = "", "", 0
    characters = iter(text)
    for character in characters:
        if character == "\\":
            word += next(characters, "")
        elif character == quote:
            quote = ""
        elif not quote and character in "'\"":
            quote = character
        elif character.isspace() and not quote and not depth:
            if word:
                yield word
            word = ""
        else:
            if not quote:
                depth = max(0, depth + (character == "{") - (character == "}"))
            word += character
    if word:
        yield word
