"""What rewriting a page may change, kept so that it can be undone."""

from __future__ import annotations

from pikepdf import Dictionary, Stream

from linefix.formats.pdf.content_patches import StreamFactory
from linefix.formats.pdf.objects import copied
from linefix.formats.pdf.records import ParsedPage


class Backup:
    def __init__(self, page: Dictionary, parsed: ParsedPage, factory: StreamFactory) -> None:
        holders = [page, *(annotation.dictionary for annotation in parsed.annotations)]
        self._dictionaries = [(holder, copied(holder)) for holder in holders]
        self._factory, self._blends = factory, factory.blends
        factory.overwritten.clear()

    def restore(self) -> None:
        for holder, entries in self._dictionaries:
            _reset(holder, entries)
        for form, data, entries in self._factory.overwritten:
            form.write(data)
            _reset(form, entries)
        self._factory.blends = self._blends


def _reset(holder: Dictionary | Stream, entries: Dictionary) -> None:
    for key in set(holder.keys()) - {*entries.keys(), "/Length"}:
        del holder[key]
    for key, value in entries.items():
        holder[key] = value
