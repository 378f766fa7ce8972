"""Boards on a serial port: the parsers alone, and then fake boards and our own sketch through the monitor."""

import json
import os
import pickle
import re
import subprocess

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nodoff
from edge.sources.serial import ports
from edge.sources.serial.chords import ChordsParser, board_that_replied, count_channels
from edge.sources.serial.lines import LinesParser, count_columns
from edge.sources.serial.thinkgear import MICROVOLTS_PER_COUNT, ThinkGearParser
from tests.support import needs
from tests.support.commands import monitoring, refusal, succeed
from tests.support.serial_boards import PACKETS, RATES_HZ, FakeBoard, open_terminal, thinkgear_sample
from tests.support.signals import awake, falling_asleep
from tests.support.sketch import as_text, build_sketch, notes_played

PARSERS = {"chords": lambda: ChordsParser(6, 10), "thinkgear": ThinkGearParser, "lines": lambda: LinesParser(1)}
VALUES = np.random.default_rng(0).integers(-300, 300, 1200)


def parsed(protocol, data, chunk=37):
    parser = PARSERS[protocol]()
    first = np.concatenate([parser.feed(data[at : at + chunk]) for at in range(0, len(data), chunk)])[:, 0]
    return {"chords": first - 512, "thinkgear": np.rint(first / MICROVOLTS_PER_COUNT), "lines": first}[protocol]


def packets(protocol):
    return [PACKETS[protocol](index, value) for index, value in enumerate(VALUES.tolist())]


@pytest.mark.parametrize("protocol", PARSERS)
def test_a_start_in_mid_packet_and_any_chunks_give_the_same_samples(protocol):
    for chunk in (1, 7, 5000):
        assert parsed(protocol, b"".join(packets(protocol))[3:], chunk).tolist() == VALUES[1:].tolist()


@pytest.mark.parametrize("protocol", ["chords", "thinkgear"])
@pytest.mark.parametrize("harm", ["lost", "wrong"])
def test_a_byte_that_is_lost_or_wrong_costs_its_packet_and_time_is_kept(protocol, harm):
    whole = packets(protocol)
    for place in range(len(whole[700])):
        if (protocol, harm) == ("chords", "wrong") and place in range(4, 15, 2):
            continue  # Chords has no checksum, so a count's low byte can be anything.
        wrong = b"" if harm == "lost" else bytes([whole[700][place] ^ 0x54])
        spoilt = whole[700][:place] + wrong + whole[700][place + 1 :]
        samples = parsed(protocol, b"".join([*whole[:700], spoilt, *whole[701:]]))
        np.testing.assert_array_equal(samples, np.where(np.arange(len(VALUES)) == 700, np.nan, VALUES))


def test_a_spoilt_summary_costs_no_sample_and_a_module_off_the_skin_gives_none():
    whole = packets("thinkgear")
    whole[511] = whole[511][:20] + whole[511][21:]
    assert parsed("thinkgear", b"".join(whole)).tolist() == VALUES.tolist()
    whole[511] = thinkgear_sample(511, int(VALUES[511]), poor=200)
    assert np.flatnonzero(np.isnan(parsed("thinkgear", b"".join(whole)))).tolist() == list(range(512, 1024))


def test_a_line_that_is_no_number_is_a_gap_and_a_plotter_s_labels_are_read():
    assert np.isnan(parsed("lines", b"0\n1\r\novf\r\n2\r3\n4,5\n")).tolist() == [False, True, False, False, True]
    assert count_columns(b"left:1.5, right:-2\r\n" * 20) == 2
    assert board_that_replied(b"\x01\xffNPG-LITE\r\n").rate_hz == 500


PIECES = [b"\xaa\xaa", b"\xc7\x7c", b"\n", b"\x55", b"9" * 400, *(packets(name)[511] for name in PARSERS)]


@given(st.lists(st.binary(max_size=200) | st.sampled_from(PIECES), max_size=60))
def test_no_bytes_crash_a_parser_or_make_it_grow_and_it_recovers(pieces):
    data = b"".join(pieces)
    count_channels(data)
    count_columns(data)
    board_that_replied(data)
    for protocol, make in PARSERS.items():
        parser = make()
        for piece in pieces * 3:
            rows = parser.feed(piece)
            assert len(rows) <= 600 + 16 * len(piece)
            assert not np.isinf(rows).any()
            assert len(pickle.dumps([value for value in vars(parser).values() if isinstance(value, bytes)])) < 5000
        assert np.isfinite(parser.feed(b"".join(packets(protocol)[:600]))[-80:]).all()


@pytest.mark.parametrize("protocol", PARSERS)
def test_a_board_is_found_out_unplugged_and_taken_up_again(protocol, tmp_path):
    link = tmp_path / "port"
    samples = 3 * awake(60, RATES_HZ[protocol])
    with FakeBoard(link, protocol, samples) as board:
        monitor = monitoring("--serial", link)
        said = monitor.wait_for(" has ")
        monitor.wait_for('"awake"')
        assert "is busy" in refusal("monitor", "--serial", link, "--no-sound")
    with monitor:
        monitor.wait_for('"fault"')
        with FakeBoard(link, protocol, samples, is_streaming=True):
            monitor.wait_for('"recover"')
    assert protocol in said.casefold()
    assert float(re.search(r"at ([\d.]+) Hz", said)[1]) == pytest.approx(RATES_HZ[protocol], rel=0.005)
    assert ("measured" in said, bool(board.heard)) == (protocol == "lines", protocol == "chords")
    assert "has been unplugged" in "".join(monitor.err)


def test_a_port_that_cannot_be_used_is_refused_with_its_cause(tmp_path, monkeypatch):
    link = tmp_path / "port"
    assert "there is no port" in refusal("monitor", "--serial", link, "--no-sound")
    assert "goes with --serial" in refusal("monitor", "--protocol", "lines")
    with FakeBoard(link, "lines", awake(10), rate_hz=75):
        assert "about 75 Hz" in refusal("monitor", "--serial", link, "--no-sound")
    link.write_text("")
    assert "cannot be opened as a serial port" in refusal("monitor", "--serial", link, "--no-sound")
    monkeypatch.setattr(os, "access", lambda *_: False)
    with pytest.raises(nodoff.InputError, match=r"permission .* dialout"):
        ports.open_port(str(link), 9600)
    monkeypatch.setattr(ports, "serial_ports", lambda: [str(link)])
    assert f"--serial {link}" in succeed("streams", "--wait", 0.1).out


@needs.compiler
def test_our_own_sketch_is_recorded_and_adapted_to_and_then_runs_the_personal_model_alone(tmp_path):
    counts = 2048 + 4 * np.concatenate([awake(900, 250), falling_asleep(250), awake(3000, 250, seed=1)])
    (tmp_path / "counts").write_text(as_text(counts))
    sketch = build_sketch(tmp_path / "first", "central", 250, ("Cz",))
    master, slave = open_terminal(tmp_path / "port")
    environment = {"PORT": str(master), "SPEED": "3"}
    with (
        (tmp_path / "counts").open() as adc,
        subprocess.Popen([sketch], stdin=adc, stdout=subprocess.DEVNULL, env=environment, pass_fds=[master]) as board,
        monitoring("--serial", tmp_path / "port", "--duration", 30, "--record", tmp_path / "drives") as monitor,
    ):
        result = monitor.finish()
        board.kill()
    os.close(master)
    os.close(slave)
    assert "nodoff's sketch" in result.err and "channel Cz at 250 Hz" in result.err
    assert {event["state"] for event in map(json.loads, result.out.splitlines()[4:])} == {"awake"}
    recorded = nodoff.read(next((tmp_path / "drives").glob("*.bdf")))
    assert as_text(recorded.read(recorded.select(None))) in as_text(counts)

    personal = nodoff.adapt(counts[: 900 * 250], sample_rate=250, sites="Cz").model
    personal.save(tmp_path / "personal.json")
    notes = notes_played(build_sketch(tmp_path / "second", tmp_path / "personal.json", 250, ("Cz",)), counts[:265_000])
    alert_s = nodoff.detect(counts[:265_000], personal, sample_rate=250, sites="Cz").alerts[0].t
    assert next(t for t, hz in notes if hz == 880) == pytest.approx(alert_s, abs=0.1)
