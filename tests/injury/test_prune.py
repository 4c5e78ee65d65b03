"""Pruning, against the definition worked out tree by tree."""

import pytest
import shapely

import tadpole

ZONE = shapely.box(150, 60, 230, 140)


@pytest.fixture(scope="module", params=["disc", "line"])
def arbors(request):
    dendrite = {"disc": {"radius_um": 15}, "line": {"length_um": 50}}[request.param] | {"kind": request.param}
    side = {"kind": "side", "per_um": 0.03, "depth": 2, "length_um": 40}
    primary = {"length_um": 280, "angle_deg": 0, "noise_rad": 0.1, "branching": side}
    placement = {"kind": "region", "count": 20, "shape": shapely.box(10, 30, 200, 170).wkt}
    cell = {"placement": placement, "primary": primary, "dendrite": dendrite}
    return tadpole.grow(
        tadpole.load_model("blank", {"tissue": {"x_um": [0, 500], "y_um": [0, 200]}, "types.a": cell})
    )


def points(axons):
    """Each point by a name that pruning keeps, and the name of the point before it."""
    names = [(cell, lineage) for cell, lineage in zip(axons.cell, axons.lineage, strict=True)]

    def name(index, count):
        return (
            name(axons.parent[index], axons.branch[index])
            if count == 0 and axons.parent[index] >= 0
            else (names[index], count)
        )

    return {
        name(index, count): (tuple(point), name(index, count - 1) if count else None)
        for index in range(len(axons))
        for count, point in enumerate(axons.path(index))
        if count or axons.parent[index] < 0
    }


def test_what_stays_is_the_way_to_each_point_in_the_zone(arbors):
    before, expected = points(arbors.axons), set()
    for name, (place, parent) in before.items():
        while (parent is None or shapely.intersects_xy(ZONE, *place)) and name and name not in expected:
            expected.add(name)
            name = before[name][1]
    pruned = tadpole.prune(arbors, ZONE.wkt)
    assert points(pruned.axons) == {name: before[name] for name in expected} and 20 < len(pruned.axons) < len(
        arbors.axons
    )
    assert 0 < len(pruned.connectome) < len(arbors.connectome)
    assert tadpole.prune(pruned, ZONE).axons == pruned.axons


def test_pruning_to_synapses_loses_none_and_leaves_no_idle_tip(arbors):
    pruned = tadpole.prune(arbors, "synapses")
    assert pruned.connectome == arbors.connectome and len(pruned.axons.points_um) < 0.6 * len(
        arbors.axons.points_um
    )
    named = points(pruned.axons)
    parents = {parent for _, parent in named.values()}
    tips = [place for name, (place, parent) in named.items() if name not in parents and parent]
    synapses = shapely.multipoints(pruned.synapses()[["x_um", "y_um"]].to_numpy())
    assert shapely.distance(shapely.points(tips), synapses).max() <= 1 + 1e-9


def test_only_the_chosen_cells_are_pruned_and_the_file_says_how(arbors, tmp_path, tadpole_command):
    pruned = tadpole.prune(arbors, ZONE, cells=range(10))
    before, after = (animal.trees()["axon_length_um"] for animal in (arbors, pruned))
    assert (after[:10] < before[:10]).all() and after[10:].tolist() == pytest.approx(before[10:].tolist())
    tadpole.save(pruned, "a.h5")
    assert tadpole.load("a.h5") == pruned and "pruned back to POLYGON" in tadpole_command("info", "a.h5").out


def test_slips_are_named(arbors):
    with pytest.raises(tadpole.InputError, match="keep has an open line"):
        tadpole.prune(arbors, "LINESTRING (0 0, 100 100)")
    with pytest.raises(tadpole.InputError, match="stumps that could grow again"):
        tadpole.prune(tadpole.lesion(arbors, "LINESTRING (250 0, 250 200)"), "synapses")
