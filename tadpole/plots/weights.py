"""The weights that connections have learned."""

import numpy as np
from matplotlib.axes import Axes

from tadpole.anatomy.choice import Choice
from tadpole.animal.animal import Animal
from tadpole.errors import checked
from tadpole.plots.activity import shown_cells
from tadpole.plots.style import add_legend, axes

_BINS = 40


@checked
def plot_weights(animal: Animal, ax: Axes | None = None, *, cells: Choice | None = None) -> Axes:
    """A histogram of the weights of the chosen `cells`' outputs, for each type that has learned."""
    ax, connectome = axes(ax, (7, 3.5)), animal.connectome
    shown = shown_cells(animal, cells)[connectome.pre]
    weight, source = connectome.weights[shown], animal.cells.type[connectome.pre[shown]]
    physiology = animal.physiology or animal.model.physiology
    bounds = (
        [each.plasticity.max for each in physiology.types.values() if each.plasticity] if physiology else []
    )
    edges = np.linspace(0, max(weight.max(initial=1), *bounds, 1), _BINS + 1)

    colours = {name: each.colour for name, each in animal.model.types.items()}
    changed = np.unique(source[weight != 1])
    names = [animal.cells.type_names[index] for index in (changed if len(changed) else np.unique(source))]
    for name in names:
        counts = np.histogram(weight[source == animal.cells.type_index(name)], edges)[0]
        ax.stairs(counts, edges, fill=True, color=colours[name], alpha=0.7)
    add_legend(ax, {f"from {name}": colours[name] for name in names})
    ax.set(xlabel="Weight (multiple of the type's)", ylabel="Connections", xlim=edges[[0, -1]])
    return ax
