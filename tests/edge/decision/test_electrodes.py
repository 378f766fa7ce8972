"""Several electrodes: which are chosen, and how their verdicts are joined."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from edge.sources.channels import Channel, Role
from edge.sources.selection import ChannelOptions, select
from nodoff import Detector, InputError
from tests.support import needs
from tests.support.commands import monitoring, refusal, succeed
from tests.support.senders import Sender
from tests.support.signals import MUSE, awake, changes, falling_asleep, real_onset, windows, write_edf

FOUR = np.column_stack([falling_asleep(200, seed) for seed in range(4)])
BIOSEMI = ["Trig1", *(f"{bank}{number}" for bank in "ABCD" for number in range(1, 33))]
CAP = ["Fp1", "AF7", "AF8", "TP9", "TP10", "Oz"]
EMOTIV = ["COUNTER", "CQ_AF3", "EQ_AF3", "AF3", "F7", "F3", "O1", "F4", "AF4", "CQ_AF4"]
UNICORN = [*(f"EEG {n}" for n in range(1, 9)), *"abcdef", "Battery Level", "Counter", "Validation Indicator"]


def choose(labels, sender="", **choice):
    return select([Channel(label, "", 250) for label in labels], ChannelOptions(**choice), sender)


@pytest.mark.parametrize(
    ("sender", "labels", "monitored", "spares", "assumed"),
    [
        ("Muse", [*MUSE, "Right AUX"], "AF7,AF8,TP9,TP10", "", False),
        ("", [f"eeg-ch{n}" for n in range(1, 5)], "AF7,AF8,TP9,TP10", "", True),
        ("", CAP, "Fp1,AF7,AF8", "TP9", False),
        ("obci_eeg1", [""] * 8, "C3,C4", "Fp1,Fp2", True),
        ("obci_eeg1", [""] * 16, "C3,C4", "Fp1,Fp2", True),
        ("obci_eeg1", ["Fp1", "Fp2", "T3", "T4"], "Fp1,Fp2", "T3,T4", False),
        ("Unicorn", [""] * 17, "Cz,C3,C4", "Fz", True),
        ("", UNICORN, "Cz,C3,C4", "Fz", True),
        ("", EMOTIV, "AF3,AF4,F3,F4", "", False),
        ("BioSemi", ["Trig1", "Fp1", "C3", "O1"], "C3", "Fp1,O1", False),
        ("", ["C3", "A1", "A2", "EOG"], "C3", "", False),
    ],
)
def test_the_suitable_electrodes_are_chosen(sender, labels, monitored, spares, assumed):
    selection = choose(labels, sender)
    assert (selection.label, selection.labels(Role.SPARE), bool(selection.assumed)) == (monitored, spares, assumed)


def test_a_known_maker_gives_the_unit_and_the_user_overrides_it():
    assert choose([""] * 8, "obci_eeg1").in_microvolts and not choose([""] * 8).in_microvolts
    assert not choose(MUSE, unit="unknown").in_microvolts


def test_a_biosemis_socket_is_never_taken_for_a_site():
    with pytest.raises(InputError, match=r"channel=.*sites="):
        choose(BIOSEMI, "BioSemi")
    assert choose(BIOSEMI, channel="C3").electrodes[0].site == "EEG"
    assert choose(BIOSEMI, channel="C17,A1", sites="Fpz,Cz").label == "Fpz,Cz"


@pytest.mark.parametrize(
    ("channel", "flags", "cause"),
    [
        ("C3,C3", (), "twice"),
        ("0,1,2,3,4", (), "at most 4"),
        ("C3,Pz", (), "unknown channel 'Pz'"),
        ("C3,", (), "unknown channel ''"),
        ("C3,slow", (), "different rates"),
        ("C3", ("--sites", "Cz,Fz"), "2 sites for 1 channel"),
        ("C3", ("--sites", "nose"), "unknown site 'nose'"),
        ("C3", ("--unit", "ohm"), "unknown unit 'ohm'"),
    ],
)
def test_a_bad_choice_names_its_cause(channel, flags, cause, tmp_path):
    signals = dict.fromkeys(("C3", "C4", "O1", "O2"), awake(6)) | {"slow": (awake(6, 100), 100)}
    assert cause in refusal("detect", write_edf(tmp_path / "a.edf", signals), "--channel", channel, *flags)


def test_one_unlabelled_channel_is_told_that_the_site_matters_and_how_to_state_it(tmp_path):
    path = write_edf(tmp_path / "a.edf", {"": awake(6)})
    assert all(text in succeed("detect", path).err for text in ("the site matters", "--sites, such as Fp1"))
    stated = succeed("detect", path, "--sites", "Fp1").err
    assert "model frontal" in stated and "warning" not in stated


def test_an_unlabelled_openbci_stream_is_told_of_its_default_montage():
    with Sender(np.tile(FOUR, 2), name="obci_eeg1", labels=()), monitoring("--duration", 6) as monitor:
        said = monitor.finish().err
    assert "channels C3,C4 at 200 Hz, model central" in said and "OpenBCI default montage is assumed: Fp1 Fp2" in said


@pytest.mark.parametrize(
    ("labels", "model"),
    [(MUSE, "frontal"), (["Fpz-Cz"], "frontal"), (["C3", "Fp1"], "central"), (["O1", "O2"], "central")],
)
def test_the_labels_pick_the_model(labels, model):
    detector = Detector(256, channels=labels)
    assert detector.model.name == model and len(detector.contacts()) == len(labels)


def test_the_detector_takes_rows_as_lsl_gives_them_and_decides_as_the_command_does(tmp_path):
    rows = np.column_stack([FOUR, np.zeros(len(FOUR))])
    events = Detector(200, channels=[*MUSE, "Right AUX"], unit="uV").push(rows.astype("f4").tolist())
    printed = succeed("detect", write_edf(tmp_path / "a.edf", dict(zip(MUSE, FOUR.T, strict=True))), "--jsonl").events
    assert [(event.kind, event.state) for event in events] == [(event["kind"], event["state"]) for event in printed]
    assert Detector(200, channels=MUSE).push([]) == []
    for bad in (FOUR.T, FOUR[0]):
        with pytest.raises(InputError, match="rows of 4 channels"):
            Detector(200, channels=MUSE).push(bad)
    with pytest.raises(InputError, match="a label for each column"):
        Detector(200, channels="AF7")


@settings(max_examples=10)
@given(st.lists(st.integers(0, len(FOUR)), max_size=30))
def test_any_chunking_of_rows_gives_identical_events(cuts):
    detector = Detector(200, channels=MUSE)
    events = [event for chunk in np.split(FOUR, sorted(cuts)) for event in detector.push(chunk)]
    assert events == Detector(200, channels=MUSE).push(FOUR)


@pytest.mark.parametrize("labels", [MUSE, ("C3", "Cz", "Fp1", "Pz")])
@pytest.mark.parametrize("last", range(4))
def test_the_state_is_no_signal_only_when_no_electrode_is_good(last, labels):
    rows = FOUR[: 200 * 55].copy()
    for order, column in enumerate(np.roll(range(4), -last - 1)):
        rows[200 * 10 * (order + 1) :, column] = np.nan
    assert [(event.kind, event.t) for event in changes(rows, channels=labels)] == [("fault", 41)]


def test_one_electrodes_loss_is_a_note_and_no_event():
    rows = FOUR[: 200 * 55].copy()
    rows[200 * 10 : 200 * 30, 1] = 0
    with Sender(rows, labels=MUSE, speed=20), monitoring("--duration", 55) as monitor:
        result = monitor.finish()
    notes = [line for line in result.err.splitlines() if line.startswith("note")]
    assert notes == ["note: AF7 is left out (flat: the signal does not change)", "note: AF7 is good again"]
    assert {event["kind"] for event in result.events} == {"window"} and "AF8 100 %" in result.err


@needs.shared
@pytest.mark.parametrize("labels", [MUSE, ("Cz", "C3", "C4", "C1")])
@pytest.mark.parametrize("value", [0, 1000, np.nan], ids=["flat", "railed", "NaN"])
@pytest.mark.parametrize("column", range(4))
def test_a_real_onset_is_caught_with_any_one_electrode_dead(column, value, labels):
    rows = real_onset()[:, None] + np.random.default_rng(0).normal(0, 1, (600 * 250, 4))
    alerted_s = [event.state for event in windows(rows, 250, channels=labels, unit="uV")].index("asleep")
    rows[100 * 250 :, column] = value
    states = [event.state for event in windows(rows, 250, channels=labels, unit="uV")]
    assert states.index("asleep") == pytest.approx(alerted_s, abs=5) and "no_signal" not in states
    assert 340 < alerted_s < 370


def headset(name):
    result = succeed("detect", needs.DATA / "headsets" / name, "--jsonl")
    return result, [event for event in result.events if event["kind"] == "window"]


@needs.shared
@pytest.mark.parametrize(
    "name", ["cyton-sample/s1_01.edf", *(f"muse-eegnotebooks/subject{n}.edf" for n in ("1206_01", "1210_01", "210_01"))]
)
def test_real_headsets_are_monitored(name):
    assert sum(event["state"] == "no_signal" for event in headset(name)[1]) <= 2


@needs.shared
def test_an_electrode_that_swings_wildly_is_left_out():
    assert "AF7 0 %, AF8 100 %" in headset("muse-eegnotebooks/subject210_01.edf")[0].err


@needs.shared
@pytest.mark.parametrize("name", ["subject1414_02", "subject1103_02"])
@pytest.mark.parametrize("flags", [(), ("--channel", "AF7")])
def test_a_large_artefact_on_a_real_headset_raises_no_alert(name, flags):
    assert "alerts: 0" in succeed("detect", needs.DATA / f"headsets/muse-eegnotebooks/{name}.edf", *flags).out


@needs.shared
def test_real_headsets_are_seldom_blind_and_seldom_nag():
    scored = json.loads(succeed("evaluate", needs.DATA / "headsets.csv", "--model", "frontal", "--json").out)
    assert len(scored["datasets"]) == 3
    for score in (scored["overall"], *scored["datasets"].values()):
        assert score["figures"]["blind_share"]["value"] < 0.01
        assert score["figures"]["audible_faults_per_hour"]["value"] < 0.5


def test_evaluate_scores_the_joined_electrodes_as_the_detector_runs_them(tmp_path):
    rows = FOUR.copy()
    rows[200 * 20 : 200 * 34] = 0
    rows[200 * 45 : 200 * 47] = 0
    rows[200 * 130 :, :3] = 0
    write_edf(tmp_path / "a.edf", dict(zip(MUSE, rows.T, strict=True)))
    (tmp_path / "a.csv").write_text("onset,duration,stage\n0,160,W\n")
    (tmp_path / "all.csv").write_text("recording,hypnogram,subject\na.edf,a.csv,a\n")
    counts = json.loads(succeed("evaluate", tmp_path / "all.csv", "--model", "frontal", "--json").out)["overall"][
        "counts"
    ]
    detector = Detector(200, channels=MUSE)
    states = [event.state for event in detector.push(rows) if event.kind == "window"]
    assert (counts["blind_s"], counts["wake_in_alarm_s"]) == (states.count("no_signal"), states.count("asleep"))
    assert (counts["warmed_up_s"], counts["audible_faults"]) == (156, detector.status.audible_faults)
