"""The manual's notebook in a real JupyterLab."""

import json
from pathlib import Path

import numpy as np
import pytest

import tadpole
from tadpole.plots.trails import laid_after


@pytest.mark.slow
def test_the_notebooks_viewer_steps_and_answers(jupyter_lab, open_tab, tmp_path):
    notebook = json.loads((Path(__file__).parents[2] / "docs" / "notebook.ipynb").read_text("utf-8"))
    notebook["cells"] = [cell for cell in notebook["cells"] if "CordPage()" in "".join(cell["source"])]
    (tmp_path / "notebook.ipynb").write_text(json.dumps(notebook))
    tab = open_tab(jupyter_lab, f"/lab/tree/notebook.ipynb{jupyter_lab.token}", ready=".jp-Cell .cm-content")
    tab.sees("| Idle")
    tab.page.locator(".jp-Cell .cm-content").first.press("Control+Enter")
    tab.press("Step")
    tab.reaches(20)

    animal = tadpole.grow(tadpole.load_model("tadpole", {"schedule.pioneers": 4}), fasciculation=0.5)
    axons, cells = animal.axons, animal.cells
    shown = ((cells.of_type("RB") | cells.of_type("dla")) & (cells.side == 1))[axons.cell]
    points_um = axons.shortened(laid_after(axons, 20) * shown).points_um.astype(np.float32)
    tab.until(lambda: tab.points("Axons") == set(map(tuple, points_um.tolist())), "the axons")
    tab.press("Finish")
    tab.done("92 of 1,382 cells shown")
    tab.page.locator(".tp-large").scroll_into_view_if_needed()
    tab.click(*cells.places_um[cell := axons.cell[shown][-1]])
    assert f"Targets {(animal.connectome.pre == cell).sum()}" in tab.card(f" {cell},")
    assert tab.complaints == []
