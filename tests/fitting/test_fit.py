"""Whole fits. experiments/fit_recovery.py repeats them often enough to measure the intervals' coverage."""

import numpy as np
import pytest

import tadpole
from tadpole import InputError

pytestmark = pytest.mark.slow

QUICK = {"held_out": False, "bootstrap": 0}
NOISE = "types.aIN.primary.noise_rad"


def three_times_off(model, name, group=None):
    """The model to start from, and the true noise."""
    axon = (model.types[name].groups[group] if group else model.types[name]).primary
    table = f"types.{name}.groups.{group}.primary" if group else f"types.{name}.primary"
    factors = {"rc": 3, "ventral": 1 / 3, "dorsal": 3}
    changes = {f"{table}.cues.{cue}.final": axon.cues[cue].final * factors[cue] for cue in factors}
    return tadpole.load_model(model, changes | {f"{table}.noise_rad": axon.noise_rad / 3}), axon.noise_rad


@pytest.mark.parametrize(("name", "group"), [("aIN", None), ("cIN", None), ("dIN", "rostral")])
def test_known_parameters_are_recovered(cord, axons_of, name, group):
    start, true_noise = three_times_off(cord.model, name, group)
    axons = [path for path in axons_of(name) if not group or path[0, 0] <= 850]
    fit = tadpole.fit(axons[:: 1 + len(axons) // 45], name, start, group=group, **QUICK)
    summary = fit.summary()
    assert list(fit.parameters.values())[-1] == pytest.approx(true_noise, rel=0.2)
    assert summary["simulated"]["median_um"] == pytest.approx(summary["traced"]["median_um"], abs=3)
    assert fit.cost_after < fit.cost_floor < fit.cost_before
    assert not any("zigzag" in text or "differs" in text for text in fit.warnings)


def test_the_laboratorys_model_is_matched(reference):
    file = reference / "lab_aIN_primary_axons.csv"
    fit = tadpole.fit(file, "aIN", three_times_off(tadpole.load_model(), "aIN")[0], **QUICK)
    theirs = np.percentile(np.loadtxt(file, delimiter=",", skiprows=1)[:, 2], [10, 50, 90])
    animal = tadpole.grow(fit.model)
    points_um = animal.axons.points_of(
        animal.cells.of_type("aIN")[animal.axons.cell] & ~animal.axons.secondary
    )
    assert np.percentile(np.abs(points_um[:, 1]), [10, 50, 90]) == pytest.approx(theirs, abs=5)


def test_csv_and_swc_give_the_same_fit_and_the_seed_decides_it(few, write_csv, tmp_path):
    rows = [
        f"{1000 * axon + node + 1} 0 {x} {y} 7 0.5 {1000 * axon + node if node else -1}\n"
        for axon, path in enumerate(few[::-1])
        for node, (x, y) in enumerate(path)
    ]
    (swc := tmp_path / "all.swc").write_text("".join(np.random.default_rng(0).permutation(rows)))
    first, second, other = (
        tadpole.fit(file, "aIN", seed=seed, held_out=False, bootstrap=100).summary()
        for file, seed in [(write_csv(few), 1), (swc, 1), (swc, 2)]
    )
    assert first == second
    assert first["parameters"] != other["parameters"]


def test_both_searches_find_a_key_that_the_user_names(few):
    start = tadpole.load_model(changes={NOISE: 0.3})
    found = [
        tadpole.fit(few, "aIN", start, keys={"noise_rad": (0.01, 0.5)}, method=method, **QUICK).parameters
        for method in ("pattern", "least-squares")
    ]
    assert found[0] == pytest.approx(found[1], rel=0.05)
    assert found[0] == pytest.approx({NOISE: 0.09}, rel=0.3)


def test_the_bootstrap_agrees_with_the_spread_of_repeated_fits(axons_of):
    paths = [path[:60] for path in axons_of("dIN") if len(path) > 60 and path[0, 0] <= 850][:24]
    rng, options = np.random.default_rng(0), {"keys": {"noise_rad": (0.01, 0.3)}, "held_out": False}
    ((low, high),) = tadpole.fit(paths, "dIN", **options).intervals.values()
    resamples = [[paths[i] for i in rng.integers(len(paths), size=len(paths))] for _ in range(8)]
    refits = [tadpole.fit(each, "dIN", bootstrap=0, **options).parameters.popitem()[1] for each in resamples]
    assert 0.5 < (high - low) / (2 * 1.96 * np.std(refits, ddof=1)) < 2


def test_parameters_that_make_up_for_each_other_are_reported(few):
    twin_cue = {"cues.again": {"kind": "linear", "direction_deg": 0}, "types.aIN.primary.cues.again": -0.02}
    same = {"types.aIN.primary.cues.rc": {"start": -0.02, "final": -0.02, "decade_um": 0.01}}
    model = tadpole.load_model(changes=twin_cue | same)
    fit = tadpole.fit(few, "aIN", model, keys=["cues.rc", "cues.again"], held_out=False, bootstrap=200)
    assert any("cannot tell" in text and "rc.final and" in text for text in fit.warnings)


def test_a_model_that_cannot_fit_is_reported(axons_of):
    model = tadpole.load_model(changes={"types.aIN.primary.cues.ventral.final": 3})
    paths = [path[:200] for path in axons_of("aIN")]
    fit = tadpole.fit(paths, "aIN", model, keys={"noise_rad": (0.05, 0.1)}, bootstrap=0)
    assert fit.cost_held_out > 10 * fit.cost_floor
    assert any("differs from the tracings" in text for text in fit.warnings)


def test_axons_that_run_the_wrong_way_are_reported(few):
    fit = tadpole.fit([path * [-1, 1] + [2000, 0] for path in few], "aIN", keys=["noise_rad"], **QUICK)
    assert any("opposite" in text for text in fit.warnings)


def test_a_value_at_the_end_of_its_range_is_reported(few):
    fit = tadpole.fit(few, "aIN", keys={"noise_rad": (0.2, 0.4)}, **QUICK)
    assert any("stopped at 0.2, the end of its range" in text for text in fit.warnings)


def test_pixel_steps_are_reported_and_a_longer_step_sees_past_them(axons_of):
    pixels = [np.rint(path) for path in axons_of("aIN")]
    short, long = (tadpole.fit(pixels, "aIN", keys=["noise_rad"], step_um=step, **QUICK) for step in (5, 20))
    assert all(words in " ".join(short.warnings) for words in ("zigzag", "whole numbers"))
    assert long.parameters[NOISE] == pytest.approx(0.09, rel=0.2)


def test_fasciculation_is_held_and_kept_in_the_result(few):
    plain, bundled = (tadpole.fit(few, "aIN", keys=["noise_rad"], fasciculation=s, **QUICK) for s in (0, 0.5))
    assert bundled.model.fasciculation.primary == 0.5
    assert bundled.cost_before != plain.cost_before


def test_another_tissue_is_fitted_and_saved_whole(tmp_path):
    axons = tadpole.grow("obstacle").axons
    start = tadpole.load_model("obstacle", {"types.seeker.primary.noise_rad": 0.05})
    fit = tadpole.fit([axons.path(i)[:150] for i in range(20)], "seeker", start, keys=["noise_rad"], **QUICK)
    assert fit.model.types["seeker"].primary.noise_rad == pytest.approx(0.15, rel=0.2)
    fit.save(tmp_path / "fitted.toml")
    assert tadpole.load_model(tmp_path / "fitted.toml") == fit.model


def test_a_table_is_not_taken_for_a_list_of_files(cord):
    with pytest.raises(InputError, match="array of x and y for each"):
        tadpole.fit(cord.axons.to_frame(), "aIN")


def test_clipping_keeps_what_is_inside(few):
    longer = [np.vstack([path, [400, path[-1, 1]]]) for path in few]
    fit = tadpole.fit(longer, "aIN", keys=["noise_rad"], clip=True, **QUICK)
    assert [len(path) for path in fit.traced_um] == [20] * len(few)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda paths: paths[:5], "too few axons.* has 5"),
        (lambda paths: [path[:5] for path in paths], "too few axons.*8 shorter"),
        (lambda paths: [path / 1000 for path in paths], "millimetres.*--scale 1000"),
        (lambda paths: [path * 3.1 for path in paths], "pixels"),
        (lambda paths: [np.rint(path / 2) for path in paths], "pixels"),
        (lambda paths: [*paths, paths[0] + [0, 200]], "axon 8: .* outside the tissue; 1 of 9"),
        (lambda paths: [path * [1, 0] for path in paths], "same y.*--axes"),
        (lambda paths: [path - [0, 85] for path in paths] + [[[600, -60], [600, 60]]], "crosses the midline"),
        (lambda paths: [np.random.default_rng(0).permutation(path) for path in paths], "to and fro"),
    ],
)
def test_bad_axons_are_refused_with_the_file_and_the_cause(few, write_csv, change, words):
    with pytest.raises(InputError, match=f"axons.csv.*{words}"):
        tadpole.fit(write_csv(change(few)), "aIN")


def test_a_volume_is_refused_by_name(few):
    model = tadpole.load_model("cortical_block")
    with pytest.raises(InputError, match="cannot use a volume"):
        tadpole.fit(few, next(iter(model.types)), model)
