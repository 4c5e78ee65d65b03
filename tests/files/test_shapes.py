import json
import math

import pytest
import shapely
from shapely import LineString, box

from tadpole.errors import InputError
from tadpole.files.shapes import parse_shape, read_shapes

RING = box(0, 0, 10, 10).difference(box(2, 2, 4, 4))
LINE = LineString([(0, 0), (10, 5.5)])
INKSCAPE = (
    'xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape" xmlns:xlink="http://www.w3.org/1999/xlink"'
)


def svg(body, page='width="0.2mm" height="0.1mm" viewBox="0 0 200 100"'):
    return f'<?xml version="1.0"?>\n<svg xmlns="http://www.w3.org/2000/svg" {INKSCAPE} {page}>{body}</svg>'


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "walls").write_text(text, encoding="utf-8")
        return read_shapes(tmp_path / "walls", **options)

    return read


def assert_same(shapes, expected):
    assert len(shapes) == len(expected)
    for shape, other in zip(shapes, expected, strict=True):
        assert (shape.geom_type, shape.area) == (other.geom_type, pytest.approx(other.area))
        assert shapely.hausdorff_distance(shape, other) < 1e-6


def features(**shapes):
    listed = [{"properties": {"Name": name}, "geometry": s.__geo_interface__} for name, s in shapes.items()]
    return json.dumps({"type": "FeatureCollection", "features": listed})


@pytest.mark.parametrize(
    "text",
    [
        f"# walls\n{RING.wkt}\n\n{LINE.wkt.lower()}\n",
        shapely.GeometryCollection([RING, LINE]).wkt.replace(",", ",\n"),
        features(ring=RING, line=LINE),
        shapely.to_geojson(shapely.GeometryCollection([RING, LINE])),
        svg('<path d="M0,100 h10 v-10 h-10 z m2,-2 v-2 h2 v2 z"/><path d="M0,100 10,94.5"/>'),
        svg(
            '<g style="fill-rule:evenodd"><path d="M0,100 h10 v-10 h-10z m2,-2 h2 v-2 h-2z"/></g>'
            '<line y1="100" x2="10" y2="94.5"/>'
        ),
    ],
)
def test_every_format_gives_the_same_shapes(read, text):
    assert_same(read(text), [RING, LINE])
    assert read(text, um_per_unit=2)[0].area == pytest.approx(4 * RING.area)


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ('<path d="M0,100 h10 v-10 h-10z m2,-2 h2 v-2 h-2z"/>', box(0, 0, 10, 10)),  # nonzero: no hole
        (
            '<rect width="10" height="10" style="fill:none;stroke:red"/>',
            LineString(box(0, 90, 10, 100).exterior),
        ),
        ('<rect width="10" height="10" fill="url(#shade)"/>', box(0, 90, 10, 100)),
        (
            '<g transform="translate(50,20)"><rect width="10" height="4" transform="rotate(90)"/></g>',
            box(46, 70, 50, 80),
        ),
        (
            '<defs><rect id="a" width="5" height="5"/></defs><use xlink:href="#a" x="20"/>',
            box(20, 95, 25, 100),
        ),
        ('<symbol id="a"><rect width="5" height="5"/></symbol><use href="#a" y="20"/>', box(0, 75, 5, 80)),
        ('<path d="m0,0 10,0 0,10 -10,0 0.000001,-10.000001 z"/>', box(0, 90, 10, 100)),
    ],
)
def test_svg_geometry(read, body, expected):
    assert_same(read(svg(body)), [expected])


def test_svg_curves_against_closed_forms(read):
    circle, parabola = read(
        svg('<circle cx="50" cy="50" r="10" transform="skewX(30)"/><path d="M0,0 Q10,30 20,0 z"/>')
    )
    assert circle.area == pytest.approx(100 * math.pi, rel=1e-3)
    assert circle.centroid.coords[0] == pytest.approx((50 + 50 * math.tan(math.pi / 6), 50))
    assert parabola.area == pytest.approx(2 / 3 * 20 * 15, rel=2e-3)


@pytest.mark.parametrize(
    ("page", "expected"),
    [
        ('width="2cm" height="1cm" viewBox="-10 -10 200 100"', box(1000, 8000, 2000, 9000)),
        ('width="1in" height="1in"', box(0, 25400 * 86 / 96, 25400 * 10 / 96, 25400)),
        ('width="2mm" height="1mm" viewBox="0 0 100 100"', box(500, 900, 600, 1000)),  # centred on the page
    ],
)
def test_svg_pages(read, page, expected):
    assert_same(read(svg('<rect width="10" height="10"/>', page)), [expected])


def test_hidden_things_are_left_out_and_names_pick(read):
    square = '<rect width="5" height="5"/>'
    drawing = svg(
        f'<g style="display:none">{square}</g><g visibility="hidden">{square}</g><marker>{square}</marker>'
        f'<defs>{square}</defs><text>label</text><g inkscape:label="Side walls">{square}{square}</g>'
        '<line id="edge" x2="5"/>'
    )
    assert len(read(drawing)) == 3
    assert len(read(drawing, only="side walls")) == 2
    assert [shape.length for shape in read(drawing, only=["edge"])] == [5]
    assert_same(read(features(ring=RING, spot=shapely.Point(0, 0)), only="ring"), [RING])
    with pytest.raises(InputError, match="Did you mean 'edge'"):
        read(drawing, only="egde")


CLONES = "".join(f'<g id="g{i + 1}">' + f'<use href="#g{i}"/>' * 10 + "</g>" for i in range(9))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{LINE.wkt}\nPOLYGON ((0 0, 2 2, 2 0, 0 2, 0 0))", "line 2 .*self-intersection at x = 1, y = 1"),
        ("LINESTRING (0 0, nan 1)", "NaN"),
        ("LINESTRING (0 0, 1 1", "line 1 is not WKT"),
        ("LINESTRING (0 0 1, 1 1 1)", "three numbers"),
        ("GEOMETRYCOLLECTION (" * 100, "depth"),
        ("POINT (0 0)", "single point"),
        (
            '{"type": "Polygon", "coordinates": [[[1e999, 0], [1, 0], [1, 1], [1e999, 0]]]}',
            "feature 1.*infinite",
        ),
        ('{"type": "LineString"}', "no shapes|not a GeoJSON"),
        (svg('<polygon id="bow" points="0,0 2,2 2,0 0,2"/>'), "polygon 'bow' is not a valid polygon"),
        (svg('<path id="wall" d="M0,0 L5,5 NaN,7"/>'), "path 'wall'.*not a number"),
        (svg('<rect width="1,5" height="2"/>'), "not a number"),
        (svg("<text>walls</text>"), "no shapes"),
        (svg('<line x2="5"/>', 'width="200" height="100"'), "no usable scale"),
        (svg('<line x2="5"/>', ""), "no usable page size"),
        (svg('<use href="other.svg#a"/>'), "nothing in this file"),
        (svg('<g id="a"><use href="#a"/></g>'), "depth"),
        (svg('<line id="g0" x2="5"/>' + CLONES), "number of elements"),
        ('<!DOCTYPE svg [<!ENTITY a "b">]><svg>&a;</svg>', "entities"),
        (svg("<g>"), "line 2"),
    ],
    ids=lambda value: value[-25:],
)
def test_faults_name_the_item(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_inline_shapes():
    assert parse_shape(RING.wkt).equals(RING)
    for text in ["POLYGON ((0 0, 1 0, 1 1))", "POLYGON EMPTY", "POLYGON ((0 0, 2 2, 2 0, 0 2, 0 0))", "wall"]:
        with pytest.raises(InputError, match="The shape"):
            parse_shape(text)


TOUCHING = [[100, 50], [150, 50], [150, 100], [200, 100], [200, 150], [150, 150], [150, 100], [100, 100]]


@pytest.mark.parametrize("write", [shapely.to_wkt, shapely.to_geojson])
def test_the_outline_of_pixels_that_meet_at_a_corner(tmp_path, write):
    (tmp_path / "mask").write_text(write(shapely.Polygon(TOUCHING)))
    squares = {shapely.box(100, 50, 150, 100).normalize(), shapely.box(150, 100, 200, 150).normalize()}
    assert set(shapely.normalize(read_shapes(tmp_path / "mask"))) == squares
    assert set(shapely.normalize(parse_shape(shapely.Polygon(TOUCHING).wkt).geoms)) == squares


@pytest.mark.parametrize("write", [shapely.to_wkt, shapely.to_geojson])
@pytest.mark.parametrize("z", [0, 900])
def test_a_shape_that_loses_its_depth_says_so(tmp_path, caplog, write, z):
    (tmp_path / "solid").write_text(write(shapely.force_3d(shapely.box(0, 0, 7, 7), z)))
    assert read_shapes(tmp_path / "solid")[0].area == 49
    assert ("values of z, which are dropped" in caplog.text) == bool(z)
