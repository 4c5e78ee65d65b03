import json
from pathlib import Path

import pytest

import tadpole

pytestmark = pytest.mark.slow

QUICK = "--key", "noise_rad", "--no-held-out", "--bootstrap", 0


def test_the_result_is_a_model_file_that_grow_takes(tadpole_command, few, write_csv):
    short = "--set", "tissue.x_um=[500, 1100]"
    run = tadpole_command("fit", write_csv(few), "--type", "aIN", "--out", "m.toml", *short, "--json")
    result = json.loads(run.out)
    assert run.status == 0 and "Fitting" in run.err
    assert result["cost_after"] < result["cost_before"]
    assert result["cost_held_out"] > 0 and result["cost_floor"] > 0
    assert len(result["parameters"]) == 4 and result["intervals"].keys() == result["parameters"].keys()
    assert Path("m.fit.png").read_bytes().startswith(b"\x89PNG")

    assert tadpole_command("grow", "--model", "m.toml", "--out", "a.h5").status == 0
    expected = tadpole.load_model(changes=result["parameters"] | {"tissue.x_um": [500, 1100]})
    assert tadpole.load("a.h5").model == expected


def test_the_options_undo_a_microscopes_frame(tadpole_command, few, write_csv):
    file = write_csv([(path[:, ::-1] * [4, -4]) + [10, 9000] for path in few])
    frame = "--axes", "-y,x", "--scale", 0.25, "--origin", "9000,10"
    run = tadpole_command(
        "fit", file, "--type", "aIN", "--out", "m.toml", *frame, *QUICK, "--figure", "f.svg"
    )
    plain = tadpole.fit(few, "aIN", keys=["noise_rad"], held_out=False, bootstrap=0)
    noise = tadpole.load_model("m.toml").types["aIN"].primary.noise_rad
    assert noise == pytest.approx(plain.parameters["types.aIN.primary.noise_rad"])
    assert f"{noise:.4g}" in run.out and "Simulated: 8 aIN primary axons" in Path("f.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--type aINN", "aIN"),
        ("--type mn --axon secondary", "no secondary axon"),
        ("--type dIN --group front", "rostral"),
        ("--out axons.csv", ".toml"),
        ("--figure f.docx", ".png"),
        ("missing.swc", "missing.swc"),
        ("--axes x,x", "two of x, y and z"),
        ("--scale 0", "positive"),
        ("--scale big", "--scale 0.5"),
        ("--origin 1", "two numbers"),
        ("--side right", "8 on the other side"),
        ("--step 0.1", "at least 1"),
        ("--bootstrap 3", "100 to"),
        ("--key types.aIN.primary.noise", "noise_rad"),
        ("--key noise_rad=0.1", "two ends"),
        ("--key noise_rad=0.3:0.1", "lower end"),
        ("--key noise_rad=-1:1", "range of --key"),
        ("--key noise_rad=0:inf", "range of --key"),
        ("--key length_um", "not one number"),
        ("--key tissue.step_um", "cannot be fitted"),
        ("--key types.cIN.primary.noise_rad", "no effect"),
    ],
)
def test_a_mistake_ends_with_status_2_and_writes_nothing(tadpole_command, few, write_csv, options, words):
    run = tadpole_command("fit", write_csv(few), "--type", "aIN", "--out", "m.toml", *options.split())
    assert (run.status, run.out) == (2, "")
    assert words in " ".join(run.err.split())
    assert [path.name for path in Path().iterdir()] == ["axons.csv"]
