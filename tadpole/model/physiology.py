"""The `[physiology]` table of a model file: what turns a connectome into a spiking network."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from tadpole.model.base import NonNegative, Number, Positive, Probability, Section
from tadpole.model.choice import CellChoice, Chosen
from tadpole.model.electrodes import Electrodes
from tadpole.model.keys import overlay
from tadpole.model.kinds import by_kind
from tadpole.model.membranes import (
    Channel,
    GhkChannel,
    Membrane,
    RateRow,
    Receptor,
    Voltage,
    built_in_set,
    require_known,
)
from tadpole.model.stimuli import Poisson, Stimulus, Touch

__all__ = ["TOUCH", "Channel", "GhkChannel", "Membrane", "Physiology", "RateRow", "Receptor", "Touch"]

TOUCH = "touch"  # the touch's name among the stimuli


class Depression(Section):
    """Synapses that tire: each spike spends some of a resource, which then recovers."""

    use: Probability = Field(description="The part of the resource that a spike spends.")
    recovery_ms: Positive = Field(description="The time constant of its recovery.")


class Stdp(Section):
    """Spike-timing-dependent plasticity: an input that comes just before its target fires gains."""

    kind: Literal["stdp"]
    a_plus: Probability = Field(
        0.005, description="The gain for an input just before a spike, as a part of max."
    )
    a_minus: Probability = Field(
        0.00525, description="The loss for an input just after one, as a part of max."
    )
    tau_ms: Positive = Field(20.0, description="The time between the two over which either falls by e.")
    max: Positive = Field(2.0, description="The largest weight, as a multiple of the type's.")


class CellPhysiology(Section):
    """The membrane of a cell type, and the synapses that it makes."""

    membrane: str = Field(description="The name of one of `physiology.membranes`.")
    weights_ns: dict[str, NonNegative] = Field({}, description="The weight of its outputs, by receptor.")
    weights_ns_to: dict[str, dict[str, NonNegative]] = Field(
        {}, description="Exceptions by target type, then receptor. Other receptors keep `weights_ns`."
    )
    depression: Depression | None = Field(None, description="Short-term depression of its outputs.")
    plasticity: Annotated[Stdp, by_kind(stdp=Stdp)] | None = Field(None, description="How its outputs learn.")


class GapJunctions(Section):
    """Electrical coupling between every two cells of one type that lie close together on one side."""

    conductance_ns: NonNegative = Field(description="The conductance of one junction.")
    reach_um: NonNegative = Field(description="Somata less than this far apart are coupled.")
    distance: Literal["x", "straight"] | None = Field(None, description="How that distance is measured.")


class Delay(Section):
    """The time from a spike to its effect."""

    synaptic_ms: NonNegative = Field(default=1.0, description="The delay at no distance.")
    conduction_ms_per_um: NonNegative = Field(default=0.0035, description="Added for each µm of distance.")
    distance: Literal["x", "straight", "path"] | None = Field(
        default=None, description="Between the somata in x or in the plane, or along the axon to the synapse."
    )


class Noise(Section):
    """Seeded variation between runs of one connectome."""

    weight_sd: Probability = Field(
        default=0.0, description="The SD of each weight, as a fraction of its mean."
    )
    position_sd: Probability = Field(
        default=0.0, description="The SD of x, as a fraction of x, for delays and gap junctions that go by x."
    )
    weights_by: Literal["order", "pair"] | None = Field(
        default=None, description="By pair of cells, a connection keeps its noise when others come or go."
    )


class Bursts(Section):
    """What counts as a network burst."""

    cells: Chosen = Field(default=CellChoice(), description="The cells whose spikes are judged.")
    bin_ms: Annotated[Number, Field(ge=0.1)] = Field(
        default=10.0, description="Spikes are counted in bins this long."
    )
    gap_ms: NonNegative = Field(default=50.0, description="A longer lull ends a burst.")
    min_share: Probability = Field(
        default=0.2, description="The least share of those cells that fire in a burst."
    )


class Scoring(Section):
    """What counts as swimming."""

    motor_type: str = Field(description="The cell type whose bursts are judged.")
    rhythm_type: str = Field(description="The cell type that is classed as silent, in rhythm or mid-cycle.")
    min_hz: Positive = Field(description="The slowest rhythm that is swimming.")
    max_hz: Positive = Field(description="The fastest rhythm that is swimming.")
    reach_um: Positive = Field(
        3000.0, description="Only cells this near to the first motor cell in x are judged and classed."
    )

    @model_validator(mode="after")
    def _is_a_band(self) -> Self:
        if self.min_hz >= self.max_hz:
            raise ValueError(f"min_hz ({self.min_hz:g}) must be less than max_hz ({self.max_hz:g})")
        return self


class Physiology(Section):
    """Membranes, synapses, stimuli and the judge of a run."""

    sets: tuple[str, ...] = Field((), exclude=True, description="Built-in membranes and receptors to take.")
    duration_ms: Positive = Field(1000.0, description="The length of a run.")
    dt_ms: Annotated[Number, Field(ge=1e-4, le=0.1)] = Field(0.01, description="The integration step.")
    record_every_ms: Positive = Field(
        0.1, description="The time between voltage samples, to the nearest step."
    )
    start_mv: Voltage = Field(-80.0, description="Every cell starts here, its gates at their steady state.")
    threshold_mv: Voltage = Field(
        0.0, description="A spike is an upward crossing of this, unless the membrane has its own."
    )
    weight_per: Literal["connection", "synapse"] = Field(
        "connection",
        description="Whether a type's weight is that of a connection, or of each of its synapses.",
    )
    touch: Touch | None = Field(None, description="A stimulus whose cells are counted from the head.")
    stimuli: dict[str, Stimulus] = Field({}, description="Currents and synaptic input, by name.")
    noise: Noise = Field(Noise(), description="Variation between runs.")
    delay: Delay = Field(Delay(), description="The delay of a connection.")
    judge: Literal["swimming", "bursts", "none"] | None = Field(None, description="What a run is judged by.")
    scoring: Scoring | None = Field(None, description="What counts as swimming.")
    bursts: Bursts = Field(Bursts(), description="What counts as a network burst.")
    electrodes: Electrodes | None = Field(None, description="An array that records the spikes.")
    runaway_hz: Positive | None = Field(
        None, description="A network that ends above this mean rate runs away."
    )
    types: dict[str, CellPhysiology] = Field(description="Each cell type's membrane and outputs.")
    gap_junctions: dict[str, GapJunctions] = Field({}, description="Electrical coupling, by cell type.")
    receptors: dict[str, Receptor] = Field({}, description="The kinds of synapse, by name.")
    membranes: dict[str, Membrane] = Field({}, description="The kinds of membrane, by name.")

    @property
    def judged_by(self) -> str:
        """The judge. A model that names none is judged by swimming if it says how to score that."""
        return self.judge or ("swimming" if self.scoring else "none")

    @property
    def swimming(self) -> Scoring | None:
        """The scoring of swimming, if that is the judge."""
        return self.scoring if self.judged_by == "swimming" else None

    @property
    def runs_away_at_hz(self) -> float:
        """Lower for a network that should rest between bursts: at its worst, block keeps its rate down."""
        return self.runaway_hz or (20.0 if self.judged_by == "bursts" else 50.0)

    def distance(self, rule: Delay | GapJunctions) -> str:
        """How a rule measures distance. By default in x in a cord, which is a tissue with `scoring`."""
        return rule.distance or ("x" if self.scoring else "straight")

    def type_names(self) -> dict[str, str]:
        """Every cell type that is mentioned, and the first dotted key of the model that mentions it."""
        mentions = [(name, f"types.{name}") for name in self.types]
        for pre, cell in self.types.items():
            mentions += [(post, f"types.{pre}.weights_ns_to.{post}") for post in cell.weights_ns_to]
        mentions += [(name, f"gap_junctions.{name}") for name in self.gap_junctions]
        for label, stimulus in self.stimuli.items():
            mentions += [(name, f"stimuli.{label}.cells.type") for name in stimulus.cells.type or ()]
        mentions += [(name, "bursts.cells.type") for name in self.bursts.cells.type or ()]
        if self.touch:
            mentions.append((self.touch.type, "touch.type"))
        if self.scoring:
            mentions.append((self.scoring.motor_type, "scoring.motor_type"))
            mentions.append((self.scoring.rhythm_type, "scoring.rhythm_type"))
        keys: dict[str, str] = {}
        for name, key in mentions:
            keys.setdefault(name, f"physiology.{key}")
        return keys

    @model_validator(mode="before")
    @classmethod
    def _take_sets(cls, table: Any) -> Any:
        """Put the sets' content in place of their names, so that a stored model does not depend on them."""
        if not isinstance(table, dict) or "sets" not in table:
            return table
        names, whole = table["sets"], dict[str, Any](membranes={}, receptors={})
        for name in names if isinstance(names, list | tuple) else [names]:
            for key, kinds in built_in_set(name).items():
                whole[key] |= kinds
        overlay(whole, {key: value for key, value in table.items() if key != "sets"})
        return whole

    @model_validator(mode="after")
    def _names_are_defined(self) -> Self:
        if self.types and not self.membranes:
            raise ValueError(
                'there are no membranes. Take built-in ones with sets = ["cortex", "reduced"] or ["tadpole"]'
            )
        for pre, cell in self.types.items():
            require_known([cell.membrane], self.membranes, f"types.{pre}.membrane", "membrane")
            if (spike := self.membranes[cell.membrane].spike) and self.start_mv >= spike.threshold_mv:
                raise ValueError(
                    f"start_mv ({self.start_mv:g}) must be below the threshold of the membrane "
                    f"'{cell.membrane}' ({spike.threshold_mv:g})"
                )
            if cell.weights_ns and not self.receptors:
                raise ValueError('there are no receptors. Add "cortex" to sets, for AMPA, NMDA and GABA')
            require_known(cell.weights_ns, self.receptors, f"types.{pre}.weights_ns", "receptor")
            for post, weights in cell.weights_ns_to.items():
                require_known(weights, self.receptors, f"types.{pre}.weights_ns_to.{post}", "receptor")
        for name, stimulus in self.stimuli.items():
            if isinstance(stimulus, Poisson):
                require_known(stimulus.weights_ns, self.receptors, f"stimuli.{name}.weights_ns", "receptor")
        if self.touch and TOUCH in self.stimuli:
            raise ValueError("stimuli.touch: physiology.touch has that name. Change that, or rename this one")
        if self.judge == "swimming" and not self.scoring:
            raise ValueError(
                'judge: "swimming" needs a tissue with two sides, and a table physiology.scoring that names '
                'its motor cells. Add that, or choose the judge "bursts" or "none"'
            )
        return self
