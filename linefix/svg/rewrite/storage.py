"""An edited tree as bytes, stored the way its file was."""

from __future__ import annotations

import gzip
import zlib

from lxml import etree

from linefix.svg.source import MARK, Tree


def stored(tree: Tree) -> bytes:
    text = tree.prolog + etree.tostring(tree.root, encoding="unicode", with_tail=False) + tree.epilog
    data = tree.bom + text.replace("\n", tree.newline).encode(tree.encoding, "xmlcharrefreplace")
    return gzip.compress(data, compresslevel=6, mtime=0) if tree.gzipped else data


def seal(tree: Tree, job: str) -> None:
    """Note on the root that the drawing, exactly as it stands, is the outcome of `job`."""
    tree.root.set(MARK, "")
    checksum = zlib.crc32(
        etree.tostring(tree.root, with_tail=False), zlib.crc32(job.encode(errors="replace"))
    )
    tree.root.set(MARK, f"{checksum:08x}")


def is_sealed(tree: Tree, job: str) -> bool:
    """Whether `job` made this drawing, and nothing has changed it since."""
    found = tree.root.get(MARK)
    if found is None:
        return False
    seal(tree, job)
    due = tree.root.get(MARK)
    tree.root.set(MARK, found)
    return found == due
