"""The judge's chart, spelled in each way that PDF can draw the same page."""

import math

from benchmarks import line_judge
from tests.pdf.making import form, make, stream

WIDTH, HEIGHT = line_judge.PAGE_PT
FLIP = f"1 0 0 -1 0 {HEIGHT} cm "


class Chart:
    def __init__(self, seed):
        self.lines, colours = line_judge.chart(seed)
        self.greys = [colour[0] / 255 for colour in colours]

    def patches(self, colour="{grey} g"):
        return " ".join(
            colour.format(grey=f"{grey:.5f}", ink=f"{1 - grey:.5f}", index=index)
            + " {} {} {} {} re f".format(*line_judge.patch_box(index))
            for index, grey in enumerate(self.greys)
        )

    def each(self, template):
        """`template` filled in for every line."""
        marks = []
        for number, line in enumerate(self.lines):
            grey, turn = self.greys[line.tint], math.radians(line.angle_deg)
            cos, sin = math.cos(turn), math.sin(turn)
            marks.append(
                template.format(
                    number=number,
                    index=line.tint,
                    grey=f"{grey:.5f}",
                    ink=f"{1 - grey:.5f}",
                    width=line.width_pt,
                    half=f"{line.width_pt / 2:.5f}",
                    tenfold=f"{line.width_pt * 10:.4f}",
                    path="{:.4f} {:.4f} m {:.4f} {:.4f} l".format(*line.ends()),
                    place=f"{cos:.6f} {sin:.6f} {-sin:.6f} {cos:.6f} {line.x_pt:.4f} {line.y_pt:.4f}",
                )
            )
        return "\n".join(marks) + "\n"

    def plain(self):
        return FLIP + self.each("{grey} G {width} w {path} S") + self.patches()

    def page(self, template, resources="", *objects, patch="{grey} g", **more):
        content = FLIP + self.patches(patch) + "\n" + self.each(template)
        return make(content, resources, *objects, size=(WIDTH, HEIGHT), **more)


def in_space(chart, space, values, *objects):
    line = f"/C CS {values} SCN {{width}} w {{path}} S"
    return chart.page(line, f"/ColorSpace<</C {space}>>", *objects, patch=f"/C cs {values} scn")


def indexed(chart):
    table = bytes(round(255 * grey) for grey in chart.greys).hex()
    return in_space(chart, f"[/Indexed/DeviceGray 4<{table}>]", "{index}")


def icc(chart):
    from PIL import ImageCms

    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    return in_space(chart, "[/ICCBased 5 0 R]", "{grey} {grey} {grey}", stream(profile, "/N 3"))


def states(chart, entries, line):
    return chart.page("/S{number} gs " + line, f"/ExtGState<<{chart.each('/S{number}<<' + entries + '>>')}>>")


def annotation(chart):
    box = f"0 0 {WIDTH} {HEIGHT}"
    note = f"/Annots[<</Subtype/Stamp/F 4/Rect[{box}]/AP<</N 5 0 R>>>>]"
    appearance = form("2 0 0 2 0 0 cm " + chart.plain(), "/Resources<<>>", f"0 0 {2 * WIDTH} {2 * HEIGHT}")
    return make("", "", appearance, size=(WIDTH, HEIGHT), page=note)


def pattern(chart):
    cell = f"/PatternType 1/PaintType 1/TilingType 1/BBox[0 0 {WIDTH} {HEIGHT}]/XStep {WIDTH}/YStep {HEIGHT}"
    lines = stream(FLIP + chart.each("{grey} G {width} w {path} S"), cell + "/Resources<<>>")
    content = f"/Pattern cs /P scn 0 0 {WIDTH} {HEIGHT} re f {FLIP} {chart.patches()}"
    return make(content, "/Pattern<</P 5 0 R>>", lines, size=(WIDTH, HEIGHT))


def layers(chart):
    cover = f"/OC /Off BDC 0 g 0 0 {WIDTH} {HEIGHT} re f EMC "
    return make(
        f"{cover} q /OC /On BDC {chart.plain()} EMC Q {cover}",
        "/Properties<</On 5 0 R/Off 6 0 R>>",
        "<</Type/OCG/Name(on)>>",
        "<</Type/OCG/Name(off)>>",
        size=(WIDTH, HEIGHT),
        catalog="/OCProperties<</OCGs[5 0 R 6 0 R]/D<</OFF[6 0 R]>>>>",
    )


BLACK_TINT = "/DeviceCMYK<</FunctionType 2/Domain[0 1]/N 1/C0[0 0 0 0]/C1[0 0 0 1]>>"
SPELLINGS = {
    "plain": lambda c: make(c.plain(), size=(WIDTH, HEIGHT)),
    "cm before w": lambda c: c.page(
        "q {place} cm .1 0 0 .1 0 0 cm {grey} G {tenfold} w -240 0 m 240 0 l S Q"
    ),
    "cm after w": lambda c: c.page("q {grey} G {tenfold} w {place} cm 3 0 0 .1 0 0 cm -8 0 m 8 0 l S Q"),
    "state width": lambda c: states(c, "/LW {width}/D[[] 0]", "{grey} G {path} S"),
    "alpha": lambda c: states(c, "/CA {ink}", "0 G {width} w {path} S"),
    "multiply": lambda c: states(c, "/BM/Multiply", "{grey} G {width} w {path} S"),
    "overprint": lambda c: states(c, "/OP true/OPM 1", "0 0 0 {ink} K {width} w {path} S"),
    "one form": lambda c: c.page(
        "q {place} cm {grey} G {width} w /F Do Q", "/XObject<</F 5 0 R>>", form("-24 0 m 24 0 l S")
    ),
    "group": lambda c: make(
        "/F Do", "/XObject<</F 5 0 R>>", form(c.plain(), "/Group<</S/Transparency>>"), size=(WIDTH, HEIGHT)
    ),
    "pattern": pattern,
    "annotation": annotation,
    "user unit": lambda c: make(
        ".25 0 0 .25 0 0 cm " + c.plain(), size=(WIDTH / 4, HEIGHT / 4), page="/UserUnit 4"
    ),
    "rotate": lambda c: make(f"0 1 -1 0 {HEIGHT} 0 cm " + c.plain(), size=(HEIGHT, WIDTH), page="/Rotate 90"),
    "boxes": lambda c: make(
        "1 0 0 1 30 50 cm " + c.plain(),
        page=f"/MediaBox[-20 -20 700 1300]/CropBox[30 50 {WIDTH + 30} {HEIGHT + 50}]",
    ),
    "layers": layers,
    "fill and stroke": lambda c: c.page("1 g {grey} G {width} w {path} B"),
    "rectangles": lambda c: c.page("q {place} cm {grey} g -24 -{half} 48 {width} re f Q"),
    "rgb": lambda c: c.page("{grey} {grey} {grey} RG {width} w {path} S"),
    "cmyk": lambda c: c.page("0 0 0 {ink} K {width} w {path} S", patch="0 0 0 {ink} k"),
    "icc": icc,
    "indexed": indexed,
    "separation": lambda c: in_space(c, f"[/Separation/Black{BLACK_TINT}]", "{ink}"),
    "devicen": lambda c: in_space(c, f"[/DeviceN[/Black]{BLACK_TINT}]", "{ink}"),
}


def score(seed, ink):
    return line_judge.summary([verdict for _, verdict in line_judge.judge(seed, ink)])
