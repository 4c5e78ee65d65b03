"""The Mesa models in a browser or a notebook. It needs the extra `view`.

A `Page` is all that `tadpole view` shows of one model. A `View` is only the pictures, as a component
for Mesa's `SolaraViz`.
"""

import warnings
from importlib import import_module
from typing import TYPE_CHECKING, Any

from tadpole.viewer.extra import require_extra

if TYPE_CHECKING:
    from tadpole.viewer.cord.page import CordPage, CordView
    from tadpole.viewer.cues import CuesPage, CuesView
    from tadpole.viewer.development.page import DevelopmentPage
    from tadpole.viewer.lattice import LatticePage, LatticeView

__all__ = ["CordPage", "CordView", "CuesPage", "CuesView", "DevelopmentPage", "LatticePage", "LatticeView"]

_MODULES = {"Cord": "cord.page", "Cues": "cues", "Development": "development.page", "Lattice": "lattice"}

# Solara's check of hooks objects to Mesa 3.3's own source, which a user can do nothing about.
warnings.filterwarnings("ignore", r".*mesa.visualization.*`use_\w+` found", module="solara")


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'tadpole.viewer' has no attribute '{name}'")
    require_extra()
    return getattr(import_module(f"tadpole.viewer.{_MODULES[name[: -len('Page')]]}"), name)
