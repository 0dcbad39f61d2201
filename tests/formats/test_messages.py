"""A slip in a hand-written file is named for what it is."""

import pytest

import linefix

LIST = '{"format": "linefix-display-list", "version": 1, "pages": [{"width": 9, "height": 9, "items": []}]}'


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"// a page\n{LIST}", "line 1: JSON allows no comments"),
        (f"\n/* a\npage */ {LIST}", "line 2: JSON allows no comments"),
        (LIST.replace('"pages"', '\n# all\n"pages"'), "line 2: JSON allows no comments"),
        (LIST.replace("[]}", "[],}"), "no comma before a closing bracket"),
        (LIST.replace(": 9", ":\xa09"), "no-break space"),
        (LIST.replace('"width"', "\u201cwidth\u201d"), "left double quotation mark"),
    ],
)
def test_json(text, cause):
    with pytest.raises(linefix.InputError, match=cause):
        linefix.fix(text.encode())


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("dpi\xa0= 600", "no-break space"),
        ("dpi = 600\xa0", "no-break space"),
        ("\u200bdpi = 600", "zero width space"),
        ("name = \u201cmine\u201d", "left double quotation mark"),
    ],
)
def test_toml(line, cause, tmp_path):
    (profile := tmp_path / "mine.toml").write_text(f"version = 1\n{line}\n", "utf-8")
    with pytest.raises(linefix.InputError, match=f"line 2: it has a {cause}"):
        linefix.fix(LIST.encode(), device=profile)
