"""Sizes past which we refuse at once, rather than run out of memory or patience later."""

from tadpole.errors import InputError
from tadpole_base.limits import Limits

LIMITS = {
    "cells": 200_000,
    "cell_pairs": 100_000_000,
    "axon_points": 100_000_000,
    "cone_ticks": 10_000_000_000,
    "crossings": 100_000_000,
    "barrier_segments": 200_000,
    "map_points": 50_000_000,
    "field_points": 1_100_000,
    "rule_loops": 10_000_000,
    "slowdown": 1_000,
    "gap_junctions": 5_000_000,
    "duration_ms": 600_000,
    "recorded_samples": 100_000_000,
    "stimulus_events": 20_000_000,
    "epochs": 20_000,
    "runs": 2_000_000,
    "file_bytes": 500_000_000,
    "nesting": 32,
}

_limits = Limits(LIMITS, InputError)
check_limit, limit_of = _limits.check, _limits.limit
