"""Cones that change pace, pause and retract, against closed forms and brute force."""

import math
import tracemalloc

import numpy as np
import pytest
import shapely

import tadpole
from tadpole import InputError

ENGINES = pytest.mark.parametrize("engine", ["compiled", "mesa"])


@pytest.fixture(scope="module")
def timed(dish):
    def make(count=1, changes=None, **primary):
        keys = {"angle_deg": 0, "noise_rad": 0, "speed_um_per_h": 20, "duration_h": 10} | primary
        return dish(count, changes, size_um=50_000, **keys)

    return make


@tadpole.rule(remembers={"done": 0})
def once(cone, at_um=50.0, speed=20.0, pause_h=0.0, back_um=0.0, stop=False, branch_at_um=-1.0):
    cone.branch = cone.order == 0 and cone.length_um == branch_at_um and not cone.done
    if cone.length_um == at_um and not cone.done:
        cone.done = True
        cone.speed_um_per_h, cone.pause_h, cone.retract_um, cone.stop = speed, pause_h, back_um, stop


@ENGINES
@pytest.mark.parametrize(
    ("orders", "length_um"),
    [
        ({"speed": 10}, 50 + 75),
        ({"speed": 130}, 50 + 975),
        ({"pause_h": 2}, 160),  # the duration runs on
        ({"back_um": 30}, 200 - 60),
        ({"back_um": math.inf}, 100),  # at the soma it grows on at once
        ({"pause_h": 1, "back_um": 20, "speed": 40}, 30 + 6 * 40),
        ({"back_um": 30, "stop": True}, 20),
    ],
)
def test_the_length_follows_from_the_orders(timed, engine, orders, length_um):
    axons = tadpole.grow(timed(), rules=[once(**orders)], engine=engine).axons
    assert axons.counts[0] - 1 == length_um
    assert np.diff(axons.path(0)[:, 0]) == pytest.approx(1)


@ENGINES
def test_a_cone_stops_at_a_fork_and_a_branch_that_reaches_its_base_is_gone(timed, engine):
    animal = tadpole.grow(timed(), rules=[once(back_um=math.inf, branch_at_um=30)], engine=engine)
    assert animal.axons.counts.tolist() == [1 + 200 - 2 * 20]
    tracks = animal.tracks()
    parent, branch = (tracks[tracks["survives"] == each] for each in (True, False))
    assert parent.query("time_h > 2.5")["length_um"].min() == 30
    assert branch["length_um"].max() == 50 and branch["time_h"].max() == pytest.approx(6.5, abs=0.051)
    assert np.abs(np.diff(branch["length_um"])).tolist() == [1] * (len(branch) - 1)


@ENGINES
def test_a_cone_without_a_speed_goes_back_a_step_a_tick(dish, engine):
    @tadpole.rule
    def recoil(cone):
        cone.retract_um = 10.0 * (cone.tick == 29)

    growth = tadpole.Growth(dish(1, length_um=50, noise_rad=0.3), rules=[recoil], engine=engine)
    growth.advance(ticks=30)
    before = growth.animal().axons.path(0)
    growth.advance(ticks=10)
    assert np.array_equal(growth.animal().axons.path(0), before[:21])
    growth.advance()
    after = growth.animal().axons.path(0)
    assert len(after) == 51 and (after[23:31] != before[23:31]).all()  # its noise is fresh


@ENGINES
def test_a_cone_at_no_speed_is_asked_again(timed, engine):
    @tadpole.rule
    def waits(cone):
        cone.speed_um_per_h = 0.0 if 2 <= cone.time_h < 5 else 20.0

    assert tadpole.grow(timed(), rules=[waits], engine=engine).axons.counts[0] - 1 == pytest.approx(
        140, abs=1
    )


@pytest.mark.slow
@ENGINES
def test_a_cone_can_go_back_across_the_midline(cord, engine):
    @tadpole.rule(remembers={"done": 0})
    def returns(cone):
        if cone.type == "cIN" and cone.order == 0 and not (cone.crossing or cone.done):
            cone.done, cone.retract_um = 1, 40

    model = tadpole.load_model(cord, {"types.cIN.secondary": False})
    plain, back = (tadpole.grow(model, rules=rules, engine=engine).axons for rules in ([], [returns]))
    (own,) = np.nonzero((back.emergence > 0) & (back.emergence < back.counts))
    assert len(own) > 10 and not np.array_equal(plain.points_um, back.points_um)
    for index in own:
        y_um = back.path(index)[: back.emergence[index] + 1, 1] * back.side[index]
        assert y_um[-1] >= 26 > y_um[:-1].max()


@tadpole.rule
def switching(cone, forward=30.0, back=45.0, to_pause=0.0, to_retract=1.0, from_pause=2.0, resume=1.0):
    """Each rate is for an hour."""
    cone.speed_um_per_h = forward
    draw = cone.random() * forward / cone.step_um
    if draw < to_pause:
        cone.pause_h = -math.log(1 - cone.random()) / from_pause
    elif draw < to_pause + to_retract:
        cone.speed_um_per_h = back
        cone.retract_um = -math.log(1 - cone.random()) * back / resume


@pytest.mark.slow
def test_the_mean_speed_of_a_cone_with_three_states(timed):
    model = timed(200, {"tissue.step_um": 0.5}, duration_h=150)
    growth = tadpole.Growth(model, rules=[switching(back=20, to_pause=1, to_retract=0.5, resume=2)])
    growth.advance(until_h=30)  # by when they are clear of their somata
    before = growth.animal().axons.counts
    growth.advance()
    hours = np.array([1, 1 / 2, 0.5 / 2])  # in each state, for each hour of advance
    expected = hours @ [30, 0, -20] / hours.sum()
    assert 0.5 * (growth.animal().axons.counts - before).mean() / 120 == pytest.approx(expected, rel=0.05)


@pytest.mark.slow
def test_the_settled_length_of_a_cone_with_two_states(timed):
    """Dogterom and Leibler (1993)."""
    growth = tadpole.Growth(timed(300, duration_h=300), rules=[switching(to_retract=0.5, resume=0.25)])
    lengths_um = []
    for time_h in range(60, 300, 10):
        growth.advance(until_h=time_h)
        lengths_um += (growth.animal().axons.counts - 1).tolist()
    assert np.mean(lengths_um) == pytest.approx(30 * 45 / (45 * 0.5 - 30 * 0.25), rel=0.05)


@tadpole.rule
def restless(cone, branching=0.01):
    cone.branch = cone.order == 0 and cone.random() < branching
    if cone.random() < 0.05:
        cone.retract_um = 40 * cone.random() if cone.order == 0 else math.inf
    cone.memory[0], cone.memory[1] = cone.neighbour_um, cone.tick


@pytest.mark.slow
@ENGINES
def test_neighbours_and_synapses_are_those_of_the_surviving_trails(dish, engine):
    settings = {"fasciculation": {"primary": 0.1, "range_um": 6.0}, "synapses.probability": 1}
    settings["types.cell.dendrite"] = {"kind": "line", "length_um": 60}
    model = dish(12, settings, size_um=300, noise_rad=0.3, speed_um_per_h=20, duration_h=60)
    growth = tadpole.Growth(model, rules=[restless], engine=engine)
    checked = 0
    for _ in range(60):
        growth.advance(ticks=19)
        before = growth.animal().axons
        (pool,) = growth._engine.pools()
        draws = dict(pool.cones[["key", "draws"]][: pool.counts[0].cones].tolist())
        growth.advance(ticks=1)
        (pool,) = growth._engine.pools()
        for cone, memory in zip(pool.cones[: pool.counts[0].cones], pool.memory[:, 0], strict=False):
            if cone.draws == draws.get(cone.key, -9) + 1 and cone.draws > 2 and memory[1] == growth.ticks - 1:
                cell = growth._engine.plan.world.sprouts[cone.sprout].cell
                own = (before.cell == cell) & (before.lineage == cone.lineage)
                others_um = before.points_um[~np.repeat(own, before.counts)]
                tip_um = before.path(int(np.flatnonzero(own)[0]))[-1]
                if np.hypot(*(tip_um - [cone.x_um, cone.y_um])) > 0.5:  # it has not gone back in this tick
                    nearest_um = np.hypot(*(others_um - [cone.x_um, cone.y_um]).T).min()
                    assert memory[0] == (pytest.approx(nearest_um) if nearest_um <= 6 else math.inf)
                    checked += nearest_um <= 6
    assert checked > 100

    animal, expected = growth.animal(), []
    dendrites = shapely.linestrings(animal.cells.dendrite_um.reshape(-1, 2, 2))
    for index in np.flatnonzero(animal.axons.counts > 1):
        path, pre = animal.axons.path(index), animal.axons.cell[index]
        steps = shapely.linestrings(np.stack([path[:-1], path[1:]], axis=1))
        expected += [
            (pre, post) for post in shapely.STRtree(dendrites).query(steps, "crosses")[1] if post != pre
        ]
    assert len(expected) > 20 and sorted(expected) == sorted(
        animal.synapses()[["pre", "post"]].itertuples(False)
    )


@pytest.mark.slow
def test_memory_stays_bounded(dish):
    @tadpole.rule
    def churns(cone):
        cone.branch = cone.order == 0 and cone.random() < 0.02
        if cone.length_um > 30 or cone.random() < 0.05:
            cone.retract_um = math.inf

    peaks = []
    for hours in 1, 200, 2000:
        model = dish(
            50,
            {"fasciculation.primary": 0.1},
            size_um=300,
            noise_rad=0.2,
            speed_um_per_h=20,
            duration_h=hours,
        )
        tracemalloc.start()
        animal = tadpole.grow(model, rules=[churns])
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.5 * peaks[1] and animal.sightings.tick.max() > 39_000


@pytest.mark.parametrize(
    ("orders", "words"),
    [
        ({"speed": -1}, "speed_um_per_h -1.0 .* To go back, set retract_um"),
        ({"speed": 2500}, "allow 2000. Raise the model's speed"),
        ({"pause_h": -1}, "pause_h -1.0"),
        ({"back_um": -5}, "retract_um -5.0"),
    ],
)
def test_orders_that_no_cone_can_follow(timed, orders, words):
    with pytest.raises(InputError, match=words):
        tadpole.grow(timed(), rules=[once(**orders)])


def test_a_huge_turn_is_blamed_on_its_rule(timed):
    @tadpole.rule
    def spins(cone):
        cone.turn_rad = 1e308

    with pytest.raises(InputError, match=r"spins: it made turn_rad 1e\+308"):
        tadpole.grow(timed(), rules=[spins])


def test_a_cone_that_never_reaches_its_length_is_stopped(dish):
    model = dish(1, length_um=100, noise_rad=0, speed_um_per_h=20)
    with pytest.raises(InputError, match=r"give duration_h instead.*TADPOLE_MAX_SLOWDOWN"):
        tadpole.grow(model, rules=[once(speed=0)])


@pytest.mark.slow
def test_a_movie_shows_the_retreat(dish, tmp_path):
    from PIL import Image, ImageSequence

    model = dish(1, size_um=130, angle_deg=0, noise_rad=0, speed_um_per_h=20, duration_h=10)
    animal = tadpole.grow(model, rules=[once(at_um=100, back_um=80, stop=True)])
    tadpole.write_movie(animal, tmp_path / "a.gif", frames=19)
    frames = [
        np.asarray(each.convert("RGB"), int)
        for each in ImageSequence.Iterator(Image.open(tmp_path / "a.gif"))
    ]
    columns = np.array(
        [((frame[..., 2] - frame[..., 0]) > 40)[:, :780].any(axis=0).sum() for frame in frames]
    )
    assert 8 <= columns.argmax() <= 10 and columns[-1] - columns[0] < 0.3 * (columns.max() - columns[0])
