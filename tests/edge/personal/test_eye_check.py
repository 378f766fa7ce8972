"""The eye check, through the live loop."""

import numpy as np
import pytest

import nodoff
from edge.drives.summary import Summary
from edge.live.loop import Loop
from edge.outputs.controls import Controls
from edge.outputs.dispatch import Dispatcher
from edge.outputs.recorder import Recorder
from edge.personal.eye_check import Step
from edge.sources.streams.stream import Chunk
from tests.support.eyes import forehead, lid
from tests.support.signals import awake


class Seconds:
    def __init__(self, samples):
        self._seconds = iter(samples.reshape(-1, 200, 1))

    def pull(self, wanted):
        return Chunk(next(self._seconds))


def check(samples, folder, label="Fp1"):
    """It is asked for at 6 s, so the eyes should be shut from 16 to 21 s."""
    detector = nodoff.Detector(200, channels=[label], unit="uV")
    outputs = Dispatcher()
    recorder = Recorder(folder, detector, print)
    outputs.add(recorder)
    controls = Controls()
    summary = Summary()
    loop = Loop(Seconds(samples), detector, outputs, controls, summary)
    for t in range(1, len(samples) // 200 + 1):
        if t == 6:
            controls.check_eyes.set()
        loop.turn()
    outputs.close()
    alerts_s = [alert.t for alert in summary.alerts]
    assert [alert.t for alert in nodoff.detect(recorder.path).alerts] == alerts_s
    return loop.eye_check, alerts_s


@pytest.mark.parametrize("sign", [1, -1])
def test_it_sees_the_closing_without_an_alarm_and_a_later_one_sounds(sign, tmp_path):
    done, alerts_s = check(sign * forehead(lid(50, [(16.5, 5, 1), (36, 5, 1)])), tmp_path)
    assert done.step is Step.SEEN
    assert np.sign(done.blink.size) == sign
    assert alerts_s == [39]


def test_eyes_that_stay_shut_after_the_beep_raise_the_alarm(tmp_path):
    assert 21 < check(forehead(lid(40, [(16.8, 20, 1)])), tmp_path)[1][0] <= 25


def test_a_wearer_is_told_when_the_eyes_are_not_seen(tmp_path):
    done, _ = check(awake(30), tmp_path)
    assert (done.step, done.blink) == (Step.UNSEEN, None)
    assert check(awake(30), tmp_path, "Cz")[0].step is Step.NO_ELECTRODE
