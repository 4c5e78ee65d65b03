"""The result of one run."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from spiking import NetworkBursts, Spikes, Traces, Verdict
from spiking.scoring import MID_CYCLE
from tadpole.anatomy.cells import Cells
from tadpole.errors import InputError
from tadpole.swimming.stimuli import Stimulated
from tadpole_base.values import Floats, Ints, Value

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Activity(Value):
    """What a connectome did when it was stimulated, and how it was asked."""

    seed: int
    simulator: str
    noise: bool
    silence: tuple[str, ...]  # the types that were silenced by name
    duration_ms: float
    touched: Ints  # the cells
    spikes: Spikes
    traces: Traces
    verdict: Verdict
    dins: Ints  # the judged cells of the model's `scoring.rhythm_type`, left side first
    din_classes: tuple[str, ...]  # silent, in rhythm or mid-cycle; without swimming, silent or no rhythm
    judge: str = "swimming"  # or "bursts" or "none"
    bursts: NetworkBursts | None = None  # if they were judged
    # A file of format 1 has none of the rest.
    stimuli: tuple[Stimulated, ...] = ()
    silenced: Ints | None = None  # every cell that lost its outputs
    rate_hz: float | None = None  # the mean of all cells over the whole run
    active_share: float | None = None  # of the cells, those that fired
    trial: int = 0
    blocked: bool = False  # no cell could fire
    # Of each connection, if any learned. Otherwise the connectome has the weights of the whole run.
    start_weight: Floats | None = None
    end_weight: Floats | None = None

    @property
    def mid_cycle_dins(self) -> int | None:
        """How many dINs fire in the other side's turn. Without swimming there are no turns."""
        return self.din_classes.count(MID_CYCLE) if self.verdict.swims else None

    def summary(self) -> dict[str, Any]:
        """The result in a few plain values, which depend on the judge, with None for what does not apply."""
        return {"outcome": self.verdict.outcome, **self._figures(), "spikes": len(self.spikes)}

    def rates_hz(self, cells: int) -> Floats:
        """The rate of each of so many cells, by its number."""
        return 1000 * np.bincount(self.spikes.cell, minlength=cells) / self.duration_ms

    def spikes_frame(self) -> "pd.DataFrame":
        """One row a spike, in order of time."""
        import pandas as pd

        return pd.DataFrame({"cell": self.spikes.cell, "time_ms": self.spikes.time_ms})

    def network_bursts(self) -> NetworkBursts:
        """The bursts, or an error that says how to get them."""
        if self.bursts is None:
            raise InputError(
                'Network bursts were not judged. Set physiology.judge = "bursts", and run again.'
            )
        return self.bursts

    def bursts_frame(self, cells: Cells | None = None) -> "pd.DataFrame":
        """One row a network burst. With the animal's `cells`, also the type and place of its origin."""
        import pandas as pd

        frame = pd.DataFrame(vars(self.network_bursts())).rename_axis("burst")
        if cells is None:
            return frame
        return frame.join(
            cells.to_frame().filter(["type", "x_um", "y_um", "z_um"]).add_prefix("origin_"), on="origin"
        )

    def _figures(self) -> dict[str, Any]:
        if self.judge == "swimming":
            return {
                "swims": self.verdict.swims,
                "period_ms": self.verdict.period_ms,
                "frequency_hz": self.verdict.frequency_hz,
                "mid_cycle_dins": self.mid_cycle_dins,
            }
        rates = {"rate_hz": self.rate_hz, "active_share": self.active_share}
        if (bursts := self.bursts) is None:
            return rates
        return {
            "bursts": len(bursts),
            "bursts_per_min": 60_000 * len(bursts) / self.duration_ms,
            "burst_ms": float(np.mean(bursts.end_ms - bursts.start_ms)) if bursts else None,
            "burst_share": float(bursts.share.mean()) if bursts else None,
        } | rates


Swimming = Activity
