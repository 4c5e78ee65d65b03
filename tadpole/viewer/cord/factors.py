"""Factors on a model's noise, and on its sensitivity to each cue."""

from collections.abc import Iterator, Mapping
from typing import Any

from tadpole.model.keys import join_key
from tadpole.viewer.controls import Number

_SCALED = "mean", "sd", "low", "high", "clip", "values", "intercept", "slope_per_um", "spread"


def factor_keys(table: Mapping[str, Any]) -> list[tuple[str, str]]:
    return [*(("cue", cue) for cue in table.get("cues", {})), ("noise", "")]


def factor_key(kind: str, cue: str, type_name: str = "") -> str:
    return join_key([kind, cue, type_name])


def factor_control(kind: str, cue: str, type_name: str) -> Number:
    key, whose = factor_key(kind, cue, type_name), f", {type_name}" if type_name else ""
    if kind == "noise":
        return Number(key, f"Noise{whose} ×", "Multiplies the model's random turns.", 0.0, 5.0, 0.1)
    words = "Multiplies the model's sensitivity: 0 removes the cue, and below 0 reverses it."
    return Number(key, f"Cue {cue}{whose} ×", words, -3.0, 5.0, 0.1)


def scaled_keys(
    table: Mapping[str, Any], factors: Mapping[tuple[str, str], float]
) -> Iterator[tuple[list[str], Any]]:
    """The keys within a neurite's table that the factors change, and their new values."""
    for (kind, cue), factor in factors.items():
        if factor == 1:
            continue
        if kind == "cue":
            response = table["cues"][cue]
            yield (
                ["cues", cue],
                response | {k: times(response[k], factor) for k in {"start", "final"} & {*response}},
            )
        elif "persistence_um" not in table or not factor:
            yield ["noise_rad"], times(table.get("noise_rad", 0.0), factor)
        else:  # a persistence length goes with the inverse square of the noise
            yield ["persistence_um"], times(table["persistence_um"], factor**-2)


def times(value: Any, factor: float) -> Any:
    """A number or a distribution, as a model file has it, whose draws are this many times as large."""
    if not factor:
        return 0.0
    if isinstance(value, list):
        return [times(each, factor) for each in value]
    if not isinstance(value, dict):
        return float(f"{value * factor:.12g}")
    scaled = value | {key: times(value[key], factor) for key in _SCALED if key in value}
    if factor > 0:
        return scaled
    if value.get("absolute") or not scaled.keys() & _SCALED:
        raise ValueError("This model's sensitivity has a form that cannot be reversed. Give 0 or more.")
    scaled |= {key: abs(scaled[key]) for key in ("sd", "spread") if key in scaled}
    scaled |= {"clip": scaled["clip"][::-1]} if "clip" in scaled else {}
    return scaled | ({"low": scaled["high"], "high": scaled["low"]} if "low" in scaled else {})
