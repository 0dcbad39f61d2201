"""Optional content that shows the original lines on screen, and their dots in print.

The dots are on by default, as Ghostscript, Poppler and MuPDF print by the default state. PDFium views by the
first other configuration that is meant for viewing, and Acrobat by the groups' usage.
"""

from __future__ import annotations

from typing import NamedTuple

from pikepdf import Array, Dictionary, Name, Object, Pdf

from linefix.formats.pdf.objects import copied, elements, entry, name_of

_ROLE = "/LinefixRole"


class LayerPair(NamedTuple):
    view: Object
    print: Object


def layers_of(pdf: Pdf) -> LayerPair:
    """The document's two groups, which are added unless an earlier fix has done so."""
    groups = elements(entry(pdf.Root, "/OCProperties", "/OCGs"))
    known = {name_of(entry(group, _ROLE)): group for group in groups}
    if "/View" in known and "/Print" in known:
        return LayerPair(known["/View"], known["/Print"])
    pair = LayerPair(
        _group(pdf, "Thin lines, for the screen", Name.View, Name.OFF, Dictionary(min=0)),
        _group(pdf, "Thin lines, for print", Name.Print, Name.ON, Dictionary(max=0)),
    )
    properties = copied(entry(pdf.Root, "/OCProperties"))
    default = copied(entry(properties, "/D"))
    if not groups:
        default.Order = Array()
    screen = copied(default)
    screen.Name, screen.Intent = "Screen", Name.View
    others = [copied(each) for each in elements(entry(properties, "/Configs"))]
    properties.OCGs = Array([*groups, *pair])
    properties.D = _showing(default, pair.print, pair.view)
    for event, category in ((Name.View, Name.Zoom), (Name.Print, Name.Print)):
        _append(properties.D, "/AS", Dictionary(Event=event, Category=Array([category]), OCGs=Array(pair)))
    properties.Configs = Array([_showing(each, pair.view, pair.print) for each in (*others, screen)])
    pdf.Root.OCProperties = properties
    return pair


def _group(pdf: Pdf, title: str, role: Name, printed: Name, zoom: Dictionary) -> Object:
    group = Dictionary(
        Type=Name.OCG, Name=title, Usage=Dictionary(Print=Dictionary(PrintState=printed), Zoom=zoom)
    )
    group[_ROLE] = role
    return pdf.make_indirect(group)


def _showing(configuration: Dictionary, shown: Object, hidden: Object) -> Dictionary:
    _append(configuration, "/ON", shown)
    _append(configuration, "/OFF", hidden)
    _append(configuration, "/RBGroups", Array([shown, hidden]))
    if "/Order" in configuration:
        _append(configuration, "/Order", shown, hidden)
    return configuration


def _append(holder: Object, key: str, *values: Object) -> None:
    holder[key] = Array([*elements(entry(holder, key)), *values])
