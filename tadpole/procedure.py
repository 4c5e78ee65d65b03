"""What is done to make an animal, as values: grow it, lesion it, let it regrow, simulate it.

The commands, studies and the viewer each write down their stages, and leave carrying them out to this module.
"""

import inspect
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import tadpole

if TYPE_CHECKING:
    from tadpole.animal.animal import Animal


@dataclass(frozen=True)
class Stage:
    """A call of the function of this name in `tadpole`, on the animal that the stage before it gave.

    With `changes` to dotted keys, the function also gets that animal's model, so changed.
    """

    function: str
    arguments: Mapping[str, Any]
    changes: Mapping[str, Any] = field(default_factory=dict)

    def takes(self, argument: str) -> bool:
        return argument in inspect.signature(getattr(tadpole, self.function)).parameters

    def run(self, animal: "Animal | None" = None, **shared: Any) -> "Animal":
        """Of the `shared` arguments it uses those that its function takes, unless it has its own."""
        arguments = {name: value for name, value in shared.items() if self.takes(name)}
        if animal is not None:
            arguments["animal"] = animal
            if self.changes:
                arguments["model"] = tadpole.load_model(animal.model, self.changes)
        after: Animal = getattr(tadpole, self.function)(**arguments | dict(self.arguments))
        return after


def carry_out(stages: Iterable[Stage], animal: "Animal", **shared: Any) -> "Animal":
    """The animal after these further stages."""
    for stage in stages:
        animal = stage.run(animal, **shared)
    return animal
