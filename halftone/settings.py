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
    """Black and under colour removal as functions of the smallest of C, M and Y, on two axes."""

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
    """Curves that replace those of the mode, region by region."""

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
    """Ink added to the colours near one hue, lightness and saturation."""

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
    """A separation built from a scanner operator's controls, in the order they apply."""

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
    """Unsharp masking of image pixels. An amount of 0 turns it off."""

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
    """How RGB becomes ink. `icc`, the path of a CMYK output profile, comes before `model`."""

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
    """The thresholds of the `clustered` screen, as distances from 127."""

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
    """How tints become dots. A frequency of 0 picks one to suit the resolution."""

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
