"""Put the proof's page, style, script and data into one HTML file."""

from __future__ import annotations

import base64
import hashlib
import html
import json
from collections.abc import Iterable
from importlib.resources import files
from string import Template


def html_file(name: str, facts: object, pages: Iterable[object]) -> str:
    """Its security policy lets only our own style and script run, and fetches nothing."""
    page, style, script = (
        files(__package__).joinpath(f"proof.{kind}").read_text("utf-8") for kind in ("html", "css", "js")
    )
    hashes = {
        f"{kind}_hash": base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()
        for kind, text in (("style", style), ("script", script))
    }
    data = "\n".join([_data("facts", facts), *(_data("page", each) for each in pages)])
    return Template(page).substitute(hashes, title=html.escape(name), style=style, script=script, data=data)


def _data(kind: str, value: object) -> str:
    """JSON in an element that no name from the document can break out of."""
    text = json.dumps(value, separators=(",", ":")).replace("<", "\\u003c")
    return f'<script type="application/json" class="{kind}">{text}</script>'
