"""Where synapses can form in a volume, against a search of all pairs and against closed forms."""

import numpy as np
import pytest
from volumes import at, box, sphere, steps_of, volume

import tadpole

pytestmark = pytest.mark.slow


def to_pieces_um(points, starts, ends):
    along = (((points - starts) * (ends - starts)).sum(-1) / ((ends - starts) ** 2).sum(-1)).clip(0, 1)
    return np.linalg.norm(starts + along[..., None] * (ends - starts) - points, axis=-1)


def between_pieces_um(a, b, c, d):
    """The nearest points are an end of one piece and a point of the other, or lie on the common normal."""
    u, v, normal = b - a, d - c, np.cross(b - a, d - c)
    square = (normal**2).sum(-1).clip(1e-30)
    s, t = ((np.cross(c - a, each) * normal).sum(-1) / square for each in (v, u))
    inner = np.abs(((c - a) * normal).sum(-1)) / np.sqrt(square)
    inner[(np.minimum(s, t) <= 0) | (np.maximum(s, t) >= 1)] = np.inf
    ends = [to_pieces_um(*each) for each in ((a, c, d), (b, c, d), (c, a, b), (d, a, b))]
    return np.min([inner, *ends], axis=0)


def passages_by_brute_force(animal, reach_um):
    """The axon, the first step and the cell of each run of steps within reach of that cell."""
    axons, found = animal.axons, set()
    rows, a, b = steps_of(axons)
    axon = np.searchsorted(axons.first, rows, "right") - 1
    step = rows - axons.first[axon]
    for post in range(len(animal.cells)):
        own = animal.dendrites.shortened(animal.dendrites.counts * (animal.dendrites.cell == post))
        c, d = steps_of(own)[1:] if len(own) else animal.cells.dendrite_ends_um[post, :, None]
        is_near = (between_pieces_um(a[:, None], b[:, None], c, d) <= reach_um).any(axis=1)
        from_parent = (to_pieces_um(a[:, None], c, d) <= reach_um).any(axis=1) & (axons.parent[axon] >= 0)
        begins = is_near & ~np.where(step > 0, np.roll(is_near, 1), from_parent) & (axons.cell[axon] != post)
        found |= {(i, k, post) for i, k in zip(axon[begins].tolist(), step[begins].tolist(), strict=True)}
    return found


@pytest.mark.parametrize(("seed", "reach_um", "step_um"), [(0, 1, 1), (1, 4, 1), (2, 0.7, 3)])
def test_contacts_are_those_of_a_search_of_all_pairs(seed, reach_um, step_um):
    side = {"kind": "side", "per_um": 0.04, "length_um": 12}
    line = {"kind": "line", "length_um": 70, "direction": "random"}
    changes = {
        "tissue.step_um": step_um,
        "synapses.reach_um": reach_um,
        "barriers.well": {"shape": sphere([100] * 3, 21), "grow_inside": True},
        "types.a.primary.branching": side,
        "types.a.dendrite": {
            "kind": "grown",
            "stems": 2,
            "length_um": 15,
            "noise_rad": 0.3,
            "branching": side,
        },
        "types.b": {"placement": {"kind": "region", "count": 8, "shape": box(90, 110)}, "dendrite": line},
    }
    animal = tadpole.grow(volume(changes), seed=seed)
    contacts = animal.crossings
    along = contacts.path_um / step_um - animal.axons.steps_from_soma()[contacts.axon]
    expected = sorted(passages_by_brute_force(animal, reach_um), key=lambda each: (each[0], each[2], each[1]))
    order = np.lexsort([along, contacts.post, contacts.axon])
    axon, step, post = np.transpose(expected)
    assert len(expected) > 20
    assert (contacts.axon[order].tolist(), contacts.post[order].tolist()) == (axon.tolist(), post.tolist())
    assert (np.abs(along[order] - step - 0.5) <= 0.5 + 1e-9).all()


def even_field(dendrite, count):
    """Straight axons in the middle of a cube that dendrites fill evenly. They are far longer than a reach."""
    changes = {
        "tissue.step_um": 10,
        "types.a.placement": {"count": 8000, "shape": box(600, 1400)},
        "types.a.primary": {"length_um": 400, "noise_rad": 0},
        "types.b": {
            "placement": {"kind": "region", "count": count, "shape": box(0, 2000)},
            "dendrite": dendrite,
        },
    }
    return len(tadpole.grow(volume(changes, side_um=2000), seed=1).crossings)


def test_the_number_of_contacts_has_its_closed_form():
    contacts = even_field({"kind": "line", "length_um": 400, "direction": "random"}, 40_000)
    assert contacts == pytest.approx(np.pi / 2 * 1 * (8000 * 400) * (40_000 * 400) / 2000**3, rel=0.05)


def test_balls_are_entered_at_their_closed_form_rate():
    contacts = even_field({"kind": "ball", "radius_um": 8}, 60_000)
    assert contacts == pytest.approx(
        8000 * 60_000 / 2000**3 * (np.pi * 8**2 * 400 + 4 / 3 * np.pi * 8**3), rel=0.05
    )


def pair(dendrite, **more):
    """An axon along x from (50, 100, 100), and a cell 3 µm above its path."""
    changes = {
        "types.a": {"placement": at([50, 100, 100]), "primary": {"direction": [1, 0, 0], "noise_rad": 0}},
        "types.b": {"placement": at([80, 100, 103]), "dendrite": dendrite},
    }
    return tadpole.grow(volume(changes | more)).crossings


def test_one_passage_is_one_contact_however_long():
    beside = {"kind": "line", "length_um": 30, "direction": [1, 0, 0]}
    assert [len(pair(beside, **{"synapses.reach_um": um})) for um in (2.9, 3.1)] == [0, 1]


def test_a_ball_is_met_where_the_axon_enters_it_or_may_first_connect():
    ball = {"kind": "ball", "radius_um": 5}
    assert pair(ball).places_um.tolist() == [[76, 100, 100]]
    assert pair(ball, **{"types.a.synapses_in": sphere([90, 100, 100], 10.5)}).x_um.tolist() == [80]
    assert pair(ball, **{"synapses.clear_um": 31.5}).x_um.tolist() == [82]
