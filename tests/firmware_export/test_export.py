"""`nodoff export`, as a user runs it."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

from edge.models.model import Model
from edge.models.tasks import StagingTask
from firmware_export import languages, toolchain
from firmware_export.c_config import constants
from nodoff import load_model
from tests.support import needs
from tests.support.commands import refusal, succeed
from tests.support.firmware import STRICT, shell
from tests.support.models import problem, rows_for, small_model
from tests.support.signals import awake, falling_asleep, windows
from training.classifiers.catalogue import METHODS

pytestmark = needs.compiler


@pytest.fixture
def tree(tmp_path):
    small_model("tree").save(tmp_path / "tree.json")
    return tmp_path / "tree.json"


@pytest.fixture
def unmeasured(monkeypatch):
    monkeypatch.setattr(toolchain, "ARM_GCC", "absent-arm-gcc")


@needs.arm
def test_the_bundled_models_fit_their_footprint_and_the_estimate_is_close(tmp_path, monkeypatch):
    def sizes(*flags):
        out = succeed("export", "--rate", 250, "-o", tmp_path, *flags).out
        return out, [int(size.replace(",", "")) for size in re.findall(r"([\d,]+) bytes", out)]

    out, (flash, ram) = sizes()
    assert "unrolled by m2cgen" in out and "measured" in out and "agrees with Python" in out
    for name in ("central", "frontal"):
        out, (smaller, _) = sizes(name, "--max-flash", "20kB", "--max-ram", "8kB")
        assert "constant tables, because unrolled code would not fit" in out and 10_000 < smaller <= 20_000
    monkeypatch.setattr(toolchain, "ARM_GCC", "absent-arm-gcc")
    out, estimates = sizes()
    assert "estimated" in out and estimates == pytest.approx([flash, ram], rel=0.2)


@needs.tools("cmake", install="cmake")
def test_cmake_builds_the_host_example_and_the_self_test(tree, tmp_path, unmeasured):
    succeed("export", tree, "--rate", 200, "-o", tmp_path / "out")
    shell("cmake", "-B", "build", f"-DCMAKE_C_FLAGS={' '.join(STRICT)}", cwd=tmp_path / "out")
    shell("cmake", "--build", "build", cwd=tmp_path / "out")
    assert "0 tests failed out of 1" in shell("ctest", cwd=tmp_path / "out/build")
    lines = shell(
        "./nodoff_host", cwd=tmp_path / "out/build", stdin="\n".join(map(str, falling_asleep())).encode()
    ).splitlines()
    assert [json.loads(line)["state"] for line in lines] == [
        event.state for event in windows(falling_asleep(), model=tree)
    ]


def test_two_prefixed_detectors_link_into_one_cpp_program(tree, tmp_path, unmeasured):
    succeed("export", tree, "--rate", 128, "-o", tmp_path, "--prefix", "left")
    succeed("export", "frontal", "--rate", 256, "-o", tmp_path, "--prefix", "right", "--tables")
    (tmp_path / "main.cpp").write_text(
        '#include "left.h"\n#include "right.h"\nstatic left_detector a; static right_detector b;\n'
        "int main() { left_window u; right_window v; int n = 0; left_init(&a); right_init(&b);\n"
        "  for (int i = 0; i < 256; i++) n += left_push(&a, 0, &u) + right_push(&b, 0, &v);\n"
        "  return !(n == 3 && u.state == LEFT_NO_SIGNAL && v.fault == RIGHT_FLAT); }\n"
    )
    shell("cc", *STRICT, "-c", *tmp_path.glob("*.c"), cwd=tmp_path)
    shell("c++", "-Wall", "-Wextra", "-Wpedantic", "-Werror", "main.cpp", *tmp_path.glob("*.o"), cwd=tmp_path)
    assert shell("./a.out", cwd=tmp_path) == ""


ARDUINO = """#include <stdio.h>
#include <stdlib.h>
enum { A0, OUTPUT, INPUT_PULLUP };
enum { LOW, HIGH };
static unsigned long long now_us;
static unsigned long micros() { return now_us; }
static unsigned long millis() { return now_us / 1000; }
static void pinMode(int, int) {}
static int digitalRead(int) { return HIGH; }
static int analogRead(int) { int value; if (scanf("%d", &value) != 1) exit(0); return value; }
static void tone(int, unsigned hz) { printf("%lu %u\\n", millis() / 1000, hz); }
static void noTone(int) {}
#include "examples/Buzzer/Buzzer.ino"
int main() { setup(); for (;;) { loop(); now_us += 97; } }
"""


def test_on_a_board_with_no_known_timer_the_sketch_samples_steadily_and_sounds_both_alarms(tmp_path, unmeasured):
    succeed("export", "--rate", 256, "-o", tmp_path, "--target", "arduino", "--tables")
    assert json.loads((tmp_path / "library.json").read_text())["headers"] == "nodoff.h"
    (tmp_path / "board.cpp").write_text(ARDUINO)
    (tmp_path / "src/Arduino.h").touch()
    shell("cc", *STRICT, "-c", *tmp_path.glob("src/*.c"), cwd=tmp_path)
    shell("c++", "-Wall", "-Wextra", "-Werror", "-Isrc", "board.cpp", *tmp_path.glob("*.o"), cwd=tmp_path)
    counts = np.rint(
        512 + np.concatenate([falling_asleep(256), awake(40, 256), np.zeros(256 * 15), awake(1, 256)])
    ).astype(int)
    tones = np.loadtxt(shell("./a.out", cwd=tmp_path, stdin=" ".join(map(str, counts)).encode()).splitlines())
    expected = windows(counts, 256)
    for hz, state, wait_s in ((880, "asleep", 0), (2350, "asleep", 8), (350, "no_signal", 10)):
        due_s = wait_s + next(event.t for event in expected if event.state == state)
        assert tones[tones[:, 1] == hz][0, 0] == pytest.approx(due_s, abs=2)


def test_the_self_test_links_on_a_core_whose_serial_port_is_in_a_library(tree, tmp_path, unmeasured):
    succeed("export", tree, "--rate", 100, "-o", tmp_path, "--target", "arduino")
    (tmp_path / "src/Adafruit_TinyUSB.h").write_text("Port Serial;\n")
    (tmp_path / "board.cpp").write_text(
        "#include <stdio.h>\nstruct Port { void begin(long) {} void println(const char *text) { puts(text); } };\n"
        'extern Port Serial;\nvoid delay(int) {}\n#include "examples/SelfTest/SelfTest.ino"\n'
        "int main() { setup(); loop(); }\n"
    )
    shell("cc", *STRICT, "-c", *tmp_path.glob("src/*.c"), cwd=tmp_path)
    shell("c++", "-DUSE_TINYUSB", "-Isrc", "board.cpp", *tmp_path.glob("*.o"), cwd=tmp_path)
    assert shell("./a.out", cwd=tmp_path) == "self-test passed\n"


@needs.tools("arduino-builder", "avr-gcc", install="arduino-builder, arduino-core-avr, gcc-avr and avr-libc")
def test_arduinos_own_builder_finds_the_library_and_builds_both_sketches(tree, tmp_path, unmeasured):
    """Debian has only the AVR core. No such board has the RAM, so the linker is told of more."""
    succeed("export", tree, "--rate", 100, "-o", tmp_path / "libraries/nodoff_detector", "--target", "arduino")
    preferences = (
        "compiler.cpp.extra_flags=-DDECIMAL_DIG=9",  # Debian's core uses it, and its compiler lacks it.
        "compiler.c.elf.extra_flags=-Wl,--defsym=__DATA_REGION_LENGTH__=0xfda0",
        "upload.maximum_data_size=65000",
    )
    options = [
        "-hardware",
        "/usr/share/arduino/hardware",
        "-hardware",
        "/usr/share/arduino-builder",
        "-tools",
        "/usr/bin",
    ]
    options += ["-libraries", tmp_path / "libraries", "-fqbn", "arduino:avr:mega:cpu=atmega2560"]
    options += [f"-prefs={preference}" for preference in preferences]
    for sketch in ("Buzzer", "SelfTest"):
        path = tmp_path / f"libraries/nodoff_detector/examples/{sketch}/{sketch}.ino"
        (tmp_path / sketch).mkdir()
        assert "Sketch uses" in shell(
            "arduino-builder", "-compile", *options, "-build-path", tmp_path / sketch, path, cwd=tmp_path
        )


def test_text_from_a_model_cannot_escape_a_comment(tmp_path, unmeasured):
    hostile = 'x */\n#error escaped\n"\\\n??/ /* \x00\u2028'
    replace(small_model("tree"), name=hostile, provenance={"credit": hostile}).save(tmp_path / "m.json")
    assert "agrees with Python" in succeed("export", tmp_path / "m.json", "--rate", 100, "-o", tmp_path / "out").out
    assert not any("#error escaped" in path.read_text() for path in (tmp_path / "out").rglob("*") if path.is_file())


def test_export_replaces_only_its_own_unchanged_files(tree, tmp_path, unmeasured):
    out = tmp_path / "out"
    succeed("export", "frontal", "--rate", 100, "-o", out, "--tables")
    (out / "notes.txt").write_text("mine")
    succeed("export", tree, "--rate", 200, "-o", out)
    assert not (out / "nodoff_bands.c").exists() and (out / "notes.txt").read_text() == "mine"
    (out / "examples/host/main.c").write_text("edited")
    before = (out / "nodoff_config.h").read_text()
    assert "main.c" in refusal("export", tree, "--rate", 300, "-o", out)
    assert ((out / "examples/host/main.c").read_text(), (out / "nodoff_config.h").read_text()) == ("edited", before)
    (tmp_path / "README.md").write_text("mine")
    assert "README.md" in refusal("export", tree, "--rate", 300, "-o", tmp_path)


def test_an_export_that_disagrees_with_python_is_not_written(tmp_path, monkeypatch, unmeasured):
    monkeypatch.setattr("firmware_export.build.constants", lambda *given: constants(*given) | {"LOUDNESS_LIMIT": 1.0})
    assert "disagrees with Python" in refusal("export", "--rate", 100, "-o", tmp_path / "out", "--tables")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("stager", "--rate", 100), "has no C version; these do: spectrum, bands, rolling, trend, epoch"),
        (("--rate", 99), "100 to 1000"),
        (("--rate", 1001), "100 to 1000"),
        (("--rate", 250.5), "whole number"),
        ((), "--rate is needed"),
        (("--rate", 250, "--prefix", "a;b"), "C name"),
        (("--rate", 250, "--prefix", "math"), "standard header"),
        (("--rate", 250, "--max-flash", 4000), "bytes of flash, and --max-flash is 4,000"),
        (("--rate", 250, "--max-ram", "2kB"), "bytes of RAM"),
        (("--language", "cobol"), "choose from c, c_sharp"),
    ],
)
def test_a_bad_request_is_refused_and_writes_nothing(arguments, cause, tmp_path, unmeasured):
    assert cause in refusal("export", *arguments, "-o", tmp_path / "out")
    assert not (tmp_path / "out").exists()


RUNNABLE = [
    "python",
    pytest.param("javascript", marks=needs.tools("node", install="nodejs")),
    pytest.param("rust", marks=needs.tools("rustc", install="rustc")),
    pytest.param("java", marks=needs.tools("javac", install="default-jdk-headless")),
]


@pytest.mark.parametrize("language", RUNNABLE)
@pytest.mark.parametrize(
    ("classifier", "classes"),
    [("forest", 2), ("weighted-vote", 2), ("xgboost", 3), ("quadratic-svm", 3), ("network", 3)],
)
def test_other_languages_agree_with_the_evaluator(classifier, classes, language):
    method = METHODS[classifier]
    method = replace(method, settings=method.settings | {"steps": 5}) if classifier == "network" else method
    fitted = method.fit(replace(problem(classes, rows=200), max_numbers=1200))
    model = Model("m", StagingTask({}, "rk3", ("W", "NREM", "REM")[:classes], 30), np.zeros(6), np.ones(6), fitted)
    rows = rows_for(fitted)[3800:]
    source = languages.language_files(model, language)[languages.source_name(language)]
    np.testing.assert_allclose(languages.run_source(language, source, rows), model.program.predict(rows), atol=1e-9)


@pytest.mark.parametrize("language", languages.EXTENSIONS)
def test_every_language_is_written(language, tree, tmp_path):
    out = succeed("export", tree, "--language", language, "-o", tmp_path / "out").out
    assert "core" in (tmp_path / "out" / languages.source_name(language)).read_text()
    assert "checked" in out


def test_a_bundled_model_is_written_with_its_scaling(tmp_path):
    assert "agrees" in succeed("export", "--language", "python", "-o", tmp_path).out
    assert len(json.loads((tmp_path / "vectors.json").read_text())["inputs"][0]) == len(load_model("central").mean)


@needs.tools("javac", install="default-jdk-headless")
def test_the_stager_is_split_into_java_that_compiles(tmp_path):
    assert "it ran, and agrees" in succeed("export", "stager", "--language", "java", "-o", tmp_path).out
    assert "class Part2" in (tmp_path / "Model.java").read_text()
