"""Twelve animals beside the figures of the Roberts, Soffe and Borisyuk laboratories."""

import numpy as np
import pandas as pd
import pytest

import tadpole
from tadpole.growth.measures import tortuosity

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def plain():
    return [tadpole.grow(seed=seed) for seed in range(12)]


def test_connections_by_type(plain, reference):
    theirs = pd.read_csv(reference / "connections_by_type.csv", index_col=0).to_numpy()
    ours = np.mean([animal.connectome.by_type() for animal in plain], axis=0)
    assert 80_000 < ours.sum() < 85_000
    assert ours[theirs > 1000] == pytest.approx(theirs[theirs > 1000], rel=0.06)


def test_heights_and_tortuosity_of_axons(plain, reference):
    for row in pd.read_csv(reference / "axon_statistics.csv").itertuples():
        paths = [
            path
            for animal, axons in ((animal, animal.axons) for animal in plain)
            for i in np.flatnonzero(animal.cells.of_type(row.type)[axons.cell])
            if axons.secondary[i] == (row.axon == "secondary") and len(path := axons.path(i, True)) >= 10
        ]
        assert np.median(np.abs(np.concatenate(paths)[:, 1])) == pytest.approx(row.y_median_um, abs=4)
        assert np.median([tortuosity(path) for path in paths]) == pytest.approx(
            row.median_tortuosity, abs=0.01
        )


def test_they_swim_at_the_published_period(plain):
    periods_ms = [v.period_ms for animal in plain if (v := tadpole.swim(animal).swimming.verdict).swims]
    assert len(periods_ms) >= 11 and np.mean(periods_ms) == pytest.approx(58, abs=3)


def test_with_fasciculation_they_have_fewer_connections_and_swim(plain):
    grown = (tadpole.grow(seed=seed, fasciculation=0.2) for seed in range(12))
    bundled = [tadpole.swim(animal, simulator="fast").summary() for animal in grown]
    assert all(b["connections"] < len(a.connectome) for a, b in zip(plain, bundled, strict=True))
    assert sum(summary["swims"] for summary in bundled) >= 11
