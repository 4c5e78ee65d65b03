"""What an animal from a file of an earlier format needs. A field that a format lacks takes its default.

Format 2 added trees, rules, injuries and stimuli. Format 3 puts every neurite after its parent.
"""

from dataclasses import replace

import numpy as np

from tadpole.animal.animal import Animal
from tadpole.animal.injuries import Injury
from tadpole.growth.ordering import order_of_descent, parents_first


def brought_up_to_date(animal: Animal, format_version: int) -> Animal:
    """The animal as today's format would hold it."""
    return _with_parents_first(animal) if format_version < 3 else animal


def _with_parents_first(animal: Animal) -> Animal:
    """A secondary that starts on a daughter of its primary used to come before that daughter."""
    animal = replace(animal, injuries=tuple(map(_regrown_with_parents_first, animal.injuries)))
    if animal.axons is None or (axons := parents_first(animal.axons)) is animal.axons:
        return animal
    if (crossings := animal.crossings) is not None:
        new_place = np.argsort(order_of_descent(animal.axons.parent))
        crossings = replace(crossings, axon=new_place[crossings.axon])
        crossings = crossings.only(np.argsort(crossings.axon, kind="stable"))
    return replace(animal, axons=axons, crossings=crossings)


def _regrown_with_parents_first(injury: Injury) -> Injury:
    if (regrowth := injury.regrowth) is None:
        return injury
    return replace(injury, regrowth=replace(regrowth, grown=parents_first(regrowth.grown)))
