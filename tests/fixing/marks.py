"""Short ways to write the marks of a test page, in points."""

from render.displaylist import Clip, ClipShape, Fill, Group, Page, Pen, Solid, Stroke
from render.geometry import polyline, rectangle

WHITE, GREY, BLACK, SAND = (255, 255, 255), (128, 128, 128), (0, 0, 0), (240, 220, 160)


def line(*points, width=0.3, rgb=GREY, alpha=1.0, closed=False, **pen):
    return Stroke(polyline(points, closed=closed), Solid(rgb), Pen(width, **pen), alpha=alpha)


def panel(box, rgb=SAND, **more):
    return Fill(rectangle(box), Solid(rgb), **more)


def clipped(path, *items):
    return Group(items, clip=Clip((ClipShape(path),)))


def page(*items, size=200):
    return Page(size, size, items)
