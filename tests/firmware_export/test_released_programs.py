"""A C program that was written against a release's header works with every later export."""

from pathlib import Path

import numpy as np

import nodoff
from tests.support import needs
from tests.support.firmware import STRICT, generate, shell
from tests.support.signals import falling_asleep

pytestmark = needs.compiler

RATE_HZ = 200


def answered_alerts(samples):
    detector = nodoff.Detector(RATE_HZ)
    for second in np.split(samples, len(samples) // RATE_HZ):
        window, *_ = detector.push(second)
        if detector.alarm:
            detector.acknowledge()
            yield f"{window.t:.0f} asleep 1 {detector.status.advises_rest:d}"


def test_a_program_for_0_3_0_raises_pythons_alerts(tmp_path):
    generate(tmp_path, nodoff.load_model("central"), RATE_HZ, tables=True)
    program = Path(__file__).parent / "released/0.3.0.c"
    shell("cc", *STRICT, "-I.", program, *tmp_path.glob("*.c"), "-lm", "-o", "program", cwd=tmp_path)
    samples = falling_asleep(RATE_HZ).astype("<f4")
    lines = shell("./program", cwd=tmp_path, stdin=samples.tobytes()).splitlines()
    assert lines == list(answered_alerts(samples))
    assert {line[-1] for line in lines} == {"0", "1"}
