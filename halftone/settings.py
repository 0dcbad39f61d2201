"""How colours are separated and screened. The fields are the keys of a device profile.

A curve is a tuple of outputs at evenly spaced inputs from 0 to 255, joined by straight lines.
An empty curve means the stock one.
"""

from dataclasses import dataclass, fields

from halftone.checks import check_choice, check_curve, check_number, check_numbers, check_record, settle
from halftone.errors import SettingError

INTENTS = ("perceptual", "relative", "saturation", "absolute")
MODES = ("text", "photo", "mixed")
MODELS = ("built-in", "recipe")
INTERPOLATIONS = ("tetrahedral", "prism", "trilinear")
SCREENS = ("am", "fm", "diffusion", "clustered", "threshold")
DOT_CELLS = {1: (1, 1), 2: (1, 2), 4: (2, 2)}  # the rows and columns of the smallest dot, by its pixels
MIN_DOTS = tuple(DOT_CELLS)
KERNELS = ("six", "floyd-steinberg")

Curve = tuple[float, ...]


@dataclass(frozen=True, slots=True)
class BlackCurves:
    """Black and under colour removal as functions of the smallest of C, M and Y, on two axes.

    With MIN and MAX the least and the most of C, M and Y,

        K = ((255 - MAX) * grey(MIN) + (MAX - MIN) * saturated(MIN)) / (255 - MIN)

    Removal has the same form, and is subtracted from C, M and Y.
    """

    grey: Curve = ()
    saturated: Curve = ()
    removal_grey: Curve = ()
    removal_saturated: Curve = ()

    def __post_init__(self) -> None:
        settle(self)
        check_curve("grey", self.grey)
        check_curve("saturated", self.saturated)
        check_curve("removal_grey", self.removal_grey, -255)
        check_curve("removal_saturated", self.removal_saturated, -255)


@dataclass(frozen=True, slots=True)
class RegionCurves:
    """`[colour.black]`: curves that replace those of the mode, region by region.

    `graphic` is every vector object. The stock curves start black at these tints of grey:

        region       text mode            mixed mode               photo mode
        graphic      greys are all black  10%, all black from 60%  as mixed
        photo        greys are all black  25%                      45%
        halftone     greys are all black  15%                      35%
        colour_text  greys are all black  0%                       20%
        black_text   10%, solid from 80%  0%, solid from 90%       0%
        fringe       10%                  0%                       0%

    An ICC profile or a recipe makes its own black, except in `black_text` and `fringe`. Those print in K
    alone, after C, M and Y are all set to (MIN + MAX) / 2.
    """

    graphic: BlackCurves = BlackCurves()
    photo: BlackCurves = BlackCurves()
    halftone: BlackCurves = BlackCurves()
    colour_text: BlackCurves = BlackCurves()
    black_text: BlackCurves = BlackCurves()
    fringe: BlackCurves = BlackCurves()

    def __post_init__(self) -> None:
        settle(self)


@dataclass(frozen=True, slots=True)
class Correction:
    """Ink added to the colours near one hue, lightness (0 to 1) and saturation (0 to 1).

    `change_percent` is for C, M, Y and K. It fades to nothing at each of the three widths from there.
    """

    hue_deg: float = 0.0
    hue_width_deg: float = 60.0
    lightness: float = 0.5
    lightness_width: float = 1.0
    saturation: float = 1.0
    saturation_width: float = 1.0
    change_percent: tuple[float, ...] = (0.0, 0.0, 0.0, 0.0)

    def __post_init__(self) -> None:
        settle(self)
        check_number("hue_deg", self.hue_deg, 0, 360)
        check_number("hue_width_deg", self.hue_width_deg, 1, 360)
        check_number("lightness", self.lightness, 0, 1)
        check_number("lightness_width", self.lightness_width, 0.01, 100)
        check_number("saturation", self.saturation, 0, 1)
        check_number("saturation_width", self.saturation_width, 0.01, 100)
        check_numbers("change_percent", self.change_percent, (4,), -100, 100)


@dataclass(frozen=True, slots=True)
class Recipe:
    """`[colour.recipe]`: a separation built from a scanner operator's controls, in the order they apply.

    density_*: curves from level to density, 0 to 5. The stock ones are gamma 2.2.
    highlight_density, shadow_density: for R, G and B, the densities at the ends of the tone curve.
    tone: the curve from highlight to shadow that gives ink. The stock one undoes the gamma.
    black, removal: their shares of full ink in the deepest grey. Negative removal adds under colour.
    black_start: the share of the least of C, M and Y at which both begin.
    black_grey_width, removal_grey_width: the share of the most less the least at which each has faded out.
    balance_*: grey balance curves.
    corrections: selective corrections.
    highlight_percent, shadow_percent: for C, M, Y and K, the smallest and the largest dot.

    A masking matrix, if there is one, replaces the densities and the tone curve.
    """

    density_red: Curve = ()
    density_green: Curve = ()
    density_blue: Curve = ()
    highlight_density: tuple[float, ...] = (0.0, 0.0, 0.0)
    shadow_density: tuple[float, ...] = (2.4, 2.4, 2.4)
    tone: Curve = ()
    removal: float = 0.4
    removal_grey_width: float = 1.0
    black: float = 0.95
    black_start: float = 0.3
    black_grey_width: float = 1.0
    balance_cyan: Curve = ()
    balance_magenta: Curve = ()
    balance_yellow: Curve = ()
    corrections: tuple[Correction, ...] = ()
    highlight_percent: tuple[float, ...] = (0.0, 0.0, 0.0, 0.0)
    shadow_percent: tuple[float, ...] = (100.0, 100.0, 100.0, 100.0)

    def __post_init__(self) -> None:
        settle(self)
        for key in ("density_red", "density_green", "density_blue"):
            check_curve(key, getattr(self, key), 0, 5)
        for key in ("tone", "balance_cyan", "balance_magenta", "balance_yellow"):
            check_curve(key, getattr(self, key))
        check_numbers("highlight_density", self.highlight_density, (3,), 0, 5)
        check_numbers("shadow_density", self.shadow_density, (3,), 0, 5)
        if any(low >= high for low, high in zip(self.highlight_density, self.shadow_density, strict=True)):
            raise SettingError("shadow_density is not above highlight_density. Raise it in every channel.")
        if not isinstance(self.corrections, tuple):
            raise SettingError("corrections is not a list. Give a list of Correction records.")
        for correction in self.corrections:
            check_record("a correction", correction, Correction)
        check_number("removal", self.removal, -1, 1)
        check_number("black", self.black, 0, 1)
        check_number("black_start", self.black_start, 0, 0.99)
        check_number("removal_grey_width", self.removal_grey_width, 0.01, 100)
        check_number("black_grey_width", self.black_grey_width, 0.01, 100)
        check_numbers("highlight_percent", self.highlight_percent, (4,), 0, 100)
        check_numbers("shadow_percent", self.shadow_percent, (4,), 0, 100)


@dataclass(frozen=True, slots=True)
class Unsharp:
    """`[colour.unsharp]`: unsharp masking of image pixels, after separation. An amount of 0 turns it off.

    A pixel's density, less the mean within `radius_px`, is multiplied by `amount` and added to the inks that
    the pixel already has, within the ink limit. Differences of up to `threshold` levels are left alone.
    """

    amount: float = 0.0
    radius_px: int = 3
    threshold: int = 2

    def __post_init__(self) -> None:
        settle(self)
        check_number("amount", self.amount, 0, 8)
        check_number("radius_px", self.radius_px, 1, 32, whole=True)
        check_number("threshold", self.threshold, 0, 255, whole=True)


@dataclass(frozen=True, slots=True)
class ColourSettings:
    """`[colour]`: how RGB becomes ink. `icc`, the path of a CMYK output profile, comes before `model`.

    intent, black_point_compensation: for `icc` only.
    mode: picks the stock black curves; see `RegionCurves`.
    ink_limit_percent: the most ink in all. C, M and Y give way to K.
    interpolation: tetrahedral reads 4 nodes of the table; prism, 6, and is linear along red; trilinear, 8.
    anchor: the grid shifts so that this colour is a node, and converts with no interpolation error.
        Levels 0 and 255 are always nodes.
    grid_bits: the table has a node every 2 ** grid_bits levels.
    masking: rows for C, M and Y. Each weighs c m y, or c m y c*c m*m y*y c*m m*y y*c, where
        c = 1 - R / 255 and so on.
    """

    icc: str = ""
    intent: str = "relative"
    black_point_compensation: bool = True
    model: str = "built-in"
    mode: str = "mixed"
    ink_limit_percent: float = 300.0
    interpolation: str = "tetrahedral"
    anchor: tuple[int, ...] = (255, 255, 255)
    grid_bits: int = 3
    masking: tuple[tuple[float, ...], ...] = ()
    black: RegionCurves = RegionCurves()
    recipe: Recipe = Recipe()
    unsharp: Unsharp = Unsharp()

    def __post_init__(self) -> None:
        settle(self)
        if not isinstance(self.icc, str):
            raise SettingError(f"icc cannot be {self.icc!r}. Give the path of a CMYK profile.")
        check_choice("intent", self.intent, INTENTS)
        check_choice("black_point_compensation", self.black_point_compensation, (True, False))
        check_choice("model", self.model, MODELS)
        check_choice("mode", self.mode, MODES)
        check_number("ink_limit_percent", self.ink_limit_percent, 100, 400)
        check_choice("interpolation", self.interpolation, INTERPOLATIONS)
        check_numbers("anchor", self.anchor, (3,), 0, 255, whole=True)
        check_number("grid_bits", self.grid_bits, 2, 6, whole=True)
        if self.masking != ():
            self._check_masking()

    def _check_masking(self) -> None:
        if not isinstance(self.masking, tuple) or len(self.masking) != 3:
            raise SettingError("masking does not have three rows. Give one each for C, M and Y.")
        for row in self.masking:
            check_numbers("a row of masking", row, (3, 9), -100, 100)
        if len({len(row) for row in self.masking}) > 1:
            raise SettingError("the rows of masking differ in length. Give 3 terms in each, or 9 in each.")


@dataclass(frozen=True, slots=True)
class KindScreens:
    """The screen for each kind of object. An empty name means the main screen."""

    graphic: str = ""
    line: str = ""
    text: str = ""
    photo: str = ""
    halftone: str = ""
    scanned_text: str = ""

    def __post_init__(self) -> None:
        settle(self)
        for field in fields(self):
            check_choice(field.name, getattr(self, field.name), ("", *SCREENS))


@dataclass(frozen=True, slots=True)
class Clustering:
    """`[screen.clustered]`: the thresholds of the `clustered` screen, as distances from 127.

    They repeat every 6 pixels (141 lpi at 600 dpi), as a chequerboard of dots and holes. Each is a core pixel
    in a ring of eight, and each ink has its own phase. Text, lines, fine detail and levels under 8 use 127
    throughout, and levels under 16 use half the swing.

    core_swing, ring_swing: how far the thresholds lie below 127 in a dot, and above it in a hole.
    rim_spread: with 2 bits, the step between the three thresholds of a dot's ring. Only the ring takes the
        middle levels.
    rim_follows_mean: in dark areas, a hole's ring takes the middle levels instead.
    error_correction: take each threshold's offset out of the error. Without it, diffusion undoes the
        clumping in highlights and shadows.
    """

    core_swing: int = 170
    ring_swing: int = 110
    rim_spread: int = 60
    rim_follows_mean: bool = False
    error_correction: bool = True

    def __post_init__(self) -> None:
        settle(self)
        check_number("core_swing", self.core_swing, 0, 255, whole=True)
        check_number("ring_swing", self.ring_swing, 0, self.core_swing, whole=True)
        check_number("rim_spread", self.rim_spread, 0, 127, whole=True)
        check_choice("rim_follows_mean", self.rim_follows_mean, (True, False))
        check_choice("error_correction", self.error_correction, (True, False))


@dataclass(frozen=True, slots=True)
class ScreenSettings:
    """`[screen]`: how tints become dots. A frequency of 0 picks one to suit the resolution.

    The frequency and the angles are for `am`, whose dots may be 2 to 128 pixels apart. The kernel "six"
    sends 1/4 of the error right, 1/4 down, and 1/8 to each of four more neighbours.
    """

    name: str = "am"
    bits: int = 1
    frequency_lpi: float = 0.0
    angles_deg: tuple[float, ...] = (15.0, 75.0, 0.0, 45.0)
    kernel: str = "six"
    kinds: KindScreens = KindScreens()
    clustered: Clustering = Clustering()

    def __post_init__(self) -> None:
        settle(self)
        check_choice("screen", self.name, SCREENS)
        check_choice("bits", self.bits, (1, 2))
        if self.frequency_lpi != 0:
            check_number("frequency_lpi", self.frequency_lpi, 10, 600)
        check_numbers("angles_deg", self.angles_deg, (4,), -360, 360)
        check_choice("kernel", self.kernel, KERNELS)
