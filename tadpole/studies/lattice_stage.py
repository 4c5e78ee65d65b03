"""The stage lattice: from a study's settings to a recipe, and from a recipe to a result."""

from dataclasses import asdict, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lattice.ensemble import check_ensemble
from lattice.errors import LatticeError
from lattice.parameters import Parameters
from lattice.summary import parse_energies, parse_levels, summarise
from tadpole.errors import InputError, did_you_mean

if TYPE_CHECKING:
    from tadpole.studies.study import Setting

# Those of `tadpole lattice`, but for one run to a seed.
DEFAULTS = {"width": 200, "axons": 100, "levels": "10,100,1000", "lifetimes": 50, "runs": 1}
_OPTIONS = list(dict.fromkeys([*DEFAULTS, *(field.name for field in fields(Parameters))]))


class Recipes:
    """Resolves settings, which are the options of `tadpole lattice`."""

    def __init__(self, stage: str, folder: Path, rules: Any) -> None:
        """No option names a file, and the lattice takes no rules."""

    def resolve(self, settings: list["Setting"]) -> tuple[dict[str, Any], Any]:
        """The recipe, twice: a run shares nothing with another's."""
        options: dict[str, Any] = dict(DEFAULTS)
        for place, key, value in settings:
            if key not in _OPTIONS:
                raise InputError(f"{place}: the lattice has no such option. {did_you_mean(key, _OPTIONS)}")
            options[key] = value
        try:
            levels, lifetimes, runs = (options.pop(name) for name in ("levels", "lifetimes", "runs"))
            parameters = Parameters(**options | {"energies": parse_energies(options.get("energies"))})
            levels = check_ensemble(parameters, parse_levels(levels), lifetimes, runs, seed=0)
        except LatticeError as error:
            given = ", ".join(f"{place} = {value}" for place, _, value in settings)
            raise InputError(f"with {given}: {error}") from None
        options = asdict(parameters) | {"levels": levels, "lifetimes": float(lifetimes), "runs": int(runs)}
        for name in "homotypic", "heterotypic":  # so that -1 and -1.0 have one key
            options[name] = None if options[name] is None else float(options[name])
        return {"options": options}, options


def prepare(recipe: dict[str, Any], seed: int, rules: Any) -> dict[str, Any]:
    """Simulate."""
    return summarise(**recipe["options"], seed=seed)


def finish(recipe: dict[str, Any], summary: dict[str, Any], measure: None, rules: Any) -> dict[str, Any]:
    """One column for each measurement; with several levels, one for each level, as in `purity_100`."""
    levels = summary["levels"]
    return {
        name if len(levels) == 1 else f"{name}_{level}": value
        for name in ("mean_fascicle_size", "purity")
        for level, value in zip(levels, summary[name], strict=True)
    }
