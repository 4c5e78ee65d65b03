"""Whatever a user does, in whatever order, the labels, the card and the script agree with the animal."""

import random
import re
from pathlib import Path

import numpy as np
import pytest

import tadpole
from tadpole.viewer.compare import differences
from tadpole.viewer.cord.ask import Thing
from tadpole.viewer.cord.page import cord_subject
from tadpole.viewer.cord.script import script
from tadpole.viewer.cord.tools import use
from tadpole.viewer.picture import Spot

ACTIONS = 28
SMALL = {"tissue.x_um": [500, 700], "physiology.touch.rank": 1, "physiology.duration_ms": 60}
INTERNAL_KEY = re.compile(r"\b[a-z]+(\.[a-z_]+)+\b|\b[a-z]+_[a-z0-9]+\b")


class User:
    def __init__(self, seed):
        self.rng, self.bench, self.pinned = random.Random(seed), cord_subject("tadpole", SMALL).desk(), None

    def place(self):
        return self.rng.uniform(500, 700), self.rng.uniform(-140, 140)

    def point(self, tool, count):
        self.bench.take(tool)
        use(self.bench, [Spot(*self.place(), 50, 50) for _ in range(count)])

    def touch(self):
        self.bench.prepare("touch", "adds", self.rng.random() < 0.5)
        self.bench.prepare("touch", "time_ms", self.rng.choice([10.0, 30.0, 55.0]))
        self.point("Touch", 1)

    def silence_a_region(self):
        self.point("Silence", 2)

    def silence_types(self):
        self.bench.experiment(
            silent_types=self.rng.sample(["cIN", "mn", "dIN"], self.rng.randrange(3)), runs=True
        )

    def run_for(self):
        self.bench.experiment(duration_ms=self.rng.choice([40.0, 70.0]), runs=True)

    def cut(self):
        self.point("Cut", 2)

    def cut_and_regrow(self):
        """Without waiting in between, and then without watching."""
        self.cut()
        self.bench.regrow(
            guides=self.rng.random() < 0.5, scar=self.rng.choice([False, True, {"gap_um": 9.0}])
        )
        self.bench.pause()

    def change(self):
        key, values = self.rng.choice(
            [
                ("seed", [0, 1]),
                ("fasciculation.primary", [0.0, 0.3]),
                ("barriers.tract_dorsal.gaps.gap_um", [0.0, 20.0]),
                ("cue.dorsal.", [1.0, 2.0]),
                ("types", [["RB", "cIN"], ["dIN"]]),
            ]
        )
        if self.bench.scene.groups:
            self.bench.change(key, self.rng.choice(values))

    def ask(self):
        shown = np.flatnonzero(self.bench.show.chosen & self.bench.show.cells.alive)
        self.bench.ask(Thing("", int(self.rng.choice(shown))))

    def pin(self):
        self.bench.pin()
        self.pinned = self.bench.animal()

    def reset(self):
        self.bench.reset()

    def save_and_open(self):
        """At times with a run that the page could not have made."""
        animal = self.bench.animal()
        if self.rng.random() < 0.5:
            model = tadpole.load_model(animal.model, {"physiology.noise.weight_sd": 0.01})
            some = {"type": "dIN", "fraction": 0.5}
            animal = tadpole.simulate(animal, model, seed=7, duration=65, silence=["aIN", some])
        tadpole.save(animal, name := f"{self.rng.random()}.h5")
        self.bench.open(Path(name), name)
        assert self.bench.animal() == animal
        self.bench.experiment()  # with nothing changed, so it must give the file's run again
        self.bench.worker.wait()
        again = self.bench.animal()
        assert again.physiology == animal.physiology
        assert (again.swimming and again.swimming.spikes) == (animal.swimming and animal.swimming.spikes)


DEEDS = [name for name in vars(User) if name[0] != "_" and name not in ("place", "point")]


def making(animal):
    """Read from the animal alone, by the label that must name any difference."""
    run = animal.swimming
    return {
        "Seed": animal.seed,
        "Primary sensitivity": animal.model.fasciculation.primary,
        "Gaps in tract_dorsal (µm)": animal.model.barriers["tract_dorsal"].gaps.gap_um,
        "Run (ms)": run and run.duration_ms,
        "Injury": [
            (i.cut, i.regrowth and (i.regrowth.seed, i.regrowth.guides, i.regrowth.scar))
            for i in animal.injuries
        ],
        "Silenced": run.silenced.tolist() if run else [],
        "Touch": [(each.cell.tolist(), each.start_ms.tolist()) for each in run.stimuli] if run else [],
    }


def check_labels(user, animal):
    labels, own = user.bench.result.conditions, making(animal)
    for label in "Seed", "Primary sensitivity", "Gaps in tract_dorsal (µm)":
        assert labels[label] == own[label]
    assert labels["Run (ms)"] == (own["Run (ms)"] or "none")
    for label in "Injury", "Silenced", "Touch":
        assert (labels[label] == "none") == (not own[label])
    assert all(
        name in labels["Silenced"].words for name in (animal.swimming.silence if animal.swimming else ())
    )
    assert all(injury.regrowth.seed == animal.seed for injury in animal.injuries if injury.regrowth)
    if user.pinned:
        named, other = differences(user.bench.result, user.bench.pinned), making(user.pinned)
        assert {label for label in own if own[label] != other[label]} - {"Silenced"} <= set(named)
        assert ("Silenced" in named) == (own["Silenced"] != other["Silenced"]) or own["Seed"] != other["Seed"]
        assert any(re.match("Cue |types", name) for name in named) == (
            animal.model.types != user.pinned.model.types
        )


def check_card(answer, animal):
    name, cell = re.match(r"(\w+) (\d+)", answer.title).groups()
    cell, rows, axons = int(cell), {row.label: row.value for row in answer.rows}, animal.axons
    assert animal.cells.of_type(name)[cell]
    assert not answer.note
    length_um = sum(
        np.hypot(*np.diff(axons.path(a), axis=0).T).sum() for a in np.flatnonzero(axons.cell == cell)
    )
    assert rows["Axon"] == f"{length_um:,.0f} µm"
    assert rows["Synapses it makes"] == f"{(animal.synapses()['pre'] == cell).sum():,}"
    assert f"Targets {(animal.connectome.pre == cell).sum()}" in rows
    assert f"Inputs {(animal.connectome.post == cell).sum()}" in rows
    assert rows.get("Spikes") == (animal.swimming and f"{(animal.swimming.spikes.cell == cell).sum()}")


def scripted(bench):
    Path("model.toml").write_text(bench.scene.setup.model_text(bench.settings), encoding="utf-8")
    exec(script(bench).split("\nfile, number")[0], names := {})
    return names["animal"]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_labels_card_and_script_agree_with_the_animal_after_every_action(seed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    user = User(seed)
    bench, cards = user.bench, 0
    deeds = user.rng.sample(2 * DEEDS + ["ask"] * (ACTIONS - 2 * len(DEEDS)), ACTIONS)
    for deed in ["reset", "pin", *deeds]:
        bench.guarded(getattr(user, deed))()
        bench.worker.wait()
        assert not (
            bench.notice and (INTERNAL_KEY.search(bench.notice.text) or "failed" in bench.notice.text)
        )
        promised = scripted(bench) if bench.is_regrowing else None
        bench.finish()
        bench.worker.wait()
        animal = bench.animal()
        assert (promised or scripted(bench)) == animal, deed
        check_labels(user, animal)
        if bench.answer:
            check_card(bench.answer, animal)
            cards += 1
    assert cards
