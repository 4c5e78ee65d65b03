"""Printed patterns and images as cues, and the filopodia that feel their edges."""

import numpy as np
import pytest
import shapely
import tifffile
import tomlkit
from PIL import Image

import tadpole
from tadpole.model.load import as_settings
from tadpole.model.map_files import with_maps_beside

STRIPES = shapely.MultiPolygon([shapely.box(0, y, 800, y + 50) for y in range(50, 600, 100)])
PICTURE = np.array([[9, 8, 7, 6], [0, 0, 0, 5], [1, 2, 3, 4]], np.uint8)


def dish(cue, size_um=(800, 600), count=100, **primary):
    placement = {
        "kind": "region",
        "count": count,
        "shape": shapely.box(1, size_um[1] / 12, 5, size_um[1] * 11 / 12).wkt,
    }
    keys = {"length_um": 700, "angle_deg": {"kind": "uniform", "low": -40, "high": 40}, "persistence_um": 200}
    settings = {"tissue": {"x_um": [0, size_um[0]], "y_um": [0, size_um[1]]}, "cues.c": cue}
    return tadpole.load_model(
        "blank", settings | {"types.a": {"placement": placement, "primary": keys | primary}}
    )


def striped(pixel_um):
    if pixel_um is None:
        return {"kind": "shapes", "shape": STRIPES.wkt}
    column = np.arange(600, -pixel_um / 2, -pixel_um) // 50 % 2
    return {"kind": "map", "x_um": [0, 800], "y_um": [0, 600], "values": np.tile(column[:, None], 2)}


@pytest.mark.slow
@pytest.mark.parametrize("pixel_um", [None, 0.5, 1, 2, 5])
@pytest.mark.parametrize("sensitivity", [-0.5, -5, -50, 5])
def test_filopodia_keep_axons_off_repellent_stripes(pixel_um, sensitivity, caplog):
    animal = tadpole.grow(dish(striped(pixel_um), filopodia_um=8, cues={"c": sensitivity}))
    table = tadpole.measures.length_inside(animal, STRIPES)
    share = table["inside_um"].sum() / table["length_um"].sum()
    assert (share if sensitivity < 0 else 1 - share) < 0.15 and table["length_um"].mean() > 400
    assert not caplog.text


def test_on_an_even_slope_filopodia_change_nothing():
    slope = {"kind": "map", "x_um": [-99, 900], "y_um": [-99, 700], "values": [[80, 120], [0, 40]]}
    plain, feeling = (
        tadpole.grow(dish(slope, cues={"c": 0.2}, length_um=200, **keys))
        for keys in ({}, {"filopodia_um": 8})
    )
    assert feeling.axons.points_um == pytest.approx(plain.axons.points_um)


def test_a_cone_that_responds_to_shapes_gets_filopodia(caplog):
    given, assumed = (
        tadpole.grow(dish(striped(None), cues={"c": -5}, **keys)) for keys in ({"filopodia_um": 8}, {})
    )
    assert given.axons == assumed.axons and "gets some of 8 µm" in caplog.text


def test_the_level_of_shapes_is_what_shapely_says():
    rng = np.random.default_rng(0)
    blots = shapely.buffer(shapely.points(rng.uniform(0, 600, (40, 2))), 45)
    shapes = shapely.GeometryCollection(
        [*blots, shapely.box(600, 0, 800, 200).difference(shapely.box(650, 50, 700, 99))]
    )
    x, y = rng.uniform(-50, 850, (2, 5000))
    levels = tadpole.Growth(dish({"kind": "shapes", "shape": shapes.wkt})).level("c", x, y)
    assert np.array_equal(levels, shapely.contains_xy(shapely.union_all(shapes.geoms), x, y))


@pytest.mark.slow
def test_a_rule_reads_a_cue_at_any_place():
    @tadpole.rule
    def looks_ahead(cone):
        cone.stop = cone.level("c", cone.x_um + 30, cone.y_um) > 0.5 + cone.gradient("c", 5, 5)[0]

    wall = {"kind": "shapes", "shape": shapely.box(200, 0, 300, 600).wkt}
    axons = tadpole.grow(dish(wall, count=20, angle_deg=0, persistence_um=1e6), rules=[looks_ahead]).axons
    assert axons.points_um[axons.first[1:] - 1, 0] == pytest.approx(170.5, abs=0.5)


@pytest.mark.slow
def test_a_cone_that_has_yet_to_cross_reads_the_cue_of_the_side_that_it_is_on():
    cell = {"placement": {"kind": "table", "somata": [{"x_um": 100, "y_um": 100}]}}
    cell["primary"] = {"length_um": 5, "angle_deg": -90, "noise_rad": 0}
    keys = {"tissue": {"x_um": [0, 200], "y_um": [0, 150], "sides": 2}}
    keys["cues.bmp"] = {"kind": "sources", "points_um": [[100, 140]], "reach_um": 50}
    keys["types"] = {
        "ipsi": cell,
        "comm": cell | {"crossing": {"rostral": 0, "ventral": 0.05, "noise_rad": 0}},
    }

    @tadpole.rule
    def look(cone):
        away = cone.gradient("bmp")[1] * cone.y_um > 0  # from the midline, where the source lies
        cone.stop = abs(cone.level("bmp") - 0.0873) < 1e-4 and away

    assert tadpole.grow(tadpole.load_model("blank", keys), rules=[look]).axons.counts.tolist() == [2] * 4


def _png(path, pixels, **how):
    Image.fromarray(pixels).save(path, "PNG", **how)


def _turned(path):
    tifffile.imwrite(
        path,
        np.rot90(PICTURE),
        resolution=(5000, 5000),
        resolutionunit="CENTIMETER",
        extratags=[(274, "H", 1, 6)],
    )


WRITERS = {
    "ImageJ": lambda path: tifffile.imwrite(
        path, PICTURE, imagej=True, resolution=(0.5, 0.5), metadata={"unit": "micron"}
    ),
    "ImageJ's µm": lambda path: tifffile.imwrite(
        path, PICTURE, imagej=True, resolution=(0.5, 0.5), metadata={"unit": "\\u00B5m"}
    ),
    "OME": lambda path: tifffile.imwrite(
        path, PICTURE.astype(">f4"), ome=True, metadata={"PhysicalSizeX": 2, "PhysicalSizeY": 2}
    ),
    "turned by a tag": _turned,
    "PNG": lambda path: _png(path, PICTURE, dpi=(12_700, 12_700)),
    "16 bits": lambda path: _png(path, PICTURE.astype(np.uint16), dpi=(12_700, 12_700)),
    "green alone": lambda path: _png(
        path, np.dstack([0 * PICTURE, PICTURE, 0 * PICTURE]), dpi=(12_700, 12_700)
    ),
}


def pixels_of(model):
    """The levels at the centres of pixels of 2 µm, with the top row first."""
    return tadpole.Growth(model).level("c", [1, 3, 5, 7], [[5], [3], [1]])


@pytest.mark.parametrize("kind", WRITERS)
def test_an_image_is_the_right_way_up_and_has_its_own_scale(kind, tmp_path):
    WRITERS[kind](tmp_path / "image")
    model = dish({"kind": "map", "values": {"file": str(tmp_path / "image")}}, (8, 6))
    assert pixels_of(model) == pytest.approx(PICTURE)


def test_an_image_without_a_scale_or_with_several_channels_is_asked_for_them(tmp_path):
    _png(tmp_path / "a.png", np.dstack([PICTURE[::-1], PICTURE, PICTURE]), dpi=(72, 72))
    file = {"file": str(tmp_path / "a.png")}
    for values, words in (file, "3 channels.*channel = 1"), (file | {"channel": 2}, "um_per_pixel"):
        with pytest.raises(tadpole.InputError, match=words):
            dish({"kind": "map", "values": values}, (8, 6))
    for cue in (
        {"values": file | {"channel": 2, "um_per_pixel": 2}},
        {"values": file | {"channel": 3}, "x_um": [0, 8], "y_um": [0, 6]},
    ):
        assert pixels_of(dish({"kind": "map"} | cue, (8, 6))) == pytest.approx(PICTURE)


@pytest.mark.parametrize(
    ("write", "words"),
    [
        (lambda path: tifffile.imwrite(path, np.ones((5, 6, 8), np.uint8)), "stack"),
        (lambda path: tifffile.imwrite(path, np.full((6, 8), np.nan)), "not numbers"),
        (lambda path: Image.fromarray(PICTURE).save(path, "JPEG"), "JPEG"),
        (lambda path: path.write_bytes(b"\x89PNG\r\n"), "cannot be read as an image"),
    ],
)
def test_what_is_no_map_is_refused(write, words, tmp_path):
    write(tmp_path / "image")
    with pytest.raises(tadpole.InputError, match=f"image.*{words}"):
        dish({"kind": "map", "values": {"file": str(tmp_path / "image"), "um_per_pixel": 2}}, (8, 6))


def test_a_smoothed_edge_is_an_error_function():
    from scipy.special import ndtr

    y_um = np.arange(30.0, 70)
    levels = tadpole.Growth(dish(striped(0.5) | {"smooth_um": 4})).level("c", 100, y_um)
    assert levels == pytest.approx(ndtr((y_um - 49.75) / 4), abs=0.002)


@pytest.mark.slow
def test_a_big_image_does_not_swell_a_written_model(tmp_path, tadpole_command):
    pixels = np.random.default_rng(0).integers(0, 4096, (1200, 1600), np.uint16)
    tifffile.imwrite("big.tif", pixels, imagej=True, resolution=(2, 2), metadata={"unit": "um"})
    model = dish({"kind": "map", "values": {"file": "big.tif"}}, count=2, cues={"c": 1e-5})
    settings = {"extends": "blank"} | as_settings(model)
    (tmp_path / "m.toml").write_text(tomlkit.dumps(with_maps_beside(settings, model, tmp_path / "m.toml")))
    assert (tmp_path / "m.toml").stat().st_size < 3000 and tadpole.load_model("m.toml") == model
    assert len(tadpole_command("model", "m.toml").out) < 3000
    tadpole.save(tadpole.grow(model), "a.h5")
    assert (tmp_path / "a.h5").stat().st_size < 1.2 * pixels.nbytes + 200_000
    assert np.array_equal(tadpole.load("a.h5").model.cues["c"].values, pixels)
