"""The wrong brain and the wrong clock, over real LSL."""

import json
import re
import shlex
import subprocess
import time

import numpy as np
import pytest

from edge.sources.streams.lsl import load_pylsl
from tests.support import needs
from tests.support.commands import NODOFF, environment, monitoring
from tests.support.senders import Sender
from tests.support.signals import MUSE, awake

ROWS = np.column_stack([awake(600, 256, seed) for seed in range(4)])


def muse(rows=ROWS, **changes):
    return Sender(rows, **{"rate_hz": 256, "name": "Muse", "labels": MUSE, "source": "Muse01"} | changes)


def states(result):
    return [event["state"] for event in result.events if event["kind"] == "window"]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"source": "Muse99"}, "another source (Muse99)"),
        ({"labels": ("ECG", "EMG", "Resp", "Pulse")}, "channels or units have changed (ECG EMG"),
        ({"labels": MUSE[::-1]}, "channels or units have changed"),
        ({"unit": "volts"}, "channels or units have changed"),
        ({"rate_hz": 200}, "now has 200 Hz, and had 256 Hz"),
    ],
    ids=["other-headset", "other-channels", "other order", "other unit", "other-rate"],
)
def test_only_the_same_source_with_the_same_rate_and_labels_is_rejoined(change, cause):
    with monitoring("--stream", "Muse01") as monitor:
        with muse():
            monitor.wait_for('"awake"')
        with muse(**change):
            assert cause in monitor.wait_for('"changed')
            time.sleep(2)
            assert '"recover"' not in "".join(monitor.out)
            with muse():
                monitor.wait_for('"recover"')


def test_a_new_outlet_that_sends_is_taken_in_place_of_its_silent_twin():
    with muse(ROWS[: 256 * 8]), monitoring() as monitor:
        monitor.wait_for("absent")
        with muse():
            monitor.wait_for('"recover"')


def test_at_the_start_too_the_twin_that_sends_is_taken():
    with muse([]), muse(speed=4), muse([]), monitoring("--duration", 6) as monitor:
        assert states(monitor.finish())[-1] == "awake"


def test_twins_that_both_send_are_listed_with_ids_that_take_them_and_the_other_is_never_adopted():
    with muse(speed=4, source="") as one, muse(speed=4, source="") as two:
        with monitoring() as monitor:
            refused = monitor.finish()
        ids = re.findall(r"--stream ([-0-9a-f]{36})", refused.err)
        assert refused.code == 2 and sorted(ids) == sorted([one.uid, two.uid])
        with monitoring("--stream", one.uid) as monitor:
            monitor.wait_for('"awake"')
            one.close()
            monitor.wait_for('"fault"')
            time.sleep(4)
            assert '"recover"' not in "".join(monitor.out)


def test_no_stream_found_gives_the_flags_that_take_what_was_seen():
    with Sender(awake(30, 512), 0, "Mind wave", "Raw", ("Fp1",), times=np.arange(30 * 512) / 512):
        with monitoring("--wait", 0) as monitor:
            flags = re.search(r"with (--stream .* --rate) HZ", monitor.finish().err)[1]
        with monitoring(*shlex.split(flags)[:-1]) as monitor:
            assert "give it with --rate" in monitor.finish().err
        with monitoring(*shlex.split(flags), 512, "--duration", 7) as monitor:
            result = monitor.finish()
    assert "at 512 Hz, model frontal" in result.err and states(result)[-1] == "awake"


@pytest.mark.parametrize(
    "habit",
    [
        {"stamp": lambda t: 1.7e12 + 1000 * t[-1] + t - t[-1]},
        {"chunk": 256, "stamp": lambda t: np.full(len(t), load_pylsl().local_clock())},
    ],
    ids=["milliseconds", "bursts"],
)
def test_timestamps_that_cannot_be_trusted_give_way_to_the_sample_count(habit):
    with muse(speed=1, **habit), monitoring("--duration", 8) as monitor:
        assert states(monitor.finish()) == ["warming_up"] * 4 + ["awake"] * 4


def test_a_quarter_of_the_packets_dropped_is_a_fault_that_keeps_time():
    kept = np.repeat(np.random.default_rng(0).random(len(ROWS) // 12) > 0.25, 12)
    with muse(ROWS[kept], times=np.flatnonzero(kept) / 256), monitoring("--duration", 120) as monitor:
        events = monitor.finish().events
    assert {event.get("reason", "").partition(":")[0] for event in events if event["t"] >= 5} == {"missing"}


@pytest.mark.parametrize("true_hz", [200, 512])
def test_a_wrong_rate_is_a_fault_until_it_is_given(true_hz):
    options = {"speed": 1, "times": np.arange(60 * true_hz) / true_hz}
    with Sender(awake(60, true_hz), 256, **options):
        with monitoring() as monitor:
            reason = json.loads(monitor.wait_for('"rate'))["reason"]
            assert '"awake"' not in "".join(monitor.out)
        with monitoring("--rate", true_hz, "--duration", 6) as monitor:
            assert states(monitor.finish())[-1] == "awake"
    assert "declares 256 Hz" in reason and "--rate" in reason
    assert int(reason.split("but ")[1].split()[0]) == pytest.approx(true_hz, rel=0.08)


@needs.namespaces
def test_local_discovery_works_when_the_other_interfaces_have_only_ipv6():
    """In a network of its own, so nodoff's default settings can be used."""
    setup = "ip link set lo up && ip link add one type veth peer name two && ip link set one up && ip link set two up"
    script = f"{setup} && ip address add fd00::1/64 dev one nodad && {shlex.join(NODOFF)} doctor"
    env = {name: value for name, value in environment().items() if name != "LSLAPICFG"}
    said = subprocess.run(["unshare", "-rn", "sh", "-c", script], env=env, capture_output=True, text=True, timeout=300)
    assert re.search(r"ok +liblsl", said.stdout), said.stdout + said.stderr
