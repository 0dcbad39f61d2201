"""The paper that a printer offers, and the choice of a sheet for a job."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass

from halftone.errors import SettingError
from linefix.ipp.codec import Attributes, Fields, Tag
from linefix.units import PAPERS_PT, PT_PER_MM
from render.writers.media import media_name, media_size_pt, same_sheet

Size = tuple[float, float]

_EDGES = ("left", "top", "right", "bottom")
_COLLECTIONS = ("media-col-ready", "media-col-default", "media-col-database")
_PT_PER_UNIT = PT_PER_MM / 100  # IPP's lengths are in hundredths of a millimetre
_SIDE_RANGE_PT = (PT_PER_MM, 10_000 * PT_PER_MM)  # outside it, a size is a placeholder, as for an uncut roll
_MOST_LISTED = 12  # sizes, in a message
_USUAL_MARGIN_PT = 18.0  # for a printer that states none; few need more than a quarter of an inch

PAPER_ATTRIBUTES = (
    *("media-default", "media-ready", "media-supported", *_COLLECTIONS),
    *(f"media-{edge}-margin-supported" for edge in _EDGES),
)


@dataclass(frozen=True, slots=True)
class Paper:
    """A sheet as it is fed. `keyword` is the printer's name for it, if it has one."""

    size_pt: Size
    keyword: str = ""

    @property
    def label(self) -> str:
        """A short name for a person, such as A4."""
        for name, size in PAPERS_PT.items():
            if same_sheet(size, self.size_pt):
                return name.capitalize()
        name = self.keyword if media_size_pt(self.keyword) else media_name(*self.size_pt)
        return name.rpartition("_")[2]

    @property
    def ticket(self) -> Fields:
        if self.keyword:
            return {"media": (Tag.KEYWORD, self.keyword)}
        sides = zip("xy", self.size_pt, strict=True)
        size = {f"{axis}-dimension": (Tag.INTEGER, round(side / _PT_PER_UNIT)) for axis, side in sides}
        return {"media-col": (Tag.COLLECTION, {"media-size": (Tag.COLLECTION, size)})}


class PaperOffer:
    def __init__(self, attributes: Attributes) -> None:
        self._attributes = attributes
        self._supported = _named(attributes.every("media-supported", str))
        self._default = self._papers("media-default", "media-col-default")
        self.loaded = self._papers("media-ready", "media-col-ready")

    def choose(self, asked_pt: Size | None, page_pt: Size) -> Paper:
        """The paper asked for; else the page's size if it is at hand; else the printer's usual paper."""
        if asked_pt:
            paper = self._offered(asked_pt)
            if paper is None:
                labels = dict.fromkeys(each.label for each in self._supported)
                names = ", ".join(sorted(labels, key=lambda label: label[0].isdigit())[:_MOST_LISTED])
                raise SettingError(f"the printer takes no {Paper(asked_pt).label} paper. Use one of {names}.")
            return paper
        usual = [each for each in self._default if self.is_loaded(each)] or self.loaded
        at_hand = _of_size([*self._default, *self.loaded], page_pt)
        return at_hand or next(iter(usual), None) or self._offered(page_pt) or self._supported[0]

    def is_loaded(self, paper: Paper) -> bool:
        """True also where the printer does not say."""
        return not self.loaded or _of_size(self.loaded, paper.size_pt) is not None

    def margins_pt(self, paper: Paper) -> tuple[float, float, float, float]:
        """Left, top, right and bottom. Margins of zero count only if the printer has no others."""
        collections = [each for name in _COLLECTIONS for each in self._attributes.every(name, Attributes)]
        suited = [
            each for each in collections if (size := _size_pt(each)) and same_sheet(size, paper.size_pt)
        ]

        def margin(edge: str) -> float:
            own = [value for each in suited for value in each.every(f"media-{edge}-margin", int) if value > 0]
            stated = own[:1] or self._attributes.every(f"media-{edge}-margin-supported", int)
            length_pt = max(0, *stated) * _PT_PER_UNIT if stated else _USUAL_MARGIN_PT
            return min(length_pt, min(paper.size_pt) / 4)

        left, top, right, bottom = map(margin, _EDGES)
        return left, top, right, bottom

    def _papers(self, names: str, collections: str) -> list[Paper]:
        sizes = [each.size_pt for each in _named(self._attributes.every(names, str))]
        sizes += filter(None, map(_size_pt, self._attributes.every(collections, Attributes)))
        exact = [each for each in self._supported if each.keyword in self._attributes.every(names, str)]
        return [_of_size([*exact, *self._supported], size) or Paper(size) for size in sizes]

    def _offered(self, size_pt: Size) -> Paper | None:
        if paper := _of_size([*self._default, *self.loaded, *self._supported], size_pt):
            return paper
        names = self._attributes.keywords("media-supported")
        limits = [media_size_pt(name) for name in names if re.match("(custom|roll)_max_", name)]
        for size in (sorted(size_pt), sorted(size_pt, reverse=True)):
            if not self._supported or any(
                most and size[0] <= most[0] and size[1] <= most[1] for most in limits
            ):
                return Paper((size[0], size[1]))
        return None


def _named(names: Iterable[str]) -> list[Paper]:
    """Old printers have names such as `iso-a4` and `na-letter-white`, which do not spell out the size."""
    papers = []
    for name in names:
        words = re.split("[-_ ]", name.lower())
        size = media_size_pt(name.lower()) or next(
            (PAPERS_PT[word] for word in words if word in PAPERS_PT), None
        )
        if size and _plausible(size) and words[1:2] not in (["min"], ["max"]):
            papers.append(Paper(size, name))
    return papers


def _size_pt(collection: Attributes) -> Size | None:
    size = collection.first("media-size", Attributes) or Attributes()
    across, down = ((size.first(f"{axis}-dimension", int) or 0) * _PT_PER_UNIT for axis in "xy")
    return (across, down) if _plausible((across, down)) else None


def _plausible(size_pt: Size) -> bool:
    return _SIDE_RANGE_PT[0] <= min(size_pt) and max(size_pt) <= _SIDE_RANGE_PT[1]


def _of_size(papers: Iterable[Paper], size_pt: Size) -> Paper | None:
    return next((paper for paper in papers if same_sheet(paper.size_pt, size_pt)), None)
