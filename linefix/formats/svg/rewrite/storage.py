"""Serialize and seal an edited tree, in its file's own encoding and compression."""

from __future__ import annotations

import gzip

from lxml import etree

from linefix.formats.seal import Seal, svg_version_1
from linefix.formats.svg.source import MARK, Tree

_BLANK_SEAL = f' {MARK}=""'


def sealed(tree: Tree, seal: Seal) -> bytes:
    """The file, with the seal on its root."""
    body = _unsealed(tree)
    text = tree.prolog + body.replace(_BLANK_SEAL, f' {MARK}="{seal.stamp(body.encode())}"', 1) + tree.epilog
    data = tree.bom + text.replace("\n", tree.newline).encode(tree.encoding, "xmlcharrefreplace")
    return gzip.compress(data, compresslevel=6, mtime=0) if tree.gzipped else data


def is_sealed(tree: Tree, seal: Seal) -> bool:
    """Whether the settings of `seal` made this drawing, and nothing has changed it since."""
    stored = tree.root.get(MARK)
    if stored is None:
        return False
    body = _unsealed(tree)
    tree.root.set(MARK, stored)
    return seal.matches(stored, body.encode(), svg_version_1)


def _unsealed(tree: Tree) -> str:
    """Blank the seal, and serialize the root."""
    tree.root.set(MARK, "")
    return etree.tostring(tree.root, encoding="unicode", with_tail=False)
