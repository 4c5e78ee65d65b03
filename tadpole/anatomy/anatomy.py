"""Everything about an animal that is settled before its axons grow."""

from dataclasses import replace
from functools import partial

import numpy as np

from tadpole.anatomy.barriers import synapse_regions, warn_of_idle_lines, warn_of_sealed_rooms
from tadpole.anatomy.cells import LEFT, RIGHT, Cells
from tadpole.anatomy.dendrites import draw_dendrites, draw_disc_speeds, draw_radii
from tadpole.anatomy.naming import with_table_names
from tadpole.anatomy.placement import place_somata
from tadpole.anatomy.sprouts import NONE, draw_sprouts
from tadpole.model.cell_types import InTable
from tadpole.model.model import Model
from tadpole.seeds import stream
from tadpole_base.values import Records, joined_records


def draw_anatomy(model: Model, seed: int) -> tuple[Cells, Records]:
    """The cells, left side first and each side from head to tail, and the sprouts that they will grow."""
    synapse_regions(model)  # a faulty one is refused now, and not after growth
    warn_of_sealed_rooms(model)
    warn_of_idle_lines(model)
    names = tuple(model.types)
    parts, drawn = [], 0
    for side in (LEFT, RIGHT)[: model.tissue.sides]:
        for name, groups in place_somata(model, seed, side).items():
            for group, (somata, (_, morphology)) in enumerate(
                zip(groups, model.types[name].morphologies, strict=True)
            ):
                xy = somata.places_um
                streams = partial(stream, seed, "morphology", name, group, side)
                dendrite_rng, axon_rng = streams().spawn(2)
                dendrites = draw_dendrites(
                    morphology.dendrite, somata, model.measured_dendrites, dendrite_rng
                )
                radii = draw_radii(morphology.dendrite, somata, dendrite_rng)
                speeds = draw_disc_speeds(morphology.dendrite, somata, dendrite_rng)
                own = draw_sprouts(model, morphology, somata, side, axon_rng, streams)
                own["cell"] += drawn
                drawn += len(xy)
                labels = np.tile([names.index(name), side, NONE], (len(xy), 1))
                if isinstance(model.types[name].placement, InTable):
                    labels[:, 2] = somata.rows
                mirror = [1, side, 1][: xy.shape[1]]
                parts.append((labels, xy * mirror, dendrites * (mirror + mirror), radii, speeds, own))

    *columns, each = zip(*parts, strict=True)
    (labels, xy, dendrites, radii, speeds), sprouts = map(np.concatenate, columns), joined_records(each)
    order = np.lexsort([xy[:, 0], -labels[:, 1]])
    (types, sides, rows), (x_um, y_um, *z_um) = labels[order].T, xy[order].T
    sprouts["cell"] = np.argsort(order)[sprouts["cell"]]
    radius_um = None if np.isnan(radii).all() else radii[order]
    cells = Cells(
        names,
        types,
        sides,
        x_um,
        y_um,
        dendrites[order],
        dendrite_radius_um=radius_um,
        z_um=z_um[0] if z_um else None,
        disc_speed_um_per_h=None if np.isnan(speeds).all() else speeds[order],
    )
    if (rows != NONE).any():
        cells = with_table_names(replace(cells, row=rows), model)
    return cells, sprouts.take(np.lexsort([sprouts["stem"], sprouts["cell"]]))
