"""Every option, in the order of the help. A name has a second entry where a command means it differently."""

from __future__ import annotations

from halftone.settings import INTENTS, MIN_DOTS, MODES, SCREENS
from linefix.methods import METHODS
from linefix.options.record import Kind, Option
from render.writers.formats import DUPLEXES, FORMATS, PWG_TYPES, SHEET_BACKS

BUILT_IN_DEVICES = ("generic", "ghostscript", "poppler", "mupdf")
DIRECTIONS = ("raise", "lower")
FORMS = ("portable", "strokes", "dots")
GUARDS = ("width", "spectrum", "none")
INKS = ("k", "cmyk")
OBJECTIVES = ("mean", "pixel")

_READING = "fix print bands check proof render"
_DEVICE = "fix print bands check proof table"
_CONVERTING = "fix print bands proof table"
_SCREENING = "print bands check proof"
_SEPARATING = "print bands proof"

# fmt: off
OPTIONS = (
    # What to write
    Option("form", "fix", "portable suits any printer; strokes stay editable; dots are exact on one device.",
           Kind.CHOICE, FORMS, shown="portable for a PDF with no --device, else strokes", cups=True),
    Option("view_layer", "fix proof", "With portable, show the original lines on screen, as a layer.",
           Kind.SWITCH, default=False),
    Option("form", "proof", "Open on the file that fix writes in this form.", Kind.CHOICE, FORMS),
    Option("cure", "check", "Do not look for a command that cures the lines; it is quicker.",
           Kind.SWITCH, default=True, flag="--no-cure"),
    Option("verify", "fix proof", "Do not compare each page before and after; it is quicker.",
           Kind.SWITCH, default=True, flag="--no-verify", cups=True),
    Option("format", "fix", "For an image or an SVG, where OUT does not say.",
           Kind.CHOICE, ("svg", "svgz", "pdf", "json"), metavar="[svg|pdf]"),
    Option("format", "print", "Where OUT does not say.", Kind.CHOICE, tuple(FORMATS), shown="tiff"),
    Option("fix", "print bands", "Screen thin lines like anything else, to see the damage.",
           Kind.SWITCH, default=True, flag="--no-fix", cups=True),
    Option("region_map", "print", "Also write the kind of each pixel as a picture.",
           Kind.FILE, metavar="FILE.png"),
    Option("rows", "bands", "The height of a band.", Kind.WHOLE, limits=(1, 1 << 20), default=256),
    Option("width", "render", "The picture's width.", Kind.WHOLE, limits=(1, 250_000), metavar="PX"),
    Option("dpi", "render", "Its resolution, in place of a width.", Kind.WHOLE, limits=(1, 9600), shown="96"),

    # Inks and screens
    Option("inks", "fix", "k, for a printer with black alone, turns coloured lines black.",
           Kind.CHOICE, INKS, default="cmyk"),
    Option("inks", "check", "Black alone, or colour.",
           Kind.CHOICE, INKS, shown="those that it was fixed for, or k"),
    Option("inks", "print bands proof", "Black alone, or colour.", Kind.CHOICE, INKS, default="k"),
    Option("screen", _SCREENING, "How tints become dots; threshold makes none, for labels.",
           Kind.CHOICE, SCREENS, shown="am", key="screen.name", cups=True),
    Option("bits", "print bands", "Bits to a pixel; 8 leaves tints unscreened.",
           Kind.CHOICE, (1, 2, 8), shown="1", unlisted="check proof", cups=True),

    # The device
    Option("device", _DEVICE, "generic, ghostscript, poppler, mupdf or a profile.",
           Kind.FILE, BUILT_IN_DEVICES, shown="generic", metavar="NAME|FILE.toml", cups=True),
    Option("dpi", _DEVICE, "The device's resolution, or across and down as in 204x196.",
           shown="600", metavar="N|NxN", key="dpi"),
    Option("min_dot", _DEVICE, "The fewest pixels that the engine prints as a dot.",
           Kind.CHOICE, MIN_DOTS, shown="1", key="engine.min_dot", cups=True),
    Option("thin", _DEVICE, "The widest line that counts as thin.",
           shown="0.75pt; 1.5pt if pale", metavar="LENGTH", key="thin", cups=True),
    Option("min_width", _DEVICE, "Widen thinner lines to this, as in 0.5pt; 0 turns it off.",
           shown="1px", metavar="LENGTH", key="min_width", cups=True),
    Option("solid", "fix print bands proof", "Draw thin lines at full strength: grey ones turn black.",
           Kind.SWITCH, key="solid", unlisted="check", cups=True),

    # How lines are converted
    Option("method", _CONVERTING, f"{', '.join(METHODS)}, or a chain.",
           shown="auto", metavar="NAME[,NAME]", key="method", unlisted="check", cups=True),
    Option("direction", _CONVERTING, "Make lines stronger and narrower, or paler and wider.",
           Kind.CHOICE, DIRECTIONS, shown="raise", key="direction", unlisted="check", cups=True),
    Option("boost", _CONVERTING, "More ink for fine pale lines.", Kind.SWITCH_OR_NUMBER,
           shown="off", metavar="on|off|FACTOR", key="boost", unlisted="check", cups=True),
    Option("guard", _CONVERTING, "What limits a change of width.",
           Kind.CHOICE, GUARDS, shown="width", key="guard", unlisted="check", cups=True),
    Option("viewing_distance", _CONVERTING, "From farther away, widths may change more.",
           shown="300mm", metavar="LENGTH", key="viewing_distance", unlisted="check", cups=True),
    Option("objective", _CONVERTING, "What search minimizes.",
           Kind.CHOICE, OBJECTIVES, shown="pixel", key="objective", unlisted="check", cups=True),
    Option("table", "fix print bands proof", "Look conversions up in this table.",
           Kind.FILE, unlisted="check", cups=True),

    # Colour
    Option("mode", _SEPARATING, "What the page holds; it picks the black curves.",
           Kind.CHOICE, MODES, shown="mixed", key="colour.mode", unlisted="check", cups=True),
    Option("icc", _SEPARATING, "Separate with this CMYK output profile.",
           Kind.FILE, key="colour.icc", unlisted="check", cups=True),
    Option("intent", _SEPARATING, "The rendering intent, with --icc.",
           Kind.CHOICE, INTENTS, shown="relative", key="colour.intent", unlisted="check", cups=True),
    Option("black_point_compensation", _SEPARATING, "Black point compensation.", Kind.SWITCH,
           shown="on", flag="--bpc/--no-bpc", key="colour.black_point_compensation", unlisted="check"),
    Option("ink_limit", _SEPARATING, "Total ink.",
           Kind.NUMBER, shown="300", metavar="PERCENT", key="colour.ink_limit_percent", unlisted="check"),

    # What to read
    Option("pages", _READING, "Pages to take, as in 1,3-5,8-.", shown="all", metavar="RANGE"),
    Option("paper", _READING, "Fit each page to A4, letter, 200x300mm and so on.", metavar="SIZE"),
    Option("margin", _READING, "With --paper: keep this clear at each edge.", shown="0", metavar="LENGTH"),
    Option("password", _READING, "The password of an encrypted PDF.", Kind.TEXT),
    Option("image_dpi", _READING, "An image's resolution, in place of its own.",
           Kind.NUMBER, limits=(1, 20_000)),

    # The print ticket
    Option("pwg_type", "print", "The type of pixel in PWG or Apple Raster.",
           Kind.CHOICE, tuple(PWG_TYPES), shown="by inks and bits", cups=True),
    Option("duplex", "print", "The edge that sheets turn on.", Kind.CHOICE, DUPLEXES, default="one-sided"),
    Option("sheet_back", "print", "How the printer wants back sides.",
           Kind.CHOICE, SHEET_BACKS, default="normal", cups=True),
    Option("copies", "print", "For a printer, PWG, Apple Raster or PDF.", Kind.WHOLE, default=1),
    Option("collate", "print", "Whole copies in turn, or all copies of each sheet.",
           Kind.SWITCH, default=True, shown="on", flag="--collate/--no-collate"),

    # A network printer
    Option("printer", "print target", "Print on this printer, as in ipp://HOST/ipp/print.",
           Kind.TEXT, metavar="ADDRESS"),
    Option("trust", "print target", "Accept the ipps certificate with this SHA-256 fingerprint.",
           Kind.TEXT, metavar="FINGERPRINT"),
    Option("wait", "print target", "How long to wait for a silent, busy or stopped printer.",
           Kind.NUMBER, limits=(0.1, 86_400), shown="30", metavar="SECONDS"),
    Option("patience", "", "In place of `wait`, for a printer that is busy or stopped.",
           Kind.NUMBER, limits=(0.1, 86_400), unlisted="print target"),
    Option("printer_password", "", "Text, or a function that gives it.", unlisted="print target"),

    # Calibration
    Option("dpi", "target", "The device's resolution, 150 to 2400.", Kind.WHOLE, shown="600"),
    Option("name", "fit", "The device's name.", Kind.TEXT, shown="that of OUT"),
    Option("encoding", "fit", "How a scan's levels stand to light.",
           Kind.CHOICE, ("srgb", "linear"), shown="worked out"),

    Option("jobs", "fix print bands check proof", "Processes.",
           Kind.WHOLE, limits=(1, 256), shown="one a core", flag="--jobs -j"),
)
# fmt: on
