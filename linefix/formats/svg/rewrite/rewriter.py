"""The rewriter: which edits the file can take, and the order of the passes that make them."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from linefix.formats.seal import Seal
from linefix.formats.svg.rewrite import storage
from linefix.formats.svg.rewrite.backup import Backup
from linefix.formats.svg.rewrite.editor import Editor
from linefix.formats.svg.rewrite.fit_to_paper import Size, View, fit_to_paper, is_on_paper
from linefix.formats.svg.rewrite.obstacles import Obstacles
from linefix.formats.svg.rewrite.variants import apply_edits
from linefix.formats.svg.source import MADE_FOR, Tree
from linefix.formats.svg.stylesheets import Stylesheet
from linefix.lines.atomic_groups import with_atomic_groups
from linefix.lines.records import Edit, ThinLine
from linefix.reasons import Reason


class Rewriter:
    """Edits `tree` in place: once, or again after `undo`.

    `data` is the file as it was stored. `size_px` and `view` are the drawing's own size and view box,
    before any paper. `read_sheet` reads the tree's style sheets afresh, linked ones too.
    """

    def __init__(
        self,
        tree: Tree,
        paper_pt: Size | None,
        *,
        data: bytes,
        size_px: Size,
        view: View | None,
        read_sheet: Callable[[], Stylesheet],
    ) -> None:
        self._tree, self._data, self._read_sheet = tree, data, read_sheet
        self._size_px, self._view, self._paper_pt = size_px, view, paper_pt
        self.changed = False
        self._backup: Backup | None = None

    def apply(self, edits: Sequence[Edit], seal: Seal) -> dict[ThinLine, str]:
        """Make the edits. Returns the lines that had to stay, each with its reason."""
        if storage.is_sealed(self._tree, seal):
            return {edit.line: Reason.SEALED for edit in edits}
        obstacles = Obstacles(self._tree)
        refused = {edit.line: reason for edit in edits if (reason := obstacles.of(edit))}
        refused = with_atomic_groups((edit.line for edit in edits), refused)
        if accepted := [edit for edit in edits if edit.line not in refused] if refused else edits:
            self._backup = self._backup or Backup(self._tree.root)
            editor = Editor(self._tree, self._read_sheet)
            apply_edits(accepted, editor)
            editor.restore_cascade()
            self._tree.root.set(MADE_FOR, seal.made_for)
            self.changed = True
        return refused

    def undo(self) -> None:
        if self._backup:
            self._backup.restore()
        self.changed = False

    def save(self, seal: Seal) -> bytes:
        if self._paper_pt and not is_on_paper(self._size_px, self._paper_pt):
            editor = Editor(self._tree, self._read_sheet)
            fit_to_paper(editor, self._size_px, self._view, self._paper_pt)
            editor.restore_cascade()
            self._paper_pt, self.changed = None, True
        return storage.sealed(self._tree, seal) if self.changed else self._data
