"""The whole detector in C: several electrodes, the eyes, breaks, and what the sketch plays."""

import itertools
import re

import numpy as np
import pytest

import nodoff
from edge.devices import patterns
from edge.sources.simulation import simulate
from tests.support import needs
from tests.support.commands import refusal, succeed
from tests.support.eyes import forehead, lid
from tests.support.firmware import SANITIZERS
from tests.support.signals import awake, falling_asleep
from tests.support.sketch import build_sketch, notes_played
from tests.support.wearable import COLUMNS, MUSE, Wearable, eventful, muse_recordings

pytestmark = needs.compiler


def simulated(count, rate_hz):
    script = [(0, 0), (100, 0), (110, 0.5), (200, 0.5), (205, 1), (330, 1), (335, 0), (500, 0)]
    return np.column_stack([0.6 * simulate(script, rate_hz, seed) for seed in range(count)])


@pytest.mark.parametrize(
    ("model", "sites", "rate_hz", "tables"),
    [
        ("frontal", MUSE, 256, True),
        ("frontal", ["Cz", "Fp2", "Fp1"], 250, False),
        ("central", ["VEOG", "C3"], 200, True),
        ("central", [], 100, True),
    ],
    ids=["Muse", "with a spare", "one for the eyes alone", "no sites"],
)
def test_all_that_the_driver_hears_agrees_and_is_clean_under_the_sanitizers(model, sites, rate_hz, tables, tmp_path):
    rng = np.random.default_rng(0)
    wearable = Wearable(tmp_path, model, rate_hz, sites, *SANITIZERS, tables=tables)
    runs = [wearable.compare(*eventful(simulated(len(sites) or 1, rate_hz), rate_hz, rng), rng) for _ in range(4)]
    python, c = map(np.concatenate, zip(*runs, strict=True))
    assert (python == c).all(axis=1).mean() >= 0.999
    assert all(python[:, COLUMNS.index(name)].any() for name in ("cause", "on_break", "advises_rest"))
    assert 2 in python[:, 1] or sites != MUSE


def test_a_long_break_reminds_and_a_forehead_s_sign_is_learned_as_in_python(tmp_path):
    rng = np.random.default_rng(1)
    inverted = -forehead(lid(120, [(100, 8, 1)]))
    rows = np.concatenate([inverted, np.zeros(200 * 2500), awake(30)])[:, None].astype(np.float32)

    class Idle:
        random = staticmethod(lambda: 1.0)

    wearable = Wearable(tmp_path, "frontal", 200, ["Fp1"], "-Ofast")
    python, c = wearable.compare(rows, 119, Idle)
    assert python.tolist() == c.tolist()
    assert (2 in c[100:108, 1], c[:, 3].sum(), c[-1, 4]) == (True, 2, 0)
    assert (np.equal(*wearable.compare(rows, 119, rng))).all()


@needs.shared
@needs.arm
@pytest.mark.parametrize(("emulated", "every"), [(False, 6), (True, 70)], ids=["host", "Cortex-M4F"])
def test_real_muse_recordings_agree(emulated, every, tmp_path):
    """`make bench ARGS=parity` takes every recording."""
    rng = np.random.default_rng(0)
    wearable = Wearable(tmp_path, "frontal", 256, MUSE, "-O2")
    recordings = itertools.islice(muse_recordings(), 0, None, every)
    runs = [wearable.compare(*eventful(rows, 256, rng), rng, emulated) for rows in recordings]
    python, c = map(np.concatenate, zip(*runs, strict=True))
    assert (python == c)[:, :2].all(axis=1).mean() >= 0.999
    assert 2 in python[:, 1]


@needs.arm
def test_four_electrodes_with_the_eyes_fit_and_one_without_is_no_larger_than_in_0_3_0(tmp_path):
    def sizes(*flags):
        out = succeed("export", "--rate", 250, "--tables", "-o", tmp_path, *flags).out
        return [int(size.replace(",", "")) for size in re.findall(r"([\d,]+) bytes", out)]

    assert np.less_equal(sizes("--sites", ",".join(MUSE)), [28_000, 22_000]).all()
    assert np.less_equal(sizes("frontal", "--sites", "Fp1", "--no-eyes"), [18_868, 7_896]).all()


@pytest.mark.parametrize(
    ("sites", "cause"),
    [("Fp1,Fp2,Cz,C3,C4", "up to 4"), ('Fp1,"*/', "unknown site"), ("Cz,cz", "twice"), ("Cz,VEOG", "no use for VEOG")],
)
def test_sites_that_cannot_be_used_are_refused(sites, cause, tmp_path):
    assert cause in refusal("export", "--sites", sites, "--no-eyes", "--rate", 250, "-o", tmp_path)


@needs.arm
def test_a_model_is_trained_to_a_board_s_flash(manifest, tmp_path):
    arguments = (
        "train",
        manifest,
        "-o",
        tmp_path / "m.json",
        "--classifier",
        "forest",
        "--max-rows",
        3000,
        "--no-augment",
    )
    assert "with no classifier" in refusal(*arguments, "--max-flash", "9kB")
    said = succeed(*arguments, "--max-flash", "17kB").out
    assert "to the board's flash cost" in said
    flash = int(re.search(r"takes ([\d,]+) of 17,000", said)[1].replace(",", ""))
    assert 15_500 < flash <= 17_000
    assert f"flash: {flash:,} bytes" in str(nodoff.export(tmp_path / "m.json", tmp_path / "c", 250, tables=True))


def pitches(pattern):
    return [round(beep.hz) for beep in pattern]


def test_the_sketch_plays_the_computer_s_sounds_and_its_button_answers_breaks_and_sets_the_sensitivity(tmp_path):
    sketch = build_sketch(tmp_path, "central", 200)
    counts = 512 + np.concatenate([falling_asleep()[: 200 * 130], awake(20), np.zeros(200 * 1260), awake(30)])
    alert_s = nodoff.detect(counts, sample_rate=200, sites="Cz").alerts[0].t
    presses = [(alert_s + 9.5, 0.2), (147, 2.5), (170, 0.2), (175, 0.2)]
    notes = notes_played(sketch, counts, presses)

    def between(first_s, last_s):
        return [hz for t, hz in notes if first_s <= t < last_s]

    assert between(0, 10) == pitches(patterns.READY_PATTERN)
    assert list(dict.fromkeys(between(alert_s, alert_s + 9.4))) == [880, 1320, 1760, 2350]
    assert between(alert_s + 9.5, alert_s + 15) == pitches(patterns.CHIME_PATTERN)  # A slow answer advises a rest.
    assert (between(150, 170), between(170, 175), between(175, 180)) == ([], [1175] * 3, [1175])
    assert between(180, 1410) == pitches(patterns.REMINDER_PATTERN)
    assert between(1410, 1440) == pitches(patterns.READY_PATTERN)
