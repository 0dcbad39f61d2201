"""An edited tree as bytes, stored the way its file was."""

from __future__ import annotations

import gzip
import zlib

from lxml import etree

from linefix.formats.svg.source import MARK, Tree

_BLANK_SEAL = f' {MARK}=""'


def sealed(tree: Tree, job: str) -> bytes:
    """The file, with a note on its root that the drawing, exactly as it stands, is the outcome of `job`."""
    body, checksum = _unsealed(tree, job)
    text = tree.prolog + body.replace(_BLANK_SEAL, f' {MARK}="{checksum}"', 1) + tree.epilog
    data = tree.bom + text.replace("\n", tree.newline).encode(tree.encoding, "xmlcharrefreplace")
    return gzip.compress(data, compresslevel=6, mtime=0) if tree.gzipped else data


def is_sealed(tree: Tree, job: str) -> bool:
    """Whether `job` made this drawing, and nothing has changed it since."""
    found = tree.root.get(MARK)
    if found is None:
        return False
    _, due = _unsealed(tree, job)
    tree.root.set(MARK, found)
    return found == due


def _unsealed(tree: Tree, job: str) -> tuple[str, str]:
    """Blank the seal. Gives the root's text, and the checksum that would seal it."""
    tree.root.set(MARK, "")
    body = etree.tostring(tree.root, encoding="unicode", with_tail=False)
    return body, f"{zlib.crc32(body.encode(), zlib.crc32(job.encode(errors='replace'))):08x}"
