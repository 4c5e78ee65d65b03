"""The keys and files of a volume, and what is refused by name."""

import numpy as np
import pytest
import tifffile
import trimesh
from volumes import MIDDLE, at, box, plane, sphere, tube, volume

import tadpole
from tadpole.model.load import as_settings
from tadpole.model.map_files import with_maps_beside

CUBE = trimesh.creation.box([0.06, 0.06, 0.06]).apply_translation([0.1, 0.1, 0.1])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"tissue.sides": 2}, "two mirrored sides, has no meaning in a volume"),
        ({"tissue.repeats": 2}, "repeats has no meaning in a volume"),
        (
            {"types.a.placement": {"kind": "segments", "counts": [1, 1]}, "types.a.soma_y_um": 3},
            "segments of a cord",
        ),
        (
            {"types.a.dendrite": {"kind": "measured", "rows": [{"ventral_um": 1, "dorsal_um": 9}]}},
            "measured dendrite",
        ),
        ({"types.a.crossing": {"rostral": 0, "ventral": 0, "noise_rad": 0}}, "no midline"),
        (
            {"types.a.placement": {"kind": "table", "somata": [{"x_um": 1, "y_um": 1}]}},
            "every soma needs a z_um",
        ),
        (
            {"cues.c": {"kind": "sources", "points_um": [[1, 2]], "reach_um": 5}},
            r"cues.c.points_um: .* three numbers",
        ),
        ({"types.a.primary.direction": [0, 0, 0]}, "direction: .* points nowhere"),
        ({"types.a.primary.direction": [1, 0]}, "direction: give x, y and z"),
        ({"types.a.primary.direction": "up"}, "direction: should be 'random'"),
        ({"types.a.primary": {"direction": "random", "angle_deg": 3}}, "two ways to say one thing"),
        (
            {"barriers.b.shape": {"kind": "cone"}},
            'barriers.b.shape: should be a table with kind = "sphere" or',
        ),
        ({"barriers.b.shape": sphere(MIDDLE, -1)}, "barriers.b.shape.radius_um"),
        ({"barriers.b.shape": tube(MIDDLE, MIDDLE, 1)}, "are one place"),
        ({"barriers.b": {"shape": box(1, 2), "thickness_um": 2}}, "not a solid"),
    ],
)
def test_what_has_no_meaning_in_a_volume_is_refused_by_name(changes, words):
    with pytest.raises(tadpole.InputError, match=words):
        volume(changes)


@pytest.mark.parametrize(
    "changes",
    [
        {"barriers.b.shape": [sphere(MIDDLE, 5)]},
        {"types.neuron.primary.direction": "random"},
        {"synapses.reach_um": 2},
        {"types.neuron.colour_by": "z"},
        {"types.neuron.placement": at(MIDDLE)},
        {"cues.c": {"kind": "sources", "points_um": [MIDDLE], "reach_um": 5}},
    ],
)
def test_a_flat_tissue_refuses_the_keys_of_a_volume(changes):
    with pytest.raises(tadpole.InputError, match=r"needs a volume, and this tissue is flat. Add tissue.z_um"):
        tadpole.load_model("cortical_neurons", changes)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"barriers.b.shape": sphere([900] * 3, 5)},
            r"barriers.b.shape \(x 895 to 905, .* lies outside the tissue",
        ),
        ({"barriers.b.shape": plane([150, 150, 900], [1, 1, 1])}, "barriers.b.shape lies outside the tissue"),
        ({"barriers.b.shape": box(50, 150)}, "leaves no room for somata"),
        (
            {"barriers.b.shape": box(50, 150), "types.a.placement": at(MIDDLE)},
            "z = 100 lies inside the wall barriers.b",
        ),
        ({"types.a.placement": at([1, 1, 201])}, "outside the tissue"),
        ({"types.a.stop_in": plane(MIDDLE, [1, 0, 0])}, "types.a.stop_in has a plane .* no inside"),
    ],
)
def test_a_shape_that_cannot_be_meant_is_refused(changes, words):
    with pytest.raises(tadpole.InputError, match=words):
        tadpole.grow(volume(changes))


def test_fitting_is_refused():
    with pytest.raises(tadpole.InputError, match="volume"):
        tadpole.fit([np.array([[0.0, 0], [50, 0]])], "a", model=volume())


def mesh_model(path, **keys):
    return volume({"barriers.b.shape": {"file": path, **keys}})


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("binary.stl", lambda: CUBE.export(file_type="stl")),
        (
            "text.STL",
            lambda: CUBE.export(file_type="stl_ascii").upper().replace("\n", "\r\n").encode("utf-8-sig"),
        ),
        ("wide.obj", lambda: CUBE.export(file_type="obj").encode("utf-16")),
        ("misnamed.obj", lambda: CUBE.export(file_type="stl")),
    ],
)
def test_a_mesh_is_read_in_any_of_its_forms(name, content, tmp_path):
    (tmp_path / name).write_bytes(content())
    mesh = mesh_model(tmp_path / name, um_per_unit=1000).barriers["b"].shape
    read = trimesh.Trimesh(np.array(mesh.vertices_um), np.array(mesh.triangles).astype(int))
    assert read.is_watertight and read.volume == pytest.approx(60**3) and read.bounds[0] == pytest.approx(70)


def test_a_faulty_mesh_gets_its_cause(tmp_path):
    CUBE.export(tmp_path / "cube.stl")
    with pytest.raises(
        tadpole.InputError, match=r"cube.stl states no unit.* 0.06 × 0.06 × 0.06 .* um_per_unit"
    ):
        mesh_model(tmp_path / "cube.stl")
    trimesh.Trimesh(CUBE.vertices, CUBE.faces[1:]).export(tmp_path / "open.obj")
    with pytest.raises(
        tadpole.InputError, match=r"open.obj has holes, so it has no inside: 3 edges lie open"
    ):
        mesh_model(tmp_path / "open.obj", um_per_unit=1000)
    (tmp_path / "short.stl").write_bytes((tmp_path / "cube.stl").read_bytes()[:-70])
    with pytest.raises(tadpole.InputError, match=r"short.stl is cut short"):
        mesh_model(tmp_path / "short.stl", um_per_unit=1000)


def test_files_lie_beside_the_model_which_then_needs_them_no_more(tmp_path):
    CUBE.export(tmp_path / "cube.stl")
    (tmp_path / "somata.csv").write_text("X (µm);Y (µm);Z (µm)\n90;100;110,5\n", "utf-8")
    (tmp_path / "own.toml").write_text(
        'extends = "cortical_block"\n'
        'barriers.b = { shape = [{ file = "cube.stl", um_per_unit = 1000 }], grow_inside = true }\n'
        'types.neuron.placement = { kind = "table", somata = { file = "somata.csv" } }\n'
    )
    model = tadpole.load_model(tmp_path / "own.toml")
    assert model.types["neuron"].placement.somata[0].z_um == 110.5
    assert (
        "cube.stl" not in str(as_settings(model)) and tadpole.load_model("blank", as_settings(model)) == model
    )

    (tmp_path / "somata.csv").write_text("x_um,y_um\n90,100\n")
    with pytest.raises(tadpole.InputError, match=r"somata.csv.*z_um"):
        tadpole.load_model(tmp_path / "own.toml")


STACK = np.arange(5 * 4 * 8, dtype=np.uint16).reshape(5, 4, 8)


@pytest.mark.parametrize(
    "how",
    [
        {
            "imagej": True,
            "resolution": (1 / 25, 1 / 50),
            "metadata": {"axes": "ZYX", "spacing": 40, "unit": "um"},
        },
        {
            "ome": True,
            "metadata": {"axes": "ZYX", "PhysicalSizeX": 25, "PhysicalSizeY": 50, "PhysicalSizeZ": 40},
        },
    ],
)
def test_a_stack_of_images_places_itself(how, tmp_path):
    tifffile.imwrite(tmp_path / "cue.tif", STACK, **how)
    model = volume({"cues.c": {"kind": "map", "values": {"file": tmp_path / "cue.tif"}}})
    cue = model.cues["c"]
    assert (cue.grid_um, cue.planes_um) == ((12.5, 25, 25, 50), (20, 40))
    assert np.array_equal(cue.levels(), STACK[:, ::-1])

    settings = with_maps_beside(as_settings(model), model, tmp_path / "copy.toml")
    settings["cues"]["c"]["values"]["file"] = tmp_path / settings["cues"]["c"]["values"]["file"]
    assert tadpole.load_model("blank", settings) == model


def test_a_stack_needs_a_depth_that_covers_the_tissue(tmp_path):
    np.save(tmp_path / "cue.npy", STACK)
    cue = {"kind": "map", "values": {"file": tmp_path / "cue.npy"}, "x_um": [0, 200], "y_um": [0, 200]}
    assert volume({"cues.c": cue | {"z_um": [0, 200]}}).cues["c"].planes_um == (0, 50)
    with pytest.raises(tadpole.InputError, match="the stack has no depth"):
        volume({"cues.c": cue})
    with pytest.raises(tadpole.InputError, match=r"does not cover the tissue \(z 0 to 200\)"):
        volume({"cues.c": cue | {"z_um": [0, 100]}})
