"""Choose the place that a proof opens on, and the tiles to keep around the table's places."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import Any

from linefix.jobs.check.damage import Problem
from linefix.jobs.proof.page_images import TILE_PX, Cell, PageImages, Rank
from linefix.jobs.proof.rows import Row

_ROWS_COMPARED = 4  # the worst rows, among whose places the proof opens
_CLOSE_UP_TILES = 0.4  # half of what a close-up shows
_READING_TILES = 1.2  # and of what the view at reading distance shows


def tile_ranks(rows: list[Row], dpi: int) -> dict[Cell, Rank]:
    """The tiles that come into view when a row is chosen."""
    likely = [rows[row]["places"][place] for row, place in _candidates(rows)]
    firsts = [row["places"][0] for row in rows]
    others = [place for row in rows for place in row["places"][1:]]
    wanted = (
        (Rank.AT_PLACE, firsts, 0.0),
        (Rank.NEAR_PLACE, firsts + likely, _CLOSE_UP_TILES),
        (Rank.AROUND_WORST, likely, _READING_TILES),
        (Rank.AT_OTHER_PLACE, others, _CLOSE_UP_TILES),
        (Rank.AROUND_PLACE, firsts, _READING_TILES),
    )
    return {cell: rank for rank, places, reach in reversed(wanted) for cell in _cells(places, reach, dpi)}


def worst_place(rows: list[Row], images: PageImages, dpi: int) -> dict[str, Any] | None:
    """Of the lines with the worst problem, the place where correction changes the print most."""

    def change(candidate: tuple[int, int]) -> float:
        place = rows[candidate[0]]["places"][candidate[1]]
        return images.change_near(place["x"] * dpi / 72, place["y"] * dpi / 72)

    def shown(candidate: tuple[int, int]) -> bool:
        return next(_cells([rows[candidate[0]]["places"][candidate[1]]], 0, dpi)) in images.tiles

    best = max(_candidates(rows), key=lambda each: (shown(each), change(each)), default=None)
    if best is None:
        return None
    rank = Problem(rows[best[0]]["problem"]).rank
    return {"row": best[0], "place": best[1], "rank": rank, "change": round(change(best), 2)}


def _candidates(rows: list[Row]) -> list[tuple[int, int]]:
    """Row and place. Rows come with the worst first."""
    worst = [row for row in rows[:_ROWS_COMPARED] if row["problem"] and row["problem"] == rows[0]["problem"]]
    return [(number, place) for number, row in enumerate(worst) for place in range(len(row["places"]))]


def _cells(places: list[dict[str, Any]], reach: float, dpi: int) -> Iterator[Cell]:
    for place in places:
        x, y = (place[axis] * dpi / 72 / TILE_PX for axis in "xy")
        yield from product(
            range(int(x - reach), int(x + reach) + 1), range(int(y - reach), int(y + reach) + 1)
        )
