"""Each mistake is named, and no result is written."""

import re
from pathlib import Path

import pytest

from tadpole import InputError

MODEL = """extends = "blank"
tissue = { x_um = [0, 100], y_um = [0, 100] }
[types.relay]
placement = { kind = "table", somata = [{ x_um = 20, y_um = 30 }] }
primary = { length_um = 50, angle_deg = 0, noise_rad = 0.1 }
"""
SVG = '<svg xmlns="http://www.w3.org/2000/svg" {}>{}</svg>'
REAL, SQUARE = 'width="0.1mm" height="0.1mm" viewBox="0 0 100 100"', '<rect x="60" width="9" height="9"/>'
FILES = {
    "empty.svg": SVG.format(REAL, "<text>walls</text>"),
    "pixels.svg": SVG.format('width="100" height="100"', SQUARE),
    "a4.svg": SVG.format('width="210mm" height="297mm" viewBox="0 0 210 297"', SQUARE),
    "bow.svg": SVG.format(REAL, '<path id="bow tie" d="M 50,0 90,40 90,0 50,40 z"/>'),
    "holes.csv": "1,2\n3,\n",
}
BLOCK = '"POLYGON ((10 10, 40 10, 40 40, 10 40, 10 10))"'
MAP = '[cues.netrin]\nkind = "map"\ny_um = [0, 100]\n'
REGION = '[types.glia.placement]\nkind = "region"\ncount = 3\nshape = '
MISTAKES = {
    '[barriers.scar]\nshape = "POLYGON ((50 0, 90 40, 90 0, 50 40, 50 0))"': (
        "mine.toml, barriers.scar.shape … self-intersection at x = 70, y = 20"
    ),
    '[barriers.scar]\nshape = { file = "bow.svg" }': "barriers.scar … bow.svg … bow tie … self-intersection",
    '[barriers.scar]\nshape = { file = "empty.svg" }': "barriers.scar … empty.svg holds no shapes",
    '[barriers.scar]\nshape = { file = "pixels.svg" }': "pixels.svg has no usable scale … um_per_unit",
    '[barriers.scar]\nshape = { file = "a4.svg" }': "barriers.scar … x 60000 to 69000 … outside the tissue",
    '[barriers.scar]\nshape = { file = "bow.svg", only = "bow tei" }': "'bow tei' … 'bow tie'",
    '[barriers.scar]\nshape = { file = "lost.svg" }': "barriers.scar … lost.svg",
    f"[barriers.scar]\nshape = {BLOCK}": "types.relay … x = 20, y = 30 … inside the wall barriers.scar",
    "[barriers.scar]\ny_um = 31\nthickness_um = 4": "types.relay … inside the wall barriers.scar",
    f'[barriers.scar]\nshape = {BLOCK}\ntypes = ["glia"]\n{REGION}{BLOCK}': "types.glia … no room",
    f'{REGION}"LINESTRING (0 0, 50 50, 60 10)"': "types.glia.placement.shape has an open line",
    f'{REGION}"LINESTRING (50 0, 90 40, 90 0, 50 40, 50 0)"': "types.glia … self-intersection",
    f'{REGION}"POLYGON ((200 0, 300 0, 300 9, 200 0))"': "types.glia … outside the tissue",
    '[types.glia.placement]\nkind = "table"\nsomata = [{ x_um = 5, y_um = 101 }]': (
        "types.glia … x = 5, y = 101 lies outside"
    ),
    f"{MAP}x_um = [0, 99]\nvalues = [[0, 1], [0, 1]]": "cues.netrin … does not cover the tissue",
    f'{MAP}x_um = [0, 100]\nvalues = {{ file = "holes.csv" }}': "cues.netrin … holes.csv, line 2",
    '[barriers.scar]\ny_um = 5\ntypes = ["relais"]': "barriers.scar.types … no cell type 'relais' … 'relay'",
    "[synapses]\npairs.relay.motor = 0.5": "synapses.pairs.relay … no cell type 'motor'",
    "[fasciculation]\npairs.motor.relay = 0.5": "fasciculation.pairs.motor … no cell type 'motor'",
    "secondary = { length_um = 5, angle_deg = 0, noise_rad = 0, cues.slit = 1 }": "relay … no cue 'slit'",
    "crossing = { rostral = 0, ventral = 0.1, noise_rad = 0 }": "types.relay.crossing … no midline",
}


@pytest.mark.slow
@pytest.mark.parametrize(("mistake", "message"), MISTAKES.items(), ids=MISTAKES.values())
def test_a_mistake_is_named(command, mistake, message):
    for name, text in (FILES | {"mine.toml": MODEL + mistake}).items():
        Path(name).write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=".*".join(map(re.escape, message.split(" … ")))):
        command("tadpole grow --model mine.toml --out animal.h5")
    assert not Path("animal.h5").exists()
