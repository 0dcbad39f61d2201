"""The encoding of IPP messages, and a bounded fuzz of everything that reads a printer's reply."""

import random
from contextlib import suppress

import pytest

from halftone.errors import LinefixError
from linefix.ipp import codec
from linefix.ipp.codec import Attributes, DecodeError, Range, Resolution, Tag, decode, encode
from linefix.ipp.paper import PaperOffer
from linefix.ipp.rasters import RasterWish, choose_raster
from linefix.ipp.state import job_status, printer_status
from linefix.ipp.ticket import job_ticket, most_copies
from tests.ipp.stand_in import A4, described, keywords, reply

HEAD = b"\2\0\0\0\0\0\0\1\4"


def field(tag, name, value):
    return bytes([tag, 0, len(name)]) + name + bytes([0, len(value)]) + value


def test_a_request_as_worked_by_hand():
    size = {"x": (Tag.INTEGER, 258)}
    ticket = {"a": keywords("b c"), "col": (Tag.COLLECTION, size), "r": (Tag.RESOLUTION, (300, 600))}
    assert encode((1, 1), 2, 9, {Tag.OPERATION: {}, Tag.JOB: ticket}) == (
        b"\1\1\0\2\0\0\0\x09\2"
        b"\x44\0\1a\0\1b\x44\0\0\0\1c"
        b"\x34\0\3col\0\0\x4a\0\0\0\1x\x21\0\0\0\4\0\0\1\2\x37\0\0\0\0"
        b"\x32\0\1r\0\x09\0\0\1\x2c\0\0\2\x58\3\3"
    )


def test_values_and_nested_collections_come_back():
    sheets = [{"size": (Tag.COLLECTION, {"x": (Tag.INTEGER, n)}), "tray": keywords("a b")} for n in (1, -2)]
    fields = {"col": (Tag.COLLECTION, sheets), "on": (Tag.BOOLEAN, False), "span": (Tag.RANGE, (1, 9))}
    message = decode(reply(0x507, printer=fields) + b"document")
    assert message.code == 0x507
    assert message.group(Tag.PRINTER) == {
        "col": [{"size": [{"x": [n]}], "tray": ["a", "b"]} for n in (1, -2)],
        "on": [False],
        "span": [Range(1, 9)],
    }


def test_a_long_name_is_cut_between_characters():
    assert decode(reply(job={"n": (Tag.NAME, "é" * 200)})).group(Tag.JOB)["n"] == ["é" * 127]


def test_the_oddities_of_printers_are_tolerated():
    data = b"".join(
        [
            field(0x35, b"model", b"\0\2en\0\3Ab\xff"),
            field(0x32, b"per-cm", b"\0\0\0\x76\0\0\0\x76\4"),
            field(0x32, b"short", b"\0\0"),
            field(0x13, b"nothing", b""),
            field(0x37, b"", b""),
            field(0x34, b"left-open", b""),
            field(0x44, b"joined", b"W8, RS600\0"),
        ]
    )
    found = decode(HEAD + data + b"\3").group(Tag.PRINTER)
    assert (found["model"], found["per-cm"]) == (["Ab\ufffd"], [Resolution(300, 300)])
    assert found["short"] == found["nothing"] == found.every("model", int) == []
    assert found.keywords("joined") == ["w8", "rs600"]


def test_every_cut_is_noticed():
    data = reply(printer=described())
    for length in range(len(data)):
        with pytest.raises(DecodeError):
            decode(data[:length])


def test_nesting_and_the_number_of_values_are_limited(monkeypatch):
    with pytest.raises(DecodeError, match="nests"):
        decode(HEAD + field(0x34, b"", b"") * 1000 + b"\3")
    monkeypatch.setattr(codec, "MAX_VALUES", 100)
    with pytest.raises(DecodeError, match="over 100 values"):
        decode(HEAD + b"\4" * 1000 + b"\3")


def mutated(data, chance):
    data = bytearray(data)
    for _ in range(chance.randint(1, 4)):
        at, other = chance.randrange(len(data)), chance.randrange(len(data))
        match chance.randrange(6):
            case 0:
                data[at:at] = data[other : other + chance.randrange(60)]
            case 1:
                del data[at : at + chance.randrange(20)]
            case 2:
                data[at] = chance.choice(list(Tag))
            case _:
                data[at] = chance.choice([0, 48, 57, 127, 255, chance.randrange(256)])
    return bytes(data)


def retyped(fields, chance):
    """A sound message whose values have the wrong types and sizes."""
    odd = [
        *((Tag.INTEGER, n) for n in (0, -1, 2**31 - 1)),
        *((Tag.RESOLUTION, pair) for pair in ((0, 0), (-5, -5), (2**31 - 1,) * 2)),
        *(
            keywords(text)
            for text in ("a_b_0x0mm", f"a_b_{'9' * 400}x1in", "RS DM9 CP W8", f"RS{'9' * 5000}")
        ),
        *fields.values(),
        (Tag.COLLECTION, {}),
        None,
    ]
    changes = {name: chance.choice(odd) for name in chance.sample(sorted(fields), 5)}
    return reply(printer={name: each for name, each in (fields | changes).items() if each})


def use(attributes: Attributes):
    printer_status(attributes)
    assert isinstance(job_status(attributes).explanation, str)
    offer = PaperOffer(attributes)
    paper = offer.choose(None, (300, 400))
    assert all(0 <= 2 * margin < min(paper.size_pt) for margin in offer.margins_pt(paper)) and paper.label
    with suppress(LinefixError):
        raster = choose_raster(attributes, RasterWish())
        assert all(72 <= dpi <= 9600 for dpi in raster.dpi)
        copies = most_copies(attributes, raster)
        reply(job=job_ticket(attributes, raster, paper, colour=True, duplex="one-sided", copies=copies))


def test_a_fuzz_of_replies_finds_no_crash():
    size = {"x-dimension": (Tag.INTEGER, 21000), "y-dimension": (Tag.INTEGER, 29700)}
    sheet = {"media-size": (Tag.COLLECTION, size), "media-top-margin": (Tag.INTEGER, 400)}
    fields = described(
        {
            "media-col-ready": (Tag.COLLECTION, [sheet, sheet]),
            "media-ready": keywords(A4),
            "document-format-supported": keywords("image/urf image/pwg-raster application/pdf"),
            "pwg-raster-document-type-supported": keywords("black_1 Srgb_8"),
            "pwg-raster-document-resolution-supported": (Tag.RESOLUTION, [(300, 300), (600, 300)]),
            "printer-resolution-default": (Tag.RESOLUTION, (300, 300)),
            "printer-state-reasons": keywords("media-empty-error toner-low-report"),
            "job-state": (Tag.ENUM, 5),
        }
    )
    chance, sound, read = random.Random(1), reply(printer=fields), 0
    for turn in range(3000):
        with suppress(DecodeError):
            use(decode(mutated(sound, chance) if turn % 3 else retyped(fields, chance)).group(Tag.PRINTER))
            read += 1
    assert 1200 < read < 3000
