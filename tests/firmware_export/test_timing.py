"""The queue, and the real sketch on emulated boards that take time to compute."""

import re
from pathlib import Path

import numpy as np
import pytest

from benchmarks.instructions import count_instructions
from firmware_export import toolchain
from firmware_export.c_config import constants
from firmware_export.load import M0, M4F, estimate_load
from nodoff import State, load_model
from tests.support import needs
from tests.support.commands import succeed
from tests.support.firmware import SANITIZERS, STRICT, assert_agreement, generate, shell
from tests.support.scenarios import drive
from tests.support.signals import awake, changes, falling_asleep

pytestmark = needs.compiler

CORE = Path(__file__).with_name("board")
OLD_FRONTAL = needs.ROOT / "tests/fixtures/0.1.0/frontal.json"
BOARDS = {
    "microbit": (
        "-mcpu=cortex-m0",
        "-mthumb",
        "-DTICK_HZ=16000000",
        "-Wl,--defsym=flash_size=256K,--defsym=ram_size=16K",
    ),
    "mps2-an386": (*toolchain.CORTEX_M4F, "-DTICK_HZ=25000000", "-Wl,--defsym=flash_size=1M,--defsym=ram_size=256K"),
}


def run_sketch(folder, board, flags, counts):
    """An instruction takes 32 ns: 1.5 cycles at 48 MHz, and 2 at 64."""
    example = folder / "examples/cortex-m"
    sketch = needs.ROOT / "firmware_export/targets/arduino/examples/Buzzer"
    gcc = (
        toolchain.ARM_GCC,
        *BOARDS[board],
        *flags,
        "-Wall",
        "-Werror",
        *(f"-I{path}" for path in (folder, example, CORE)),
    )
    shell(*gcc, "-c", *folder.glob("*.c"), example / "semihosting.c", example / "startup.c", cwd=folder)
    shell(*gcc, f"-I{sketch}", "-fno-exceptions", "-ffreestanding", "-c", CORE / "core.cpp", "-o", "z.o", cwd=folder)
    link = ("-nostartfiles", "--specs=nano.specs", "-T", example / "link.ld", "-lm", "-o", "sketch.elf")
    shell(*gcc, *sorted(folder.glob("*.o")), *link, cwd=folder)
    counts.astype("<f4").tofile(folder / "samples.f32")
    quiet = "-nic none -display none -monitor none -serial none -icount shift=5,sleep=off -chardev stdio,id=host"
    command = f"qemu-system-arm -M {board} {quiet} -semihosting-config enable=on,chardev=host -kernel sketch.elf"
    *lines, last = shell(*command.split(), cwd=folder).splitlines()
    rows = np.array([(int(t), list(State).index(state), float(p) / 1e6) for t, state, p, _ in map(str.split, lines)])
    return rows, *map(int, last.split())


@needs.arm
@pytest.mark.parametrize("name", ["central", "frontal"])
@pytest.mark.parametrize(
    ("board", "flags"),
    [
        ("microbit", ("-Os", "-DARDUINO_ARCH_SAM")),
        ("microbit", ("-Ofast", "-DARDUINO_ARCH_NRF5")),
        ("mps2-an386", ("-Ofast", "-DARDUINO_ARCH_SAMD")),
    ],
    ids=["M0, tick", "M0, nRF timer", "M4F"],
)
def test_the_sketch_loses_no_sample_and_decides_as_python_does(board, flags, name, tmp_path):
    counts = np.rint(2048 + 4 * falling_asleep(250)[30 * 250 : 90 * 250])
    rows, reads, taken_ms, longest_us, sounded, _ = run_sketch(
        generate(tmp_path, load_model(name), 250, True), board, flags, counts
    )
    assert (reads, taken_ms) == (len(counts), pytest.approx(60_004, abs=2)) and longest_us < 4100 and sounded
    assert_agreement(rows, counts, 250, name, p_share=1, state_share=1)
    assert {"awake", "asleep"} <= {list(State)[int(state)] for state in rows[:, 1]}


@needs.arm
@pytest.mark.parametrize("stuck", [False, True], ids=["pressed", "stuck"])
def test_the_sketchs_button_answers_unless_it_is_stuck(stuck, tmp_path):
    counts = np.rint(2048 + 4 * falling_asleep(200)[30 * 200 : 100 * 200])
    alert_s = round(changes(counts)[0].t)
    press_ms = (500, 70_000) if stuck else (1000 * alert_s + 2400, 1000 * alert_s + 2700)
    flags = ("-O2", "-DARDUINO_ARCH_SAMD", f"-DPRESS_MS={press_ms[0]}", f"-DRELEASE_AT_MS={press_ms[1]}")
    rows, *_, faults = run_sketch(generate(tmp_path, load_model("central"), 200, True), "mps2-an386", flags, counts)
    expected = drive(counts, [] if stuck else [alert_s + 2], unit=None)
    assert rows[:, 1].tolist() == expected.states.tolist() and bool(faults) == stuck
    assert expected.alarms[alert_s + 5] == stuck


STALLING = """#include <stdio.h>
#include "nodoff.h"
int main(void) {
    static nodoff_detector detector;
    nodoff_window window;
    float sample;
    nodoff_init(&detector);
    for (long i = 0; fread(&sample, sizeof sample, 1, stdin); i++) {
        if (!nodoff_queue(&detector, sample)) fprintf(stdout, "lost %ld\\n", i);
        while ((i < 2000 || i > 2700) && i % 7 == 0 && nodoff_poll(&detector, &window)) {
            printf("%lu %d %.7f\\n", window.t, (int)window.state, (double)window.p);
        }
    }
    return 0;
}
"""


def test_a_full_queue_counts_as_lost_samples_and_time_is_kept(tmp_path):
    folder = generate(tmp_path, load_model("central"), 200, True)
    samples = awake(40.1).astype(np.float32)
    samples[[300, 301]] = np.array([0x7FC00007, 0xFFFFFFFF], np.uint32).view(np.float32)
    (folder / "stalling.c").write_text(STALLING)
    shell("cc", *STRICT, *SANITIZERS, *folder.glob("*.c"), "-lm", cwd=folder)
    lines = shell("./a.out", cwd=folder, stdin=samples.tobytes()).splitlines()
    lost = [int(line[5:]) for line in lines if line.startswith("lost")]
    assert lost == list(range(1996 + 46, 2703))
    samples[lost] = np.nan
    rows = np.loadtxt([line for line in lines if not line.startswith("lost")])
    assert_agreement(rows, samples, 200, "central", p_share=1, state_share=1)
    assert 4 in rows[:, 1]


@needs.arm
@pytest.mark.parametrize(("name", "rate_hz"), [("central", 250), ("frontal", 999), (OLD_FRONTAL, 128)], ids=range(3))
def test_the_estimated_load_is_near_the_counted_one(name, rate_hz, tmp_path):
    model = load_model(name)
    folder = generate(tmp_path, model, rate_hz, True)
    stage = "epoch" if name == OLD_FRONTAL else "bands"
    for processor, cpu in ((M0, "-mcpu=cortex-m0"), (M4F, None)):
        load = estimate_load(processor, constants(model, rate_hz, "normal"), stage, model.classifier)
        counted = count_instructions(folder, awake(150, rate_hz), cpu)
        assert (load.instructions, load.burst) == pytest.approx((rate_hz * counted.each, counted.worst), rel=0.25)


def test_export_prints_the_load_and_warns_when_a_processor_cannot_keep_up(tmp_path, monkeypatch):
    monkeypatch.setattr(toolchain, "ARM_GCC", "absent-arm-gcc")
    said = succeed("export", "frontal", "--rate", 250, "--tables", "-o", tmp_path).out
    assert re.search(r"% of a 48-MHz Cortex-M0; [\d.]+ % of a 64-MHz Cortex-M4F", said) and "warning" not in said
    said = succeed("export", OLD_FRONTAL, "--rate", 250, "--tables", "-o", tmp_path).out
    assert "Cortex-M0 cannot keep up" in said and "M4F cannot" not in said


@pytest.mark.parametrize("define", ["CONFIG_IDF_TARGET_ESP32", "ARDUINO_ARCH_ESP8266"])
def test_no_pin_of_an_esps_flash_is_used(define):
    sketch = needs.ROOT / "firmware_export/targets/arduino/examples/Buzzer"
    header = re.sub(r"#include.*|#pragma once", "", (sketch / "Board.h").read_text())
    (pin,) = re.findall(r"BUZZER_PIN = (\d+)", shell("cc", "-E", f"-D{define}", "-", cwd=sketch, stdin=header.encode()))
    assert not 6 <= int(pin) <= 11
