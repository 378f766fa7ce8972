"""Compiles an export to check it against Python, and to measure it."""

import os
import re
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from edge.base.errors import InputError
from firmware_export.folder import write_plainly
from firmware_export.project import Files

ARM_GCC = "arm-none-eabi-gcc"
CORTEX_M4F = ("-mcpu=cortex-m4", "-mthumb", "-mfloat-abi=hard", "-mfpu=fpv4-sp-d16")
TIMEOUT_S = 600
LIBRARY_STACK_BYTES = 64  # Allowed for each call into the maths library, which has no stack report.
# For estimates, rounded up from measured builds.
RUNTIME_CODE_BYTES = 12500
FUSION_CODE_BYTES = 900
EYES_CODE_BYTES = 3000
STACK_BYTES = 600
ELECTRODE_STATE_BYTES = 1100
EYES_STATE_BYTES = 2700
# The least program that keeps the whole detector.
PROBE = """#include "nodoff.h"
static nodoff_detector detector;
volatile float sample;
void probe(void) {
    nodoff_window window;
    nodoff_init(&detector);
    for (;;) if (nodoff_queue(&detector, sample) && nodoff_poll(&detector, &window)) sample = window.p;
}
"""


@dataclass(frozen=True)
class Footprint:
    """Bytes on a Cortex-M4F, with the maths library. RAM includes the stack."""

    flash: int
    ram: int
    stack: int | None = None

    @property
    def is_measured(self) -> bool:
        return self.stack is not None


def run_tool(command: Sequence[str], folder: Path, failure: str) -> str:
    """A tool's output. If it fails, the error says `failure` and quotes it."""
    try:
        ended = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace", timeout=TIMEOUT_S)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise InputError(f"{failure}: {error}") from None
    if ended.returncode:
        raise InputError(f"{failure}, so nothing was written: {(ended.stderr + ended.stdout).strip()[:600]}")
    return ended.stdout


@contextmanager
def scratch_copy(files: Files) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="nodoff-") as name:
        write_plainly(Path(name), files)
        yield Path(name)


def host_compiler() -> list[str] | None:
    named = shlex.split(os.environ.get("CC", ""))
    return named or next(([name] for name in ("cc", "gcc", "clang") if shutil.which(name)), None)


def run_selftest(project: Files, compiler: Sequence[str]) -> None:
    """Compile the `c` target's self-test and run it."""
    sources = [name for name in project if name.endswith(".c") and not name.startswith("examples/")]
    with scratch_copy(project) as folder:
        build = [*compiler, "-std=c99", "-O1", "-I.", *sources, "-lm", "-o", "check"]
        run_tool(build, folder, f"{compiler[0]} could not compile the export")
        run_tool([str(folder / "check")], folder, "the compiled export disagrees with Python")


def _deepest_stack(folder: Path) -> int:
    """The longest path through GCC's call graph."""
    graph = "".join(path.read_text() for path in folder.glob("*.ci"))
    frames = {
        name: int(size) for name, size in re.findall(r'node: \{ title: "([^"]+)" label: "[^"]*?\\n(\d+) bytes', graph)
    }
    calls = set(re.findall(r'sourcename: "([^"]+)" targetname: "([^"]+)"', graph))

    def depth(name: str) -> int:
        return frames.get(name, LIBRARY_STACK_BYTES) + max(
            (depth(to) for source, to in calls if source == name), default=0
        )

    return depth("probe")


def measure(library: Files) -> Footprint | None:
    """None without the ARM toolchain."""
    if not shutil.which(ARM_GCC):
        return None
    with scratch_copy(library | {"probe.c": PROBE}) as folder:
        sources = ["probe.c", *(name for name in library if name.endswith(".c"))]
        flags = ("-O2", "-std=c99", "-ffunction-sections", "-fdata-sections", "-fcallgraph-info=su")
        link = ("-nostartfiles", "--specs=nano.specs", "-Wl,--gc-sections,--entry=probe", "-lm", "-o", "probe.elf")
        run_tool([ARM_GCC, *CORTEX_M4F, *flags, *sources, *link], folder, f"{ARM_GCC} could not compile the export")
        sizes = run_tool(["arm-none-eabi-size", "probe.elf"], folder, "the export could not be measured")
        text, data, bss = map(int, sizes.splitlines()[1].split()[:3])
        stack = _deepest_stack(folder)
    return Footprint(text + data, data + bss + stack, stack)


def estimate(constants: dict[str, Any], classifier_bytes: int) -> Footprint:
    floats_each = sum(constants[name] for name in ("SIGNAL_SAMPLES", "TAP_COUNT", "SPARE_HISTORY", "QUEUE_SLOTS"))
    ram = STACK_BYTES + 4 * (constants["SCRATCH_SAMPLES"] - constants["SHARED_SAMPLES"])
    ram += constants["SITE_COUNT"] * (ELECTRODE_STATE_BYTES + 4 * floats_each)
    flash = RUNTIME_CODE_BYTES + classifier_bytes + 4 * sum(np.size(value) for value in constants.values())
    if constants["CLASSIFIED"] > 1:
        flash += FUSION_CODE_BYTES
    if constants["SIDE_COUNT"]:
        flash += EYES_CODE_BYTES
        ram += EYES_STATE_BYTES
    return Footprint(int(flash), ram)
