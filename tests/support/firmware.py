"""Builds exports, and runs them on this machine or in QEMU."""

import subprocess

import numpy as np

from firmware_export.build import build_library
from firmware_export.electrodes import Wiring
from firmware_export.folder import write_plainly
from firmware_export.project import project_files
from firmware_export.vectors import vectors_header
from nodoff import State
from tests.support.signals import windows

STRICT = ("-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Wdouble-promotion", "-Werror")
SANITIZERS = ("-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all", "-g")
DRIVER = """#include <stdio.h>
#include "nodoff.h"
#include <stdlib.h>
int main(int count, char **answers_s) {
    static nodoff_detector detector;
    nodoff_window window;
    float sample;
    nodoff_init(&detector);
    FIRST
    while (fread(&sample, sizeof sample, 1, stdin)) {
        if (!nodoff_push(&detector, sample, &window)) continue;
        printf("%lu %d %.7f %d %d %d %d\\n", window.t, (int)window.state, (double)window.p, (int)window.fault,
               nodoff_fault_sounds(&detector), nodoff_urgency(&detector), nodoff_advises_rest(&detector));
        for (int i = 1; i < count; i++) {
            if (strtoul(answers_s[i], 0, 10) == window.t) nodoff_acknowledge(&detector);
        }
    }
    return 0;
}
"""


def shell(*command, cwd, stdin=b""):
    ended = subprocess.run(list(map(str, command)), cwd=cwd, input=stdin, capture_output=True, timeout=600)
    assert ended.returncode == 0, (ended.stdout + ended.stderr).decode()[-3000:]
    return ended.stdout.decode()


def generate(folder, model, rate_hz, tables=False, sites=()):
    """The `c` target's files, without the export's own compiling."""
    wiring = Wiring(tuple(sites))
    library = build_library(model, rate_hz, "normal", wiring, 0 if tables else 10**6).library
    write_plainly(folder, project_files("c", library, vectors_header(model, rate_hz, "normal", wiring)))
    return folder


def build(folder, *flags, first=""):
    (folder / "driver.c").write_text(DRIVER.replace("FIRST", first))
    shell(
        "cc",
        *STRICT,
        *flags,
        "-I.",
        *sorted(path.name for path in folder.glob("*.c")),
        "-lm",
        "-o",
        "driver",
        cwd=folder,
    )
    return folder


def run_on_host(folder, samples, answers_s=()):
    """Rows of t, state, p, the fault, whether it sounds, the alert's urgency, and whether rest is advised."""
    return np.loadtxt(shell("./driver", *answers_s, cwd=folder, stdin=samples.astype("<f4").tobytes()).splitlines())


def run_in_qemu(folder, board, samples):
    example = folder / "examples" / "cortex-m"
    samples.astype("<f4").tofile(example / "samples.f32")
    first, *lines = shell("make", "-s", "run", f"BOARD={board}", "CFLAGS=-Werror", cwd=example).splitlines()
    assert first == "self-test passed"
    return np.array([(int(t), list(State).index(state), float(p) / 1e6) for t, state, p, _ in map(str.split, lines)])


def assert_agreement(rows, samples, rate_hz, model, p_share=0.99, state_share=0.999, **options):
    expected = windows(samples, rate_hz, model=model, **options)
    p = np.array([np.nan if event.p is None else event.p for event in expected])
    assert rows[:, 0].tolist() == [event.t for event in expected]
    assert np.mean(rows[:, 1] == [list(State).index(event.state) for event in expected]) >= state_share
    assert np.isclose(rows[:, 2], p, atol=0.001, rtol=0, equal_nan=True).mean() >= p_share
