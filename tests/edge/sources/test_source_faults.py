"""The live source against senders that misbehave, in simulated time."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from edge.base.faults import Fault
from edge.sources.channels import Channel
from edge.sources.selection import ChannelOptions, select
from edge.sources.streams.continuity import GapFinder
from edge.sources.streams.stream import LiveStream
from edge.sources.streams.stream_selection import SelectedStream
from nodoff import Detector
from tests.support.network import CLOCKS, RATE_HZ, Network


class Drive:
    def __init__(self, network, oldest_s=4):
        self.oldest_s = oldest_s
        self.notices = []
        self.network = network
        selection = select(network.driver.stream.channels, ChannelOptions())
        self.source = LiveStream(SelectedStream(network.driver.stream, selection), network, self.notices.append)
        self.detector = Detector(selection.rate_hz, channels=selection)
        self.source.open()
        self.states = []
        self.reasons = set()
        self.lost = 0

    def run(self, seconds, check=lambda state: None):
        end = self.network.time + seconds
        while self.network.time < end:
            self.network.last_pull = None
            chunk = self.source.pull(self.detector.samples_to_decision())
            if chunk.fault:
                self.reasons.add(chunk.fault.reason)
            self.lost += np.isnan(chunk.samples).sum()
            if not np.isnan(chunk.samples).all():
                outlet, taken_at = self.network.last_pull
                assert outlet.is_drivers and self.network.time - taken_at < self.oldest_s
                self.fresh_at = self.network.time
            events = self.detector.push(chunk.samples)
            stalled = chunk.fault and chunk.fault.fault is Fault.STALLED
            for event in events:
                self.states.append(event.state)
                # A stall's first window was under way before it, and the next one overrules it in the same push.
                if not (stalled and event.t == events[0].t < events[-1].t):
                    check(event.state)
        return self


def come_back(network, keep_old=False):
    network.driver.sending = False
    if not keep_old:
        network.remove(network.driver)
    network.driver = network.add(True)


def passenger(network):
    """With no source ids, only having run beside the driver's outlet gives this one away."""
    if network.driver.stream.source_id:
        network.add(False, source_id="passenger")
    elif network.driver in network.outlets and network.driver.sending and network.is_followed:
        network.add(False)
        return 3.5
    return 0


def replace_with(**changes):
    def fault(network):
        network.remove(network.driver)
        network.add(False, **changes)

    return fault


FAULTS = {
    "dies": lambda network: network.remove(network.driver),
    "falls silent": lambda network: setattr(network.driver, "sending", False),
    "comes back": come_back,
    "comes back beside its silent twin": lambda network: come_back(network, keep_old=True),
    "a passenger's headset starts": passenger,
    "another source takes its place": replace_with(source_id="other"),
    "comes back at another rate": replace_with(rate_hz=250),
    "comes back with other channels": replace_with(label="C3"),
    "loses half of its packets": lambda network: setattr(network.driver, "loss", 0.5),
    "runs slow": lambda network: setattr(network.driver, "pace", 0.75),
    "runs fast": lambda network: setattr(network.driver, "pace", 2.0),
    "nodoff is held up": lambda network: network.sleep(9),
}


@settings(max_examples=120)
@given(
    st.sampled_from(["serial-7", ""]),
    st.sampled_from(list(CLOCKS)),
    st.sampled_from([10, 50, 200]),
    st.lists(st.tuples(st.sampled_from(list(FAULTS)), st.floats(0.1, 20)), min_size=1, max_size=6),
)
def test_no_sequence_of_faults_gives_awake_without_fresh_samples_from_the_chosen_source(source, clock, chunk, script):
    network = Network(source, clock=clock, chunk=chunk)
    drive = Drive(network).run(8)
    assert drive.states[-1] == "awake"
    for name, seconds in script:
        network.is_followed = drive.states[-1] == "awake" and network.last_pull is not None
        network.is_followed = network.is_followed and network.last_pull[0] is network.driver
        seconds += FAULTS[name](network) or 0

        def check(state, began=network.time):
            driver = network.driver
            if state != "no_signal":
                assert network.time - drive.fresh_at < 2
                assert network.time < began + 14 or driver.pace * (1 - driver.loss) == 1  # As many as declared.

        drive.run(seconds, check)
        if seconds > 4 and not (network.driver in network.outlets and network.driver.sending):
            assert drive.states[-1] == "no_signal"
    come_back(network)
    if drive.run(25).states[-1] == "no_signal":  # Only new twins that nothing tells apart may keep it so.
        assert not source and sum(not outlet.stream.source_id for outlet in network.outlets) > 1
        assert "restart nodoff to take it" in drive.source.pull(1).fault.reason


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize("chunk", [1, 12, 200])
@pytest.mark.parametrize("pace", [0.93, 1, 1.004, 1.07])
def test_a_sound_sender_is_monitored_whatever_its_clock(clock, chunk, pace):
    drive = Drive(Network("", clock=clock, chunk=chunk, pace=pace)).run(40)
    assert (drive.reasons, drive.lost) == (set(), 0) and "awake" in drive.states


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize("pace", [0.5, 0.78, 0.88, 1.12, 2, 4])
def test_a_wrong_rate_is_a_fault_that_gives_both_rates_whatever_the_clock(clock, pace):
    drive = Drive(Network("", clock=clock, pace=pace)).run(30)
    assert set(drive.states[-15:]) == {"no_signal"}
    assert any(f"declares 200 Hz, but {200 * pace:.0f} Hz arrive" in reason for reason in drive.reasons)


def test_short_holes_in_an_exact_clock_become_lost_samples():
    drive = Drive(Network("", loss=0.02)).run(100)
    assert drive.lost == pytest.approx(0.02 * 100 * RATE_HZ, rel=0.4) and "no_signal" not in drive.states
    assert len(drive.states) >= 99


@pytest.mark.parametrize("later", [1.7e9, -5, np.nan, np.inf])
def test_a_change_of_clock_loses_no_samples(later):
    stamps = np.concatenate([np.arange(200) / 100, later + np.arange(200) / 100])
    assert len(GapFinder(100).fill(np.ones((400, 1)), stamps)) == 400


@pytest.mark.parametrize(
    ("clock", "pace", "said"),
    [
        *(("exact", pace, "by its timestamps") for pace in (0.92, 0.99)),
        *(("back-dated", frames / 25, "late, or lost, or the rate is wrong") for frames in (23, 24)),
    ],
)
def test_eeg_that_falls_behind_is_a_fault_from_5_s_on_until_the_sender_is_restarted(clock, pace, said):
    network = Network("serial", clock=clock, pace=pace, queued=True)
    drive = Drive(network, oldest_s=5.6).run(4 / (1 - pace))
    assert not drive.reasons
    assert drive.run(3 / (1 - pace)).states[-1] == "no_signal" and said in min(drive.reasons)
    come_back(network)
    assert drive.run(15).states[-1] == "awake"


@pytest.mark.parametrize("habit", [{"pace": 0.999, "queued": True}, {"pace": 0.99, "clock": "back-dated"}])
def test_a_slow_crystal_or_a_little_unseen_loss_is_never_a_lag(habit):
    assert not Drive(Network("", chunk=100, **habit), oldest_s=10).run(7000).reasons


@pytest.mark.parametrize(("pace", "monitored"), [(0.92, True), (0.88, True), (0.6, False)])
def test_a_muse_that_sends_too_little_is_losing_packets(pace, monitored):
    network = Network("", clock="back-dated", chunk=12, pace=pace)
    channels = (Channel("AF7", "uV", 256), Channel("Counter", "", 256))
    network.driver.stream = replace(network.driver.stream, name="Muse", rate_hz=256, channels=channels)
    drive = Drive(network).run(120)
    said = " ".join([*map(str, drive.notices), *drive.reasons])
    assert "Bluetooth is losing" in said and "--rate" not in said and ("no_signal" not in drive.states) == monitored
