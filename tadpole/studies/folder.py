"""The tables and the plots in a study's folder."""

from pathlib import Path

from tadpole.files.outputs import Outputs, begins_with
from tadpole.studies.store import FILE_NAME

TABLE_NAME, PLOT_NAME = "results.csv", "results.png"
RANKING_NAME, RANKING_PLOT_NAME = "sensitivity.csv", "sensitivity.png"


def study_outputs(folder: str | Path) -> Outputs:
    """A folder with no receipt is known as a study's by its stored runs and its table's headings."""
    folder = Path(folder)
    is_a_study = (folder / FILE_NAME).exists() and begins_with(
        folder / TABLE_NAME, rb".*seed,(.*,)?error\r?\n"
    )
    return Outputs(folder, "sweep", (TABLE_NAME, PLOT_NAME) if is_a_study else ())
