"""How a file is stored, its size, and files that cannot be read."""

import codecs
import gzip

import pytest

from halftone.errors import InputError
from linefix.files import Source
from linefix.formats.svg.parse import parse
from tests.svg.reading import NAMESPACES, leaves, letters, opened, pixels, svg

BODY = '\n<path id="Größe" d="M0 1H9" stroke="red"/>\n'


def declared(label):
    return svg(BODY, prolog=f'<?xml version="1.0" encoding="{label}"?>\n')


STORED = {
    "utf-8": declared("UTF-8").encode(),
    "utf-8 with a mark": declared("utf-8").encode("utf-8-sig"),
    "utf-16": declared("UTF-16").encode("utf-16"),
    "utf-16 be with no mark": declared("UTF-16").encode("utf-16-be"),
    "utf-16 that claims utf-8": declared("UTF-8").encode("utf-16"),
    "utf-8 that claims utf-16": declared("UTF-16").encode(),
    "utf-32": codecs.BOM_UTF32_BE + declared("UTF-32").encode("utf-32-be"),
    "latin-1": declared("ISO-8859-1").encode("latin-1"),
    "mac": declared("macintosh").encode("mac-roman"),
    "chinese": declared("GB18030").encode("gb18030"),
    "ebcdic": declared("IBM037").encode("cp037"),
    "crlf": declared("UTF-8").replace("\n", "\r\n").encode(),
    "cr": declared("UTF-8").replace("\n", "\r").encode(),
    "gzip": gzip.compress(declared("UTF-8").encode()),
}


@pytest.mark.parametrize("form", STORED)
def test_every_way_of_storing_reads_alike_and_can_be_restored(form):
    (stroke,) = leaves(opened(STORED[form]).page(0).items)
    assert (stroke.source.element.get("id"), stroke.source.element.sourceline) == ("Größe", 3)
    tree = parse(Source("a.svg", STORED[form]))
    again = tree.bom + (tree.prolog + svg(BODY) + tree.epilog).replace("\n", tree.newline).encode(
        tree.encoding
    )
    assert again == (gzip.decompress(STORED[form]) if tree.gzipped else STORED[form])


@pytest.mark.parametrize("blank", [0, 70_000])
def test_an_element_is_on_the_line_where_it_starts(blank):
    body = "\n" * blank + '<!-- <g>\n --><g id="a"\n/>\n<desc><![CDATA[<g>]]></desc>\n<g id="b"/>\n'
    tree = parse(Source("a.svg", svg(body).encode()))
    assert [tree.line(tree.ids[name]) - blank for name in "ab"] == [2, 5]


def test_what_surrounds_the_root_is_kept():
    prolog = '<?xml version="1.0"?>\n<!-- <svg> -->\n<!DOCTYPE svg [<!ENTITY a "]>"><!-- it\'s -->]>\n'
    epilog = "\n<!-- </svg> -->\n<?done?>\n"
    tree = parse(Source("a.svg", (svg("", prolog=prolog) + epilog).encode()))
    assert (tree.prolog, tree.epilog) == (prolog, epilog)


RED = '<rect width="1" height="1" fill="red"/>'
SIZE = 'width="2" height="1"'
DOCTYPE = '<!DOCTYPE svg PUBLIC "-//W3C//DTD SVG 1.1//EN" "svg11.dtd" [{}]>'


@pytest.mark.parametrize(
    "text",
    [
        f"<svg {SIZE}>{RED}</svg>",
        f'<s:svg xmlns:s="http://www.w3.org/2000/svg" {SIZE}>'
        f'<s:{RED[1:]}<rect width="2" height="1"/></s:svg>',
        DOCTYPE.format('<!ENTITY ns "http://www.w3.org/2000/svg"><!ENTITY st "fill:red">')
        + f'<svg xmlns="&ns;" {SIZE}><rect width="1" height="1" style="&st;"/></svg>',
        svg("&b;<!-- &b; -->", SIZE, DOCTYPE.format(f"<!ENTITY a '{RED}'><!ENTITY b '&a;'>")),
        svg(RED, SIZE, '\n  <?xml version="1.0"?>'),
    ],
)
def test_namespaces_and_entities(text):
    assert letters(pixels(opened(text))) == "R."


def test_a_dtd_in_another_file_is_not_read(tmp_path):
    (tmp_path / "a.dtd").write_text('<!ENTITY ink "red">')
    with pytest.raises(InputError, match="'ink' not defined"):
        opened(svg('<g fill="&ink;"/>', prolog=f'<!DOCTYPE svg SYSTEM "{tmp_path}/a.dtd">'), tmp_path)


@pytest.mark.parametrize(
    ("root", "size_pt"),
    [
        ('width="1in" height="25.4mm"', (72, 72)),
        ('viewBox="5 5 40 20"', (30, 15)),
        ('width="100%" height="100%" viewBox="0,0,40,20"', (30, 15)),
        ('width="60pt" viewBox="0 0 40 20"', (60, 30)),
        ('style="width:60pt;height:6pc" width="1" height="1"', (60, 72)),
        ('width="3furlongs" height="30pt" viewBox="0 0 40 20"', (60, 30)),
        ("", (32 * 0.75, 41 * 0.75)),  # the content, with half its stroke
    ],
)
def test_page_size(root, size_pt):
    page = opened(svg('<path d="M0 9L30 40" stroke="red" stroke-width="2"/>', root)).page(0)
    assert (page.width_pt, page.height_pt) == pytest.approx(size_pt)


def test_paper_scales_the_drawing_and_keeps_its_margins_clear():
    document = opened(
        svg('<rect x="-9" width="99" height="99"/>', 'width="2" height="2"'), paper_pt=(3.0, 4.5)
    )
    assert letters(pixels(document)) == ".... KKKK KKKK KKKK KKKK ...."


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"hello", "a.svg: this is not SVG"),
        (b"<html><svg/></html>", "root element is <html>"),
        (b'<svg xmlns="urn:other"/>', "namespace urn:other"),
        (svg(BODY).encode()[:-20], "line 2: the file is cut short"),
        (svg(BODY).encode()[:-6], "cut short"),
        (svg("\n<g>\n</a>").encode(), "line 3: the XML is not well formed"),
        (svg(BODY).encode("cp1252"), "line 2: byte 0xF6 is not UTF-8"),
        (declared("klingon").encode(), "'klingon' is not known"),
        (declared("zlib").encode(), "'zlib' is not known"),
        (gzip.compress(svg(BODY).encode())[:-12], "gzip data is damaged"),
        (svg("", 'width="0" height="5"').encode(), "size above zero"),
        (svg("", 'width="-4" height="5"').encode(), "size above zero"),
        (svg("", 'width="900000mm" height="5"').encode(), "900 m wide"),
        (f"<svg {NAMESPACES}/>".encode(), "no size and nothing to draw"),
        (svg("&a;", prolog='<!DOCTYPE svg [<!ENTITY a SYSTEM "b.txt">]>').encode(), "in another file"),
    ],
)
def test_bad_input_names_its_cause(data, message):
    with pytest.raises(InputError, match=message):
        opened(data)
