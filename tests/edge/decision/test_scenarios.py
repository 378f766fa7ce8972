"""Wake and sleep, real and simulated, under faults and answers. The design's invariants must hold in all of them."""

import numpy as np
import pytest

from nodoff import load_model
from tests.support import needs
from tests.support.firmware import build, generate, run_on_host
from tests.support.scenarios import (
    ONSET_S,
    RATE_HZ,
    coloured_noise,
    drive,
    longest_run,
    real_drive,
    simulated_drive,
    with_dropouts,
    with_random_faults,
)


@pytest.fixture(scope="module", params=[simulated_drive, pytest.param(real_drive, marks=needs.shared)])
def eeg(request):
    return request.param()


@pytest.fixture(scope="module")
def clean(eeg):
    return drive(eeg)


@pytest.mark.parametrize("at_s", range(380, 540, 20))
def test_clipping_in_sleep_leaves_the_alarm_on(at_s, eeg, clean):
    samples = eeg.copy()
    part = slice(at_s * RATE_HZ, (at_s + 8) * RATE_HZ)
    after = slice(at_s, at_s + 180)
    samples[part] = np.clip(50 * samples[part], -100, 100)
    assert drive(samples).alarms[after].sum() >= clean.alarms[after].sum() - 3


@pytest.mark.parametrize(
    ("slope", "from_s", "count"), [(0.5, 200, 1), (1, 200, 1), (1, 0, 3), (2, 100, 1), (0.7, 280, 2)]
)
def test_lifeless_neighbours_do_not_hide_an_onset(slope, from_s, count, eeg, clean):
    rows = np.tile(eeg[:, None], count + 1)
    for column in range(count):
        rows[from_s * RATE_HZ :, column] = coloured_noise(
            len(eeg) - from_s * RATE_HZ, slope, np.random.default_rng(column)
        )
    assert drive(rows, labels=["Cz", "C3", "C4", "C1"][: count + 1]).delay_s() <= clean.delay_s() + 15


@pytest.mark.parametrize("every_s", [12, 15, 20])
@pytest.mark.parametrize("length_s", [0.2, 0.8])
def test_dropouts_are_bridged_or_heard_and_the_onset_is_caught(every_s, length_s, eeg, clean):
    heard = drive(with_dropouts(eeg, every_s, length_s, 37))
    if length_s < 0.5:
        assert heard.delay_s() <= clean.delay_s() + 15 and not heard.blind.any()
    else:  # A third of the windows are lost, so the alert may be late, but only while the lost signal keeps sounding.
        sounding = heard.alarms | heard.faults
        assert longest_run(~sounding[ONSET_S : ONSET_S + heard.delay_s()]) <= clean.delay_s()
        assert heard.delay_s() <= 90
        assert heard.faults[:ONSET_S].any()


def test_after_an_answer_in_sleep_the_alarm_is_back_within_25_s(eeg, clean):
    answers_s = [t for t in range(ONSET_S + 30, 840, 25) if clean.alarms[t - 1]]
    returns_s = [drive(eeg[: (t + 60) * RATE_HZ], [t]).delay_s(t) + 1 for t in answers_s]
    assert len(returns_s) > 10 and min(returns_s) > 15 and np.median(returns_s) <= 25


def scenario(seed, eeg):
    """Faults at every electrode, an answer now and then, and in every other drive a neighbour that dies."""
    rng = np.random.default_rng(seed)
    samples = with_random_faults(eeg, rng)
    answers_s = set(rng.integers(1, 900, 8).tolist())
    if seed % 2:
        return samples, answers_s, None
    dies = round(rng.uniform(0, 800) * RATE_HZ)
    neighbour = np.concatenate([samples[:dies], coloured_noise(len(eeg) - dies, rng.uniform(0.5, 2), rng)])
    return np.column_stack([samples, neighbour]), answers_s, ["C3", "C4"]


@pytest.mark.parametrize("seed", range(40))
def test_no_fault_silences_an_alarmed_sleeper_and_blindness_is_heard(seed, eeg):
    samples, answers_s, labels = scenario(seed, eeg)
    heard = drive(samples, answers_s, labels)
    without_faults = drive(eeg, answers_s)
    alarmed = np.zeros(900, bool)  # From an alert in sleep until its answer.
    for t in range(ONSET_S, 900):
        alarmed[t] = heard.alarms[t] or (alarmed[t - 1] and t not in answers_s)
    assert longest_run(alarmed & without_faults.alarms & ~heard.alarms & ~heard.faults) <= 20
    for start in range(0, 720, 10):
        span = slice(start, start + 180)
        assert heard.blind[span].mean() < 0.25 or heard.faults[span].any()


@needs.compiler
def test_c_gives_the_same_states_and_sounds_with_answers(eeg, tmp_path):
    folder = build(
        generate(tmp_path, load_model("central"), RATE_HZ, True), "-O2", first="nodoff_init_calibrated(&detector);"
    )
    same = []
    for seed in range(1, 20, 2):
        samples, answers_s, _ = scenario(seed, eeg)
        samples = samples.astype(np.float32)
        rows = run_on_host(folder, samples, answers_s)
        heard = drive(samples, answers_s)
        same += [
            rows[:, 1] == heard.states,
            rows[:, 4] == heard.faults & ~heard.quieted,
            (rows[:, 5] > 0) == heard.alarms,
        ]
    assert np.mean(same) >= 0.999
