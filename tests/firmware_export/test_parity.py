"""The C detector against the Python one."""

import warnings

import numpy as np
import pytest
from scipy import signal

import nodoff
from edge.signal.faults import REASONS
from edge.sources.simulation import simulate
from nodoff import Detector, State, load_model
from tests.support import needs
from tests.support.firmware import SANITIZERS, assert_agreement, build, generate, run_in_qemu, run_on_host, shell
from tests.support.models import small_model
from tests.support.signals import FAULTS, awake, drifting_hum, falling_asleep, read_signal, windows

pytestmark = needs.compiler

OLD_FRONTAL = needs.ROOT / "tests/fixtures/0.1.0/frontal.json"


def eventful(rate_hz):
    """Sleep and waking, then every kind of fault, with a 100 mV offset and lost samples throughout."""
    pieces = [falling_asleep(rate_hz)]
    for seed, (_, spoil) in enumerate(FAULTS.values()):
        pieces += [spoil(awake(14, rate_hz, seed), rate_hz), awake(12, rate_hz, seed + 50)]
    samples = np.concatenate(pieces) + 1e5
    samples[::211] = np.nan
    samples[[5000, 5001, 9000]] = 3e38, -np.inf, 0
    return samples.astype(np.float32)


@pytest.mark.parametrize(
    ("name", "rate_hz"),
    [("central", 100), ("central", 250), ("central", 999), ("frontal", 1000), (OLD_FRONTAL, 256)],
    ids=range(5),
)
def test_faults_and_offsets_agree_and_are_clean_under_the_sanitizers(name, rate_hz, tmp_path):
    folder = build(generate(tmp_path, load_model(name), rate_hz, tables=rate_hz > 900), *SANITIZERS)
    samples = eventful(rate_hz)
    assert_agreement(run_on_host(folder, samples), samples, rate_hz, name)
    naps = np.concatenate([falling_asleep(rate_hz, seed) for seed in range(6)])
    assert_agreement(run_on_host(folder, 1e-6 * naps), naps, rate_hz, name)


@pytest.mark.parametrize(
    ("name", "rate_hz", "flags"),
    [("central", 128, SANITIZERS), ("frontal", 250, SANITIZERS), ("central", 256, ["-Ofast"])],
)
def test_hum_amplitudes_reasons_and_sounding_agree(name, rate_hz, flags, tmp_path):
    eeg = awake(40, rate_hz)
    high_passed = signal.sosfilt(signal.butter(4, 5, "high", fs=rate_hz, output="sos"), np.tile(eeg, 2))
    flickering = np.where(np.arange(80 * rate_hz) // rate_hz % 12 < 2, np.nan, np.tile(eeg, 2))
    humming = falling_asleep(rate_hz) + drifting_hum(160, rate_hz, 59.8, 900)
    pieces = [30 * eeg, humming, 20 * eeg, eeg, eeg / 200, flickering, high_passed, eventful(rate_hz) - 1e5]
    samples = np.concatenate(pieces).astype(np.float32)
    folder = build(generate(tmp_path, load_model(name), rate_hz), *flags, first="nodoff_init_calibrated(&detector);")
    rows = run_on_host(folder, samples)
    expected = windows(samples, rate_hz, model=name, unit="uV")
    # A pure sine passes for three windows. Its empty bands hold only rounding noise, which lingers in the baselines.
    assert_agreement(rows, samples, rate_hz, name, p_share=0.97, unit="uV")
    np.testing.assert_allclose(rows[:, 2], [np.nan if event.p is None else event.p for event in expected], atol=0.01)
    faults = [REASONS.index(event.reason) for event in expected]
    assert len(set(faults)) >= 9 and np.mean(rows[:, 3] == faults) > 0.99
    detector = Detector(rate_hz, name, unit="uV")
    sounding = []
    for second in samples[: len(rows) * rate_hz].reshape(-1, rate_hz):
        detector.push(second)
        sounding.append(detector.status.fault_sounds)
    assert detector.status.audible_faults > 3 and rows[:, 4].tolist() == sounding


@pytest.mark.parametrize("tables", [False, True], ids=["unrolled", "tables"])
@pytest.mark.parametrize(
    "classifier", ["tree", "forest", "boosted", "linear-svm", "rbf-svm", "quadratic-svm", "weighted-vote"]
)
def test_every_shape_agrees(classifier, tables, tmp_path):
    model = small_model(classifier)
    samples = np.tile(falling_asleep(100, 3), 4).astype(np.float32)
    folder = build(generate(tmp_path, model, 100, tables), *SANITIZERS)
    assert ("nodoff_tables.h" in (folder / "nodoff_classifier.c").read_text()) == tables
    assert_agreement(run_on_host(folder, samples), samples, 100, model)


@needs.shared
@pytest.mark.parametrize("name", ["central", "frontal"])
@pytest.mark.parametrize(
    "files", [["ucddb/ucddb018"], [f"dreams/excerpt{number}" for number in (2, 4, 5)]], ids=["ucddb", "dreams"]
)
def test_whole_real_recordings_agree(files, name, tmp_path):
    signals = [read_signal(needs.DATA / f"{file}.edf") for file in files]
    folder = build(generate(tmp_path, load_model(name), int(signals[0][1])), "-O2")
    for samples, rate_hz in signals:
        assert_agreement(run_on_host(folder, samples), samples, rate_hz, name)


@needs.arm
@pytest.mark.parametrize("name", ["central", "frontal"])
@pytest.mark.parametrize("board", ["mps2-an386", "microbit"])
@pytest.mark.parametrize("source", ["simulated", pytest.param("real", marks=needs.shared)])
def test_an_emulated_cortex_m_agrees(source, board, name, tmp_path):
    samples = (
        eventful(200) if source == "simulated" else read_signal(needs.DATA / "dreams/excerpt4.edf")[0][: 200 * 600]
    )
    assert_agreement(run_in_qemu(generate(tmp_path, load_model(name), 200), board, samples), samples, 200, name)


@pytest.mark.parametrize("name", ["central", "frontal", OLD_FRONTAL], ids=range(3))
def test_answers_urgency_and_advice_agree(name, tmp_path):
    samples = np.concatenate([simulate([(0, 0), (70, 0), (75, 1), (330, 1)], 200), np.zeros(200 * 90)]).astype("f4")
    answers_s = [*range(10, 200, 3), 260, 350, 355]
    detector = Detector(200, name)
    expected = []
    for t, second in enumerate(samples.reshape(-1, 200), 1):
        state = list(State).index(detector.push(second)[0].state)
        status = detector.status
        expected.append(
            [state, status.fault_sounds > status.quieted, status.alarm + status.urgency, status.advises_rest]
        )
        if t in answers_s:
            detector.acknowledge()
    rows = run_on_host(build(generate(tmp_path, load_model(name), 200, True), *SANITIZERS), samples, answers_s)
    assert rows[:, [1, 4, 5, 6]].tolist() == expected and rows[:, 4:].max(axis=0).tolist() == [1, 3, 1]


def test_no_counter_grows_with_the_samples(tmp_path):
    """Else one would overflow on a long drive. Ten more hours of the same flat line change only the time."""
    same = """{
        static nodoff_detector before;
        for (long i = 0; i < 2 * 3600000L; i++) {
            if (i == 3600000L) before = detector;
            nodoff_queue(&detector, 0.0f);
            nodoff_poll(&detector, &window);
        }
        before.t += 36000;
        before.waiting.oldest = before.waiting.newest = detector.waiting.oldest;
        for (unsigned i = 0; i < sizeof before; i++) if (((char *)&before)[i] != ((char *)&detector)[i]) return 1;
    }"""
    folder = build(generate(tmp_path, load_model("central"), 100, tables=True), "-O2", first=same)
    rows = run_on_host(folder, falling_asleep(100))
    expected = windows(np.concatenate([np.zeros(1000), falling_asleep(100)]), 100)[10:]
    assert rows[0, 0] == 72_001
    np.testing.assert_allclose(rows[:, 2], [np.nan if event.p is None else event.p for event in expected], atol=0.001)


def test_the_library_has_no_heap_no_variables_and_no_doubles(tmp_path):
    folder = generate(tmp_path, load_model("frontal"), 250)
    shell(
        "cc", "-O1", "-fno-pic", "-fno-stack-protector", "-c", *(path.name for path in folder.glob("*.c")), cwd=folder
    )
    symbols = [line.split()[-2:] for line in shell("nm", *folder.glob("*.o"), cwd=folder).splitlines() if " " in line]
    assert {kind.upper() for kind, _ in symbols} == {"T", "R", "U"}
    assert {name for kind, name in symbols if kind == "U" and "nodoff" not in name} <= {
        "expf",
        "logf",
        "sqrtf",
        "memset",
        "memcpy",
        "memmove",
    }
    includes = {
        line for path in folder.glob("*.[ch]") for line in path.read_text().splitlines() if "#include <" in line
    }
    assert includes == {"#include <math.h>", "#include <string.h>"}


@pytest.mark.parametrize("kind", ["forest", "xgboost", "network"])
def test_a_fitted_classifier_is_packed_into_16_bits_and_still_agrees(kind, manifest, tmp_path):
    with warnings.catch_warnings(action="ignore"):
        options = {"network": {"steps": 100}, "forest": {"max_depth": 3}}.get(kind)  # Sparse, deep trees keep links.
        model = nodoff.train(manifest, classifier=kind, max_rows=1500, options=options)
    folder = build(generate(tmp_path, model, 100, tables=True), *SANITIZERS)
    assert "nodoff_packed_" in (folder / "nodoff_classifier.c").read_text()
    samples = falling_asleep(100)
    assert_agreement(run_on_host(folder, samples), samples, 100, model)
