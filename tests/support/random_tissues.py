"""Small random tissues that combine every feature. A new feature adds itself here."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

import tadpole

WIDTH, HEIGHT = 200, 120


@tadpole.rule
def wander(cone, spread_rad=0.05):
    cone.memory[0] = 0.8 * cone.memory[0] + cone.normal()
    cone.turn_rad += spread_rad * cone.memory[0]


@tadpole.rule
def sprout(cone, per_step=0.02, stop_um=90.0):
    cone.branch = cone.order < 2 and cone.random() < per_step
    cone.branch_length_um = 25.0
    cone.stop = cone.path_um > stop_um


@tadpole.rule
def shun(cone, within_um=3.0):
    if cone.neighbour_um < within_um:
        cone.turn_rad += 0.2 if cone.side == "left" else -0.1


def timed_rules():
    """Made on demand, since the released version knows none of their words."""

    @tadpole.rule(remembers={"falls": 0})
    def falter(cone, per_step=0.05):
        cone.speed_um_per_h = 0.0 if 1 < cone.time_h < 1.3 else 8.0 + 40 * cone.random()
        if cone.random() < per_step and cone.falls < 4:
            cone.falls += 1
            cone.pause_h = 0.2 * cone.random()
            cone.retract_um = 30 * cone.random()
            cone.stop = cone.random() < 0.1

    return [falter]


@tadpole.rule
def recoil(cone, per_step=0.02):
    if cone.random() < per_step and cone.memory[0] < 3:
        cone.memory[0] += 1
        cone.retract_um = 20.0


@dataclass(frozen=True)
class Case:
    """A model, and all that is done to it."""

    seed: int
    model: tadpole.Model
    rules: list[tadpole.Rule]
    lesion: dict[str, Any] | None
    regrowth: dict[str, Any] | None
    keep: str | None  # what pruning keeps


def random_case(seed, released=False):
    """With `released`, only of what the released version can do."""
    return Dice(seed, released).case()


class Dice:
    def __init__(self, seed, released):
        self.seed, self.rng, self.is_new = seed, np.random.default_rng(seed), not released
        self.has_clock = self.is_new and self.chance()
        self.sides = self.pick(1, 1, 2)
        self.names = ["a", "b"][: self.pick(1, 2)]
        self.cues = {name: self.cue() for name in ("netrin", "slit")[: self.pick(0, 1, 2)]}

    def pick(self, *choices):
        return choices[self.rng.integers(len(choices))]

    def chance(self, share=0.5):
        return bool(self.rng.random() < share)

    def between(self, low, high):
        return round(float(self.rng.uniform(low, high)), 3)

    def some(self, share=0.3, **keys):
        return {key: value for key, value in keys.items() if self.chance(share)}

    def number(self, low, high):
        """A number, or a distribution of any kind."""
        a, b = sorted([self.between(low, high), self.between(low, high)])
        return self.pick(
            *[a, b, a, b, [a, b]],
            {"kind": "uniform", "low": a, "high": b},
            {"kind": "normal", "mean": a, "sd": (b - a) / 2},
            {"kind": "graded", "axis": "x", "at_um": [0, 2 * WIDTH], "values": [a, b]},
        )

    def place(self):
        """In the left part, which barriers leave free for somata."""
        return [self.between(5, 95), self.between(20, 100)]

    def area(self, from_x_um=0):
        x, y = self.between(from_x_um + 20, WIDTH - 20), self.between(20, HEIGHT - 20)
        return self.pick(shapely.box(x - 15, y - 20, x + 15, y + 20), shapely.Point(x, y).buffer(18, 3)).wkt

    def case(self):
        tissue = {"x_um": [0, WIDTH], "y_um": [0, HEIGHT], "sides": self.sides}
        tissue |= self.some(step_um=self.pick(0.5, 2, 3)) | self.some(0.1, repeats=2)
        settings = {
            "tissue": tissue,
            "cues": self.cues,
            "barriers": {f"wall{i}": self.barrier(tissue) for i in range(self.pick(0, 0, 1, 2))},
            "types": {name: self.cell_type() for name in self.names},
            "fasciculation": self.fasciculation(),
            "schedule": self.schedule(),
            "synapses": self.some(probability=self.between(0.2, 1), clear_um=5),
        }
        settings |= self.some(0.6, physiology=self.physiology())
        rules = [wander(spread_rad=self.between(0, 0.1)), sprout(per_step=self.between(0, 0.03)), shun]
        rules = [rule for rule in rules if self.chance(0.2)]
        if self.is_new and self.chance(0.6 if self.has_clock else 0.2):
            rules += timed_rules() if self.has_clock else [recoil]
        lesion = self.pick(None, self.lesion())
        regrowth = lesion and self.pick(None, self.regrowth(lesion), self.regrowth(lesion))
        model = self.model(settings)
        may_prune = self.is_new and bool(lesion) == bool(regrowth)
        keep = self.pick(None, "synapses", self.area()) if may_prune else None
        return Case(self.seed, model, rules, lesion, regrowth, keep)

    def model(self, settings):
        return tadpole.load_model("blank", settings)

    def cue(self):
        direction = {"direction_deg": self.between(0, 360)}
        whole = {"x_um": [0, 2 * WIDTH], "y_um": [0, HEIGHT]}
        secreted = {"kind": "secreted", "diffusion_um2_per_s": self.between(0.05, 10), "grid_um": 5}
        secreted |= self.some(decay_per_h=self.between(0, 9), rate_per_s=20) | self.pick(
            {"points_um": [self.place()]}, {"by": "a"}, {"by": self.names[-1], "site": "cones"}
        )
        large = {
            "kind": "map",
            **whole,
            "values": self.rng.integers(0, 3, (60, 200)),
            **self.some(smooth_um=3),
        }
        times = self.some(0.4 * self.has_clock, on_h=self.between(0, 2), off_h=self.between(2.1, 5))
        return times | self.pick(
            *[secreted] * 3 * self.has_clock,
            *[{"kind": "shapes", "shape": self.area()}, large] * self.is_new,
            {"kind": "linear", **direction},
            {"kind": "exponential", **direction, "origin_um": self.place(), "decade_um": 300},
            {"kind": "sources", "points_um": [self.place(), [180, 60]], "reach_um": self.between(20, 300)},
            {"kind": "map", **whole, "values": (30 * self.rng.random((4, 5))).round(2).tolist()},
        )

    def barrier(self, tissue):
        x = self.between(110, 190)
        gaps = self.some(gaps={"gap_um": self.between(2, 20), "wall_um": 15})
        dish = shapely.box(-1, 1, WIDTH * tissue.get("repeats", 1) + 1, HEIGHT - 1).buffer(-0.5)
        return self.some(types=self.names[:1]) | self.pick(
            {"y_um": self.pick(10, 110), **gaps, **self.some(thickness_um=3, from_x_um=60)},
            {"shape": f"LINESTRING ({x} 10, {x - 10} 60, {x} 110)", **gaps},
            {"shape": self.area(from_x_um=110)},
            {"shape": dish.wkt, "grow_inside": True},
        )

    def cell_type(self):
        count = self.pick(1, 3, 5, 6)
        somata = [dict(zip(["x_um", "y_um"], self.place(), strict=True)) for _ in range(count)]
        if self.chance() and self.is_new:
            somata = [soma | {"name": f"<cell> {soma['x_um']}, é"} for soma in somata]
        table = self.pick(
            {"placement": {"kind": "region", "count": count, "shape": shapely.box(5, 20, 95, 100).wkt}},
            {"placement": {"kind": "table", "somata": somata}},
            {"placement": {"kind": "segments", "counts": [count, 0]}},
        )
        forms = [self.morphology(table["placement"]) for _ in range(self.pick(1, 1, 1, 2))]
        if any("primary" in form for form in forms):
            crossing = {"rostral": 0, "ventral": self.between(0.02, 0.2), "noise_rad": 0.05}
            table |= self.some(0.5 * (self.sides == 2), crossing=crossing)
            table |= self.some(0.15, stop_in=self.area(), synapses_in=self.area())
        if len(forms) == 1:
            return table | forms[0] | self.some(0.2, colour_by=self.pick("x", "y", "origin"))
        return table | {"groups": {"head": forms[0] | {"up_to_x_um": 50}, "tail": forms[1]}}

    def morphology(self, placement):
        form = {"soma_y_um": {"kind": "uniform", "low": 20, "high": 100}}
        form = form if placement["kind"] == "segments" else {}
        form |= self.some(0.85, dendrite=self.dendrite())
        if self.chance(0.9):
            form["primary"] = self.neurite(120) | {"angle_deg": self.number(-120, 120)}
            branch = {"angle_deg": self.number(90, 270), "branch_um": self.number(0, 50)}
            form |= self.some(0.4, secondary=self.neurite(50) | branch | self.some(fraction=0.6))
            if placement["kind"] == "table" and self.chance(0.3):
                angles = [self.between(-90, 90) for _ in placement["somata"]]
                form["primary"]["angle_deg"] = {"kind": "per_cell", "values": angles}
        return form

    def dendrite(self):
        return self.pick(
            {"kind": "line", "length_um": self.number(20, 80), **self.some(angle_deg=self.number(0, 180))},
            {"kind": "disc", "radius_um": self.number(5, 40)},
            {"kind": "measured", "rows": [{"ventral_um": 5, "dorsal_um": 60}]},
            {"kind": "grown", "stems": self.pick(1, 2, 3), **self.neurite(40)},
        )

    def neurite(self, longest_um):
        table = self.pick({"noise_rad": self.number(0, 0.3)}, {"persistence_um": self.number(30, 300)})
        fading = {"start": self.between(-0.2, 0.2), "final": self.between(-0.2, 0.2), "decade_um": 40}
        responses = {name: self.pick(self.number(-0.2, 0.2), fading) for name in self.cues}
        table["cues"] = self.some(0.7, **responses)
        table |= self.some(0.4 * self.is_new, filopodia_um=self.number(2, 12))
        table |= self.some(0.3 * self.has_clock, start_h=self.number(0, 3))
        side = {"kind": "side", "per_um": self.number(0, 0.04), "depth": self.pick(1, 2)}
        side |= self.some(0.7, length_um=self.number(5, 30))
        if self.chance():
            table |= {"length_um": self.number(0, longest_um)} | self.some(
                1 if self.has_clock else 0.5, speed_um_per_h=self.number(5, 20)
            )
            return table | self.some(0.4, branching=side)
        forks = {"kind": "van_pelt", "B": self.number(0, 3), "E": self.between(0.3, 1), "tau_h": 4}
        forks |= self.some(S=self.between(-0.5, 0.5), F=self.between(0, 0.5))
        timed = {"speed_um_per_h": self.number(5, 20), "duration_h": self.number(0, longest_um / 15)}
        return table | timed | self.some(0.7, branching=self.pick(forks, forks, side))

    def fasciculation(self):
        if self.chance(0.4):
            return {}
        return {"primary": self.between(-1, 1), "range_um": self.between(1, 8)} | self.some(
            secondary=self.between(-1, 1),
            opposed=self.pick("direction", "ignored", "mirrored"),
            steer="toward",
            senses_own_primary=False,
            senses_own_trail=True,
            between_types=True,
            pairs={"a": {self.names[-1]: self.between(-1, 1)}},
            before_midline=self.between(-1, 1),
        )

    def schedule(self):
        if self.has_clock and self.chance():
            return {}
        return {"interval_ticks": self.pick(0, 3, 20)} | self.some(
            pioneers=self.pick(0, 1, 2),
            pioneer_choice=self.pick("rostral", "random"),
            clock="shared",
            secondary_delay_ticks=self.pick(0, 10),
        )

    def physiology(self):
        outputs = {"membrane": "pyramidal", "weights_ns": {"AMPA": 8, "NMDA": 1}}
        depression = {"use": 0.3, "recovery_ms": 100}
        stimulus = self.pick(
            {"kind": "current", "current_pa": 2000, **self.some(duration_ms=4)},
            {"kind": "current", "current_pa": 4000, "duration_ms": 3, "every_ms": 8},
            {"kind": "poisson", "rate_hz": 900, "weights_ns": {"AMPA": 30}},
        )
        table = {"sets": ["cortex"], "duration_ms": 20, "dt_ms": 0.05, "start_mv": -70}
        table["types"] = {name: outputs | self.some(depression=depression) for name in self.names}
        table["stimuli"] = {"drive": stimulus | self.some(cells={"fraction": 0.6})}
        if self.is_new and self.seed % 3 == 0:
            table["electrodes"] = {"grid": [3, 2], "pitch_um": 50, "reach_um": 40}
        if self.is_new and self.seed % 4 == 1:
            table |= {"sets": ["cortex", "reduced"], "weight_per": self.pick("connection", "synapse")}
            for each in table["types"].values():
                each["membrane"] = self.pick("adex", "izhikevich", "lif", "regular_spiking")
                each |= self.some(plasticity={"kind": "stdp", "a_plus": 0.1, "a_minus": 0.1})
        return table | self.some(
            gap_junctions={"a": {"conductance_ns": 0.5, "reach_um": 40}},
            delay={"distance": self.pick("x", "straight", "path")},
            noise={"weight_sd": 0.1, "position_sd": 0.01},
            judge=self.pick("bursts", "none"),
        )

    def lesion(self):
        x = self.between(20, 150)
        cut = self.pick(f"LINESTRING ({x} -{HEIGHT}, {x + 20} {HEIGHT})", self.area())
        return self.pick({"cut": cut}, {"cut": cut, "remove": 0}, {"remove": {"fraction": 0.6}})

    def regrowth(self, lesion):
        scar = self.some(0.4 * ("cut" in lesion), scar=self.pick(True, {"gap_um": 8, "wall_um": 10}))
        return {"seed": self.seed + 1} | scar | self.some(guides=True, fasciculation=0.3)
