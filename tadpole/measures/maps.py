"""How well connections keep the order of the cells that they come from."""

import numpy as np
import pandas as pd

from tadpole.anatomy.cells import somata_um
from tadpole.anatomy.choice import Choice
from tadpole.animal.animal import Animal
from tadpole.errors import checked
from tadpole.measures.cells import chosen


@checked
def map_order(animal: Animal, *, pre: Choice | None = None, post: Choice | None = None) -> pd.Series:
    """How closely the connections follow the best linear map from their sources' somata to their targets'.

    `error_um` is the root mean square distance of a target from where that map puts it, with each connection
    counted by its weight. `order` is the share of the targets' spread that the map explains, from 0 to 1. A
    projection that collapses onto one spot has a small error, but no order. `pre_share` and `post_share` are
    the parts of the chosen cells that have any of the `connections`. With too few, the first two are NaN.
    """
    cells, connectome = animal.cells, animal.connectome
    sources, targets = chosen(cells, pre, "pre"), chosen(cells, post, "post")
    counted = np.isin(connectome.pre, sources) & np.isin(connectome.post, targets) & (connectome.weights > 0)
    source, target, weight = connectome.pre[counted], connectome.post[counted], connectome.weights[counted]
    from_um, to_um = somata_um(cells)[source], somata_um(cells)[target]

    error_um2 = spread_um2 = np.nan
    if len(np.unique(source)) > cells.dimensions + 1:
        root = np.sqrt(weight / weight.sum())[:, None]
        from_um, to_um = (root * (each - np.average(each, 0, weight)) for each in (from_um, to_um))
        error_um2 = np.sum((to_um - from_um @ np.linalg.lstsq(from_um, to_um)[0]) ** 2)
        spread_um2 = np.sum(to_um**2)
    return pd.Series(
        {
            "error_um": np.sqrt(error_um2),
            "order": 1 - error_um2 / spread_um2 if spread_um2 > 1e-12 else np.nan,
            "connections": len(source),
            "pre_share": len(np.unique(source)) / len(sources),
            "post_share": len(np.unique(target)) / len(targets),
        }
    )
