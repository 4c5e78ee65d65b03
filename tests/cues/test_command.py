import json

import numpy as np
import pandas as pd
import pytest
import typer
from matplotlib.figure import Figure
from matplotlib.image import imread
from typer.testing import CliRunner

from tadpole.cli.cues import cues
from tadpole.cues.model import CueModel
from tadpole.errors import InputError
from tadpole.plots.cues import plot_cues


def run(*arguments):
    app = typer.Typer()
    app.command()(cues)
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False).stdout


@pytest.mark.slow
def test_a_run_is_made_again_from_the_parameters_that_it_wrote(tmp_path):
    first, again = tmp_path / "first", tmp_path / "again"
    settings = "--set", "cones=4", "--set", "target.release_per_s=900"
    result = json.loads(run("--out", first, "--model", "physical", *settings, "--seed", 3, "--json"))
    assert "4 of 4 cones" in run("--out", again, "--model", first / "parameters.toml", "--seed", 3)
    paths = pd.read_csv(first / "paths.csv")
    assert paths.equals(pd.read_csv(again / "paths.csv"))
    assert paths.groupby("axon").y_um.last().std(ddof=0) == pytest.approx(result["spread_at_end"])
    assert imread(first / "cues.png").std() > 0


def test_a_bad_file_is_named_and_nothing_is_written(tmp_path):
    (file := tmp_path / "mine.toml").write_text('units = "physical"\n[cone]\ndecay_per_s = -1\n')
    with pytest.raises(InputError, match=r"mine\.toml, cone\.decay_per_s"):
        run("--out", tmp_path / "out", "--model", file)
    assert list(tmp_path.iterdir()) == [file]


@pytest.mark.parametrize("field", ["target", "cone", "repellent"])
def test_the_picture_shows_the_model_at_any_step(field):
    model = CueModel(cones=3, distance=1)
    for _ in range(2):
        ax = plot_cues(model, Figure().subplots(), field=field)
        assert np.array_equal(ax.lines[-1].get_xydata(), model.positions)
        model.run()
