"""Compiled code is kept between runs, and nothing that happens to it stops a start."""

import subprocess
import sys
from pathlib import Path

from tests.support.commands import NODOFF, environment, succeed

DAMAGE = {
    "empty": lambda content: b"",
    "cut short": lambda content: content[: len(content) // 2],
    "a block of zeros": lambda content: content[:512] + bytes(512) + content[1024:],
}
KERNEL = """
from edge.scoring.simulated_driver import fuse_all, np
print(fuse_all(np.array([[0.2], [0.8]]), np.ones((2, 1)), 2)[0])
"""
WITHOUT_PRIVATE_PARTS = """
import numba.core.caching, numba.core.ccallback, numba.core.cpu, numba.core.options
del numba.core.caching.FunctionCache
del numba.core.options.DefaultOptions._nrt
"""


def start(folder, before=""):
    env = environment(NUMBA_CACHE_DIR=str(folder), NUMBA_DEBUG_CACHE="1")
    command = [sys.executable, "-c", before + KERNEL]
    output = subprocess.run(command, env=env, capture_output=True, text=True, check=True).stdout
    assert output.endswith("[0.5]\n")
    return "loaded" if "data loaded" in output else "compiled"


def test_a_damaged_cache_is_rebuilt(tmp_path):
    assert start(tmp_path) == "compiled"
    cases = (("*.nbi", "empty"), ("*.nbc", "cut short"), ("*.nbc", "a block of zeros"), ("*.*[li]", "empty"))
    for pattern, damage in cases:
        for path in filter(Path.is_file, tmp_path.rglob(pattern)):
            path.write_bytes(DAMAGE[damage](path.read_bytes()))
        assert start(tmp_path) == "compiled"
    assert start(tmp_path) == "loaded"


def test_without_numbas_private_parts_its_public_cache_is_used(tmp_path):
    assert start(tmp_path, WITHOUT_PRIVATE_PARTS) == "compiled"
    assert not list(tmp_path.rglob("*.seal"))
    assert start(tmp_path, WITHOUT_PRIVATE_PARTS) == "loaded"


def test_the_first_command_compiles_for_all_the_others(tmp_path):
    def compiles(*arguments):
        env = environment(NUMBA_CACHE_DIR=str(tmp_path / "compiled"))
        finished = subprocess.run([*NODOFF, *arguments], env=env, cwd=tmp_path, capture_output=True, text=True)
        assert finished.returncode == 0, finished.stderr
        return "compiling" in finished.stderr

    succeed("simulate", "-o", tmp_path / "data", "--people", 2)
    assert compiles("detect", "data/simulated-1-nap.edf")
    assert not compiles("train", "data", "-o", "model.json", "--classifier", "tree")
    assert not compiles("evaluate", "data", "--model", "model.json")
    assert not compiles("stage", "data/simulated-1-nap.edf", "-o", "stages.csv")
