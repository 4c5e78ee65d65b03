"""The solids that we read from random SVG documents, against the pixels that Chromium paints."""

import base64
import io
import random
import re

import numpy as np
import pytest
import shapely
from PIL import Image

from tadpole.errors import InputError
from tadpole.files.shapes import read_shapes

pytestmark = pytest.mark.slow

WIDTH, HEIGHT = 160, 120
RENDER = """async text => {
    const image = new Image();
    image.src = "data:image/svg+xml," + encodeURIComponent(text);
    await image.decode();
    const canvas = document.createElement("canvas");
    [canvas.width, canvas.height] = [image.width, image.height];
    canvas.getContext("2d", {willReadFrequently: true}).drawImage(image, 0, 0);
    return canvas.toDataURL().split(",")[1];
}"""
PAINTS = [
    "fill:none",
    "fill:#369",
    "fill:transparent",
    "fill:rgba(0,0,0,0)",
    "fill:currentColor",
    "fill:url(#shade)",
    "fill:url(#clear)",
    "fill:inherit",
    "fill:teal",
    "fill-opacity:0",
    "fill-opacity:0.8",
    "opacity:0",
    "opacity:0.8",
    "display:none",
    "visibility:hidden",
    "visibility:visible",
    "fill-rule:evenodd",
    "fill-rule:nonzero",
]


class Document:
    """A random document that uses what editors write: viewports, symbols, clones, clips and style sheets."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.pick, self.ids, self.clips, self.defs = self.random.choice, [], [], []
        for number in range(2):
            self.clips.append(self.clip(f"clip{number}"))
        for number in range(2):
            body = self.element(1) + self.shape()
            self.defs.append(f'<symbol id="symbol{number}" {self.view()}>{body}</symbol>')
            self.defs.append(f'<defs><g id="part{number}" {self.look()}>{self.shape()}</g></defs>')
            self.ids += [f"symbol{number}", f"part{number}"]
        selectors = [".a", ".b", "g .a", "g > rect", "circle", "path.b", "#part0", "[data-k]", ".a, ellipse"]
        sheet = "".join(
            f"{self.pick(selectors)} {{ {self.pick(PAINTS)}{self.maybe(' !important', 0.2)} }} /* note */\n"
            for _ in range(3)
        )
        body = "".join(self.element(3) for _ in range(4))
        self.text = (
            '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
            f'width="{WIDTH}" height="{HEIGHT}" {self.view(root=True)}>'
            '<linearGradient id="stops"><stop stop-color="red"/><stop offset="1"/></linearGradient>'
            '<linearGradient id="shade" xlink:href="#stops"/>'
            '<linearGradient id="clear"><stop style="stop-opacity:0"/></linearGradient>'
            '<mask id="veil"><rect width="50" height="50" fill="white"/></mask>'
            f"{''.join(self.defs)}{body}<style>{sheet}</style></svg>"
        )

    def maybe(self, text, chance=0.3):
        return text if self.random.random() < chance else ""

    def n(self, low, high):
        return round(self.random.uniform(low, high), 2)

    def length(self, low, high):
        value = self.n(low, high)
        return self.pick([value, value, f"{value}px", f"{value / 1.5:.2f}%", f"{value / 3.78:.2f}mm"])

    def lengths(self, names, low, high):
        return " ".join(f'{name}="{self.length(low, high)}"' for name in names.split())

    def view(self, root=False):
        align = f"x{self.pick(['Min', 'Mid', 'Max'])}Y{self.pick(['Min', 'Mid', 'Max'])}"
        aspect = self.pick(["none", align, f"{align} meet", f"{align} slice"])
        box = f'viewBox="{self.n(-20, 20)} {self.n(-20, 20)} {self.n(80, 160)} {self.n(80, 160)}" '
        box += self.maybe(f'preserveAspectRatio="{aspect}"', 0.6)
        return self.maybe(box, 0.7) + ("" if root else self.maybe(' overflow="visible"'))

    def transform(self):
        n = self.n
        steps = [
            f"translate({n(-20, 30)})",
            f"translate({n(-20, 30)},{n(-20, 30)})",
            f"scale({n(0.5, 1.4)})",
            f"scale({n(0.5, 1.4)} {n(0.5, 1.4)})",
            f"rotate({n(-30, 30)})",
            f"rotate({n(-180, 180)} 60 50)",
            f"skewX({n(-30, 30)})",
            f"skewY({n(-30, 30)})",
            f"matrix(-1 {n(-0.3, 0.3)} {n(-0.3, 0.3)} 1 120 0)",
        ]
        return f' transform="{" ".join(self.random.sample(steps, self.pick([1, 2])))}"'

    def look(self):
        origin = self.pick(["center", "40 30", "25% 75%", "right top", "bottom", "30px"])
        name, value = self.pick(PAINTS).split(":")
        return (
            self.maybe(self.transform() + self.maybe(f' transform-origin="{origin}"'), 0.4)
            + self.maybe(f' {name}="{value}"', 0.2)
            + self.maybe(f' style="{self.pick(PAINTS)}"', 0.2)
            + self.maybe(f' class="{self.pick(["a", "b", "b a"])}"')
            + self.maybe(' data-k="1"', 0.1)
            + (self.maybe(f' clip-path="url(#{self.pick(self.clips)})"', 0.15) if self.clips else "")
            + self.maybe(' mask="url(#veil)"', 0.002)
        )

    def outline(self):
        n, x, y = self.n, self.n(0, 80), self.n(0, 60)
        flags = self.pick(["0 0", "01", "1,1"])
        inner = self.pick(["h20 v15 h-20z", "v15 h20 v-15z", "h70 v15 h-70z"])
        return self.pick(
            [
                f"rect {self.lengths('x y', 0, 80)} {self.lengths('width height', 10, 60)}",
                f'rect x="{x}" y="{y}" width="40" height="30" {self.pick(["rx", "ry"])}="{n(2, 30)}"',
                f"circle {self.lengths('cx cy', 10, 100)} {self.lengths('r', 5, 30)}",
                f"ellipse {self.lengths('cx cy', 10, 100)} {self.lengths('rx ry', 5, 40)}",
                f'{self.pick(["polygon", "polyline"])} points="{x},{y} {x + 50},{y + 9} {x + 20},{y + 45}"',
                f'path d="M{x} {y} h50 v40 h-50z m10 10 {inner}"',
                f'path d="m{x},{y} c10-20 30-20 40,0 s0,30-20,{n(25, 40)}{self.pick(["z", ""])}"',
                f'path d="M{x} {y} q15-20 30 0t30 0v30H{x}Z"',
                f'path d="M{x} {y} a{n(5, 30)} {n(10, 30)} {n(0, 90)} {flags} 30 9z"',
            ]
        )

    def shape(self):
        n = self.n
        steps = [
            f"rotate({n(-40, 40)}deg) translate({n(-20, 20)}%, {n(0, 20)}px)",
            f"scaleX({n(0.5, 1.5)}) translateY({n(-3, 3)}mm)",
            f"ROTATE({n(-0.1, 0.1)}turn) skew({n(-0.4, 0.4)}rad)",
        ]
        box = self.maybe("transform-box: fill-box; transform-origin: 50% 20%", 0.5)
        look = self.maybe(f'style="transform: {self.pick(steps)}; {box}" transform="scale(2)"', 0.15)
        return f"<{self.outline()} {look or self.look()}/>"

    def clip(self, name):
        rule = self.maybe(' clip-rule="evenodd"')
        outlines = [self.outline() for _ in range(3)]
        # Chromium errs where it unites a path of two outlines with others; resvg then agrees with us.
        outlines = [outline for outline in outlines if "z m" in outline][:1] or outlines
        parts = "".join(f"<{outline}{self.maybe(self.transform())}/>" for outline in outlines)
        self.defs.append(f'<clipPath id="{name}"{rule}{self.maybe(self.transform())}>{parts}</clipPath>')
        return name

    def element(self, depth):
        kinds = ["shape", "shape", "g", "g", "svg", "use", "use", "a", "switch", "unseen", "cut"]
        kind = self.pick(kinds) if depth else "shape"
        inside = "".join(self.element(depth - 1) for _ in range(2)) if kind in ("g", "svg") else ""
        frame = f"{self.lengths('x y', -10, 50)} {self.maybe(self.lengths('width height', 40, 120), 0.7)}"
        if kind == "g":
            return f"<g {self.look()}>{inside}</g>"
        if kind == "a":
            return f"<a {self.look()}>{self.shape()}</a>"
        if kind == "svg":
            return f"<svg {frame} {self.view()}>{inside}</svg>"
        if kind == "use" and self.ids:
            link = self.pick(["href", "xlink:href"])
            return f'<use {link}="#{self.pick(self.ids)}" {frame} {self.look()}/>'
        if kind == "switch":
            return f'<switch><g requiredExtensions="urn:x">{self.shape()}</g>{self.shape() * 2}</switch>'
        if kind == "cut":
            name = f"half{len(self.defs)}"
            circle = '<circle cx=".3" cy=".5" r=".5"/>'
            self.defs.append(f'<clipPath id="{name}" clipPathUnits="objectBoundingBox">{circle}</clipPath>')
            return f'<{self.outline()} clip-path="url(#{name})"/>'
        if kind == "unseen":
            tag = self.pick(["defs", "marker", "pattern", "symbol", "metadata", "flowRoot", "text"])
            return f"<{tag}>{self.shape()}</{tag}>"
        return self.shape()


@pytest.fixture(scope="module")
def render(context):
    """Gives the opacity of each pixel of a document, from 0 to 255."""
    page = context.new_page()
    return lambda text: np.asarray(Image.open(io.BytesIO(base64.b64decode(page.evaluate(RENDER, text)))))[
        ..., 3
    ]


def our_solid(text, path):
    """In pixels. A page with a viewBox is given a real size, so that one pixel is 1 µm."""
    is_scaled = "viewBox" in text.partition(">")[0]
    real = text.replace(f'"{WIDTH}" height="{HEIGHT}"', f'"{WIDTH}um" height="{HEIGHT}um"', 1)
    path.write_text(real if is_scaled else text)
    try:
        shapes = read_shapes(path, None if is_scaled else 1)
    except InputError as error:
        if "holds no shapes" not in str(error):
            raise
        shapes = []
    return shapely.union_all([shape for shape in shapes if shape.area])


def wrong_pixels(solid, alpha):
    """Those painted more than a pixel outside the solid, and those bare more than a pixel inside it."""
    x, y = np.meshgrid(np.arange(WIDTH) + 0.5, HEIGHT - 0.5 - np.arange(HEIGHT))
    outer, inner = (shapely.contains_xy(solid.buffer(margin), x, y) for margin in (1, -1))
    return int(((alpha > 32) & ~outer).sum() + (inner & (alpha == 0)).sum())


def test_solids_match_the_renderer_within_a_pixel_or_the_element_is_named(render, tmp_path):
    matched, refused, wrong = 0, 0, {}
    for seed in range(200):
        text = Document(seed).text
        try:
            solid = our_solid(text, tmp_path / "random.svg")
        except InputError as error:
            assert re.search(r"random\.svg, \w+ \S+ has a mask", str(error)), seed
            refused += 1
            continue
        painted = render(text)
        if count := wrong_pixels(solid, painted):
            wrong[seed] = count
        matched += bool(painted.any())
    print(f"{matched} matched, {200 - matched - refused} were blank in both, and {refused} were refused")
    assert not wrong
    assert matched > 180


def test_the_comparison_notices_a_shift_of_two_pixels(render, tmp_path):
    text = f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}"><circle r="30"/></svg>'
    solid, painted = our_solid(text, tmp_path / "one.svg"), render(text)
    assert [wrong_pixels(solid, np.roll(painted, shift, axis=1)) > 0 for shift in (0, 2)] == [False, True]
