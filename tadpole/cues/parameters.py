"""The model's parameters, dimensionless or physical. The χ are the paper's; every value is ours."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import AfterValidator, Field

from tadpole.errors import InputError, checked, did_you_mean
from tadpole.files.text import read_toml
from tadpole.model.base import Count, Number, Section, Switch
from tadpole.model.keys import join_key
from tadpole.model.load import changed

_ROOT_8PI = math.sqrt(8 * math.pi)


def _moderate(value: float) -> float:
    if value and not 1e-30 < value < 1e30:  # so that no product of parameters overflows
        raise ValueError(f"{value:g} is too far from 1. Check its exponent and its unit")
    return value


NonNegative = Annotated[Number, Field(ge=0), AfterValidator(_moderate)]
Positive = Annotated[Number, Field(gt=0), AfterValidator(_moderate)]
Several = Annotated[Count, Field(ge=1)]


class Chemical(NamedTuple):
    """All that the steady field and the motion need to know of a chemical, in any one system of units."""

    kappa: float  # √(δ/D)
    strength: float  # σ/D
    response: float  # λ


class Chemicals(NamedTuple):
    """The attractant of the targets, and the attractant and repellent of the growth cones."""

    target: Chemical
    cone: Chemical
    repellent: Chemical


class _Rules(Section):
    """What has no unit."""

    cones: Several = 20
    targets: Several = 20
    kernel: Literal["exact", "far"] = "exact"
    hill_exponent: Positive = 8.0
    cone_attraction: Switch = True  # the χ are ratios to it, so none of them can turn it off
    contact: Switch = False
    step_scale: Annotated[Number, Field(gt=0, le=1)] = 1.0
    max_steps: Several = 20_000


class Dimensionless(_Rules):
    """Lengths in units of 1/κ_cone; times and concentrations as in the paper's Appendix B."""

    units: Literal["dimensionless"] = "dimensionless"
    chi1: Positive = 0.1
    chi2: Positive = 1.0
    chi3: NonNegative = 25.0
    chi4: NonNegative = 6.0
    start_width: NonNegative = 4.0
    target_width: NonNegative = 6.0
    distance: Positive = 12.0
    radius: Positive = 0.15
    motility: NonNegative = 0.05
    half_release: Positive = 14.4

    @property
    def chemicals(self) -> Chemicals:
        """B1 and B2: each source gives exp(−κr)/√(κr) far away, and λ_cone is 1."""
        return Chemicals(
            target=Chemical(self.chi1, _ROOT_8PI, self.chi3 * math.sqrt(self.chi1)),
            cone=Chemical(1.0, _ROOT_8PI, 1.0),
            repellent=Chemical(self.chi2, _ROOT_8PI, self.chi4 * math.sqrt(self.chi2)),
        )


class Molecule(Section):
    """A chemical in physical units. Its concentration is in molecules per µm²."""

    diffusion_um2_per_s: Positive = 100.0
    decay_per_s: Positive = 0.01
    release_per_s: Positive = 100.0
    response_um4_per_s: NonNegative = 1.0

    @property
    def chemical(self) -> Chemical:
        """Its κ, σ/D and λ."""
        diffusion = self.diffusion_um2_per_s
        kappa = math.sqrt(self.decay_per_s / diffusion)
        return Chemical(kappa, self.release_per_s / diffusion, self.response_um4_per_s)


class _ConeAttractant(Molecule):
    response_um4_per_s: Positive = 1.0  # it sets the unit of time


class Physical(_Rules):
    """Micrometres and seconds. Keys carry their unit; attributes do not, so one model runs both kinds."""

    units: Literal["physical"] = "physical"
    target: Molecule = Molecule(decay_per_s=1e-4, release_per_s=800.0)
    cone: _ConeAttractant = _ConeAttractant()
    repellent: Molecule = Molecule(release_per_s=600.0)
    start_width: NonNegative = Field(default=400.0, alias="start_width_um")
    target_width: NonNegative = Field(default=600.0, alias="target_width_um")
    distance: Positive = Field(default=1200.0, alias="distance_um")
    radius: Positive = Field(default=15.0, alias="radius_um")
    motility: NonNegative = Field(default=0.01, alias="motility_um2_per_s")
    half_release: Positive = Field(default=23.0, alias="half_release_per_um2")

    @property
    def chemicals(self) -> Chemicals:
        """The three chemicals in µm and s."""
        return Chemicals(self.target.chemical, self.cone.chemical, self.repellent.chemical)

    @property
    def length_unit_um(self) -> float:
        """L of Appendix B."""
        return 1 / self.cone.chemical.kappa

    @property
    def time_unit_s(self) -> float:
        """T of Appendix B."""
        cone = self.cone.chemical
        return _ROOT_8PI / (cone.response * cone.kappa**2 * cone.strength)

    def dimensionless(self) -> Dimensionless:
        """The parameters that give the same paths, in units of L and T (B1, B2)."""
        target, cone, repellent = self.chemicals
        length_um = self.length_unit_um

        def relative_rate(other: Chemical) -> float:
            pull = other.response * other.strength / (cone.response * cone.strength)
            return pull * math.sqrt(cone.kappa / other.kappa)

        return Dimensionless(
            **self.model_dump(include=set(_Rules.model_fields)),
            chi1=target.kappa / cone.kappa,
            chi2=repellent.kappa / cone.kappa,
            chi3=relative_rate(target),
            chi4=relative_rate(repellent),
            start_width=self.start_width / length_um,
            target_width=self.target_width / length_um,
            distance=self.distance / length_um,
            radius=self.radius / length_um,
            motility=self.motility * self.time_unit_s / length_um**2,
            half_release=self.half_release * _ROOT_8PI / target.strength,
        )


Parameters = Dimensionless | Physical
_DEFAULTS: dict[str, Parameters] = {"dimensionless": Dimensionless(), "physical": Physical()}


@checked
def load_parameters(
    source: Parameters | str | Path = "dimensionless", changes: Mapping[str, Any] | None = None
) -> Parameters:
    """The "dimensionless" or "physical" defaults, a TOML file of what differs from them, or given parameters.

    `changes` maps dotted keys to new values.
    """
    if isinstance(source, str | Path):
        source = _DEFAULTS[source] if source in _DEFAULTS else _from_file(Path(source))
    return changed(source, changes or {}, "In the parameters of the cues")


def _from_file(path: Path) -> Parameters:
    if not path.suffix and not path.exists():
        raise InputError(f"'{path}' is no file and no set of defaults. {did_you_mean(str(path), _DEFAULTS)}")
    settings = read_toml(path)
    if (units := str(settings.get("units", "dimensionless"))) not in _DEFAULTS:
        raise InputError(f"{path}, units: '{units}' is unknown. {did_you_mean(units, _DEFAULTS)}")
    return changed(_DEFAULTS[units], {join_key([key]): value for key, value in settings.items()}, str(path))
