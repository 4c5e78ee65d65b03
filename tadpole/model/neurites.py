"""How an axon or a dendrite grows. Each number can differ from cell to cell."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, model_validator

from tadpole.model.base import Count, Section, is_file
from tadpole.model.distributions import Amount, Distribution, Length, Scale, stated_values, within
from tadpole.model.keys import ALTERNATIVES
from tadpole.model.kinds import by_kind
from tadpole.model.solids import Direction


def _in_radians(noise: Distribution) -> Distribution:
    if (most := max(stated_values(noise), default=0)) > math.pi:
        raise ValueError(
            f"{most:g} is more than half a turn. Give radians: {most:g}° is {math.radians(most):.2g}"
        )
    return noise


_Noise = Annotated[Amount, AfterValidator(_in_radians)]


def _form(value: Any) -> str:
    if isinstance(value, list | tuple):
        return "<kind several>" if value and isinstance(value[0], list | tuple) else "<kind one>"
    return "<kind word>"


_Random = Annotated[Literal["random"], Tag("<kind word>")]
_One = Annotated[Direction, Tag("<kind one>")]
Aim = Annotated[
    _Random | _One | Annotated[tuple[Direction, ...], Tag("<kind several>")], Discriminator(_form)
]


class Response(Section):
    """Sensitivity to a cue, which goes from `start` to `final` as the axon grows."""

    final: Distribution
    start: Distribution | None = None
    decade_um: Scale = 100.0


def _constant(value: Any) -> Any:
    """A bare number or distribution stands for `final`, and so do the keys of one that a layer changes."""
    if not isinstance(value, dict) or "kind" in value or is_file(value):
        return value if isinstance(value, Response) else {"final": value}
    if not isinstance(final := value.get("final"), dict):
        return value
    own = {key: item for key, item in value.items() if key in Response.model_fields}
    return own | {"final": final | {key: item for key, item in value.items() if key not in own}}


class Branching(Section):
    angle_deg: Distribution = 90.0
    angle_sd_deg: Amount = 28.6


class VanPelt(Branching):
    """Each of a tree's n tips forks at the rate (B/τ) e^(−t/τ) n^(−E) w, and advances at v n^(−F)."""

    kind: Literal["van_pelt"]
    B: Amount
    E: Annotated[Distribution, within(0, 10)] = 0.0
    S: Annotated[Distribution, within(-10, 10)] = 0.0
    F: Amount = 0.0
    tau_h: Scale


class SideBranches(Branching):
    kind: Literal["side"]
    per_um: Amount
    length_um: Length | None = None
    depth: Annotated[Count, Field(ge=1, le=1000)] = 1


class Neurite(Section):
    length_um: Length | None = None
    duration_h: Amount | None = None
    speed_um_per_h: Scale | None = None
    start_h: Amount | None = None
    filopodia_um: Length | None = None
    noise_rad: _Noise | None = None
    persistence_um: Scale | None = None
    cues: dict[str, Annotated[Response, BeforeValidator(_constant)]] = Field(default_factory=dict)
    branching: Annotated[VanPelt | SideBranches, by_kind(van_pelt=VanPelt, side=SideBranches)] | None = None

    @model_validator(mode="after")
    def _is_stated_once(self) -> Self:
        for one, other in ALTERNATIVES:
            if getattr(self, one) is None and getattr(self, other) is None:
                raise ValueError(f"{one} is missing. Add it, or {other} in its place")
            if getattr(self, one) is not None and getattr(self, other) is not None:
                raise ValueError(f"{one} and {other} are two ways to say one thing. Remove one of them")
        if self.duration_h is not None and self.speed_um_per_h is None:
            raise ValueError("duration_h needs a speed. Add speed_um_per_h")
        if isinstance(self.branching, VanPelt) and self.duration_h is None:
            raise ValueError("van_pelt branching runs in time. Give speed_um_per_h and duration_h")
        return self


def _check_aim(neurite: "Axon | GrownDendrite") -> None:
    if neurite.angle_deg is not None and neurite.direction is not None:
        raise ValueError("angle_deg and direction are two ways to say one thing. Remove one of them")


class Axon(Neurite):
    angle_deg: Distribution | None = None
    direction: Aim | None = None
    """In a volume: "random", or x, y and z, or a list of such, which the cells take in turn."""

    @model_validator(mode="after")
    def _sets_out_one_way(self) -> Self:
        _check_aim(self)
        if self.angle_deg is None and self.direction is None:
            raise ValueError('angle_deg is missing. Add it, or in a volume a direction such as "random"')
        return self


class Secondary(Axon):
    branch_um: Length = 0.0
    fraction: Annotated[Distribution, within(0, 1)] = 1.0


class GrownDendrite(Neurite):
    """Trees that leave the soma at `angle_deg`, or else at even angles all round it."""

    kind: Literal["grown"]
    stems: Annotated[Distribution, within(0, 100)] = 1.0
    angle_deg: Distribution | None = None
    direction: Aim | None = None
    """In a volume: "random", or x, y and z, or a list of such, which a cell's stems take in turn."""

    @model_validator(mode="after")
    def _sets_out_one_way(self) -> Self:
        _check_aim(self)
        return self


class Crossing(Section):
    """The turns of an axon on its way across the midline."""

    rostral: Distribution
    ventral: Distribution
    noise_rad: _Noise
