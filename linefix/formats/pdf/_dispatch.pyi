from collections.abc import Callable
from typing import Any

class Dispatcher:
    """Calls `handlers[word](reader, operator)`, and keeps the reader's `_state` and `_matrix` up to date."""

    def __init__(
        self, reader: Any, placement: Any, handlers: dict[str, Callable[[Any, Any], None]]
    ) -> None: ...
    def run(self, page_pt: tuple[float, float] | None = None, culls: bool = False) -> None:
        """Given the page's size, it joins strokes, through the reader's `_can_join` and `_run_of_paths`.

        With `culls` it also joins small outlined shapes, and offers paths off the page to `_skip`.
        """
