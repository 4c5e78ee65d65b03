"""However its kernels are made, the lattice gives the same paths."""

import os
import shutil
import subprocess
import sys

import pytest

from lattice.engine import grow
from lattice.parameters import Parameters
from lattice.sweep import climb
from tadpole_base import jit

pytestmark = pytest.mark.slow

OPTIONS = {"width": 12, "axons": 6, "types": 2, "homotypic": -2, "heterotypic": -0.5}
RUN = f"""
from lattice.engine import grow
from lattice.parameters import Parameters
print(grow(Parameters(**{OPTIONS}), [3, 10], 4, seed=1).x.tolist())
"""


def here():
    return str(grow(Parameters(**OPTIONS), [3, 10], 4, seed=1).x.tolist())


def elsewhere(**variables):
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", RUN]
    done = subprocess.run(command, env=os.environ | variables, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.strip()


def test_the_lattice_runs_as_plain_python():
    assert elsewhere(NUMBA_DISABLE_JIT="1") == here()


def test_a_flipped_bit_in_the_cache_changes_no_path(tmp_path):
    expected = here()
    ours = climb._cache._numbas._cache_file._folder
    copy = shutil.copytree(ours, tmp_path / ours.relative_to(jit.cache_folder()))
    # The multiplier of SplitMix64: with another one the machine code still runs, and draws other noise.
    multiplier = (0xBF58476D1CE4E5B9).to_bytes(8, sys.byteorder)
    flipped = bytes([multiplier[0] ^ 2]) + multiplier[1:]
    damaged = {}
    for file in filter(os.path.isfile, copy.iterdir()):
        content = file.read_bytes().replace(multiplier, flipped)
        damaged[file] = content[:-1] + bytes([content[-1] ^ (flipped not in content)])
        file.write_bytes(damaged[file])
    assert elsewhere(TADPOLE_CACHE=str(tmp_path)) == expected
    assert any(file.read_bytes() != content for file, content in damaged.items())  # it was read, and mended
