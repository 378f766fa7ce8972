"""The parked trial: its rules, its files, and whole runs over LSL."""

import json
import os
import signal
import subprocess
from contextlib import contextmanager

import numpy as np
import pytest
from playwright.sync_api import expect

import nodoff
from edge.personal.osler import Osler, Phase
from edge.personal.trial_files import add_to_manifest
from edge.personal.trial_verdict import TrialVerdict
from edge.personal.wearer_data import WearerRecord
from edge.scoring.labels import Labels
from edge.sources.simulation import simulate
from tests.support import needs
from tests.support.browser import PHONE, assert_fits, browsing
from tests.support.commands import Running, refusal, succeed
from tests.support.scenarios import ONSET_S, real_drive
from tests.support.signals import awake, write_edf
from training.data.manifest import ReadOptions, list_entries


def take_part(until_s, answers, lost=(), unseen=(), presses=1, osler=None):
    osler = osler or Osler()
    for t in range(osler.t + 1, until_s + 1):
        if osler.step(t, t >= 5 and t not in lost, t in lost, t not in unseen) and answers(t):
            for _ in range(presses):
                osler.press()
    return osler


def runs_of(osler):
    stages = osler.stages()
    starts = np.flatnonzero(np.diff(stages, prepend=9))
    return list(zip(starts.tolist(), stages[starts].tolist(), strict=True))


def test_sleep_starts_at_the_first_of_seven_misses_and_six_are_unscored():
    osler = take_part(175, lambda t: t < 95 and not 50 <= t < 68)
    assert runs_of(osler)[:4] == [(0, 0), (50, -1), (68, 0), (95, 1)] and osler.phase is Phase.TESTING


def test_a_sleeper_is_woken_after_a_further_minute_and_may_take_another_round():
    osler = take_part(95 + 21 + 60, lambda t: t < 95)
    assert osler.phase is Phase.WAKING
    osler.press()
    osler.press()
    assert take_part(180, bool, osler=osler).phase is Phase.OFFERING
    osler.press()
    assert len(take_part(200, bool, osler=osler).rounds) == 2 and osler.stages()[190] == 0


def test_a_round_lasts_forty_minutes():
    osler = take_part(2500, bool)
    assert (osler.phase, len(osler.rounds[0].cues), (osler.stages() > 0).any()) == (Phase.OVER, 800, False)


@pytest.mark.parametrize("trouble", ["lost", "unseen"])
def test_a_lost_stream_or_an_unseen_light_is_never_sleep(trouble):
    osler = take_part(300, lambda t: t < 95, **{trouble: range(104, 999)})
    assert osler.phase is Phase.OVER and not (osler.stages() > 0).any()


@pytest.mark.parametrize(("answers", "presses"), [(lambda t: False, 1), (bool, 60)], ids=["never begun", "a held key"])
def test_nothing_is_scored_without_real_answers(answers, presses):
    assert (take_part(200, answers, presses=presses).stages() == -1).all()


@pytest.mark.parametrize(("encoding", "separator"), [("utf-8", ","), ("utf-8-sig", ";"), ("utf-16", "\t")])
def test_a_manifest_that_a_spreadsheet_saved_takes_another_row(encoding, separator, tmp_path):
    for name in ("a.bdf", "b.bdf", "a.csv", "b.csv"):
        (tmp_path / name).write_text("x")
    text = "Subject,note,Recording,Hypnogram,Dataset\r\nJosé,tired,a.bdf,a.csv,x".replace(",", separator)
    (tmp_path / "recordings.csv").write_bytes(text.encode(encoding))
    add_to_manifest(tmp_path / "b.bdf", tmp_path / "b.csv", 'J, "jr"')
    assert [(e.recording.name, e.subject) for e in list_entries(tmp_path, ReadOptions())] == [
        ("a.bdf", "josé"),
        ("b.bdf", 'j, "jr"'),
    ]


def test_what_would_lose_a_trial_is_refused_before_it_starts(tmp_path):
    assert "must start with a letter" in refusal("trial", "-o", tmp_path, "--subject", "=1+1")
    (tmp_path / "recordings.csv").write_text("shopping,list\n")
    assert "lacks some of the columns" in refusal("trial", "-o", tmp_path)


@contextmanager
def rehearsal(folder, samples, speed, *flags):
    path = write_edf(folder / "rehearsal.edf", {"Cz": samples})
    arguments = ("trial", "-o", folder / "trials", "--no-sound", "--jsonl", *flags)
    with Running(*arguments, stdin=subprocess.PIPE) as trial:
        yield trial, lambda: Running("replay", path, "--speed", speed)


def answer_cues(trial, until_s):
    while json.loads(trial.wait_for('"cue"'))["t"] < until_s:
        os.write(trial.process.stdin.fileno(), b"\n")


def first_sleep_s(folder):
    (entry,) = list_entries(folder / "trials", ReadOptions())
    runs = nodoff.read_hypnogram(entry.hypnogram).to_frame()
    return runs.onset[runs.stage == "sleep"].min()


@needs.shared
def test_a_trial_on_real_sleep_gives_a_hypnogram_a_verdict_and_a_folder_to_learn_from(tmp_path):
    with rehearsal(tmp_path, real_drive(), 10) as (trial, replay), replay():
        answer_cues(trial, ONSET_S)
        trial.wait_for("Wake up!")
        result = trial.finish()
    assert result.code == 0 and result.err.startswith("Never do this in a moving vehicle")
    assert abs(first_sleep_s(tmp_path) - ONSET_S) <= 3
    assert all(words in result.err for words in ("stayed awake for 0:05:3", "normal sensitivity", "proves little"))
    assert "behavioural" in result.err and next((tmp_path / "trials").glob("*.svg")).read_text().startswith("<svg")
    for flags in (("--model", "central"), ()):
        assert json.loads(succeed("evaluate", tmp_path / "trials", "--json", *flags).out)["overall"]["counts"]["wake_s"]
    assert "1 doze" in succeed("adapt", tmp_path / "trials", "-o", tmp_path / "me.json").out
    succeed("train", tmp_path / "trials/recordings.csv", "-o", tmp_path / "own.json", "--classifier", "lda")


def test_a_short_doze_after_lapses_counts_once_in_the_verdict_and_evaluate_and_adapt(tmp_path):
    samples = simulate([(0, 0), (120, 0), (122, 1), (160, 1), (162, 0), (230, 0)], 200)
    with rehearsal(tmp_path, samples, 10) as (trial, replay), replay():
        while (t := json.loads(trial.wait_for('"cue"'))["t"]) < 200:
            if not (89 <= t < 92 or 104 <= t < 113 or 122 <= t < 164):
                os.write(trial.process.stdin.fileno(), b"\n")
        trial.process.send_signal(signal.SIGINT)
        verdict = trial.finish().err
    assert "At normal sensitivity, nodoff would have sounded after" in verdict
    assert "One doze proves little" in next((tmp_path / "trials").glob("*.verdict.txt")).read_text()
    figures = json.loads(succeed("evaluate", tmp_path / "trials", "--json", "--model", "central").out)["overall"]
    assert figures["counts"]["onsets"] == 1
    assert figures["figures"]["answered_caught_share"]["value"] == 1
    change = nodoff.adapt(tmp_path / "trials").changes["normal"]
    assert (change.dozes, change.caught_before) == (1, 1)


@pytest.mark.parametrize("p", [np.full(117, 0.01), np.r_[np.full(95, 0.01), np.full(80, np.nan)]], ids=["ended", "off"])
def test_a_doze_that_could_not_be_watched_is_not_called_missed(p):
    osler = take_part(len(p), lambda t: t < 95)
    record = WearerRecord.scored_as(p, Labels.from_seconds(osler.stages(), behavioural=True))
    verdict = " ".join(TrialVerdict(osler, record, nodoff.load_model("central").task.rules).sentences())
    assert "cannot tell" in verdict
    assert "missed it" not in verdict


def test_a_killed_trial_keeps_its_labels(tmp_path):
    with rehearsal(tmp_path, simulate([(0, 0), (300, 0)], 200), 10) as (trial, replay), replay():
        answer_cues(trial, 50)
        while json.loads(trial.wait_for('"cue"'))["t"] < 110:
            pass
    assert abs(first_sleep_s(tmp_path) - 50) <= 3


def test_ctrl_c_keeps_a_trial_and_its_lost_stream_is_not_sleep(tmp_path):
    with rehearsal(tmp_path, simulate([(0, 0), (60, 0)], 200), 10) as (trial, replay), replay():
        answer_cues(trial, 55)
        for _ in range(25):
            trial.wait_for("absent")
        trial.process.send_signal(signal.SIGINT)
        assert "no sleep was seen" in trial.finish().err
    assert np.isnan(first_sleep_s(tmp_path))


# Taps each light that the page shows before `until`.
TAPPER = """until => {
  const send = fetch;
  window.fetch = (address, options) => {
    const t = address.startsWith("shown") && Number(new URLSearchParams(address.split("?")[1]).get("t"));
    if (t) window.cueAt = t;
    if (t && t < until) document.querySelector("#light.lit").dispatchEvent(new Event("pointerdown", { bubbles: true }));
    return send(address, options);
  };
}"""


@needs.browser
@pytest.mark.parametrize("closes", [False, True], ids=["falling asleep", "closing the page"])
def test_a_trial_from_the_page(closes, tmp_path):
    samples = simulate([(0, 0), (70, 0), (75, 1), (400, 1)], 200)
    with browsing(PHONE) as page, rehearsal(tmp_path, samples, 6, "--web", 0) as (trial, replay):
        page.goto(trial.wait_for("live page:").split()[-1])
        expect(page.locator("#parked")).to_contain_text("Never do this in a moving vehicle")
        assert_fits(page, "#parked", "#light", "#stop")
        page.click("#enable")
        page.evaluate(TAPPER, 70)
        with replay():
            page.wait_for_function("() => window.cueAt >= 70")
            if closes:
                page.close()
                assert "could not be shown" in trial.finish().err and np.isnan(first_sleep_s(tmp_path))
                return
            expect(page.locator("#words")).to_contain_text("Wake up")
            page.wait_for_function("() => tones.includes(880)")
            page.click("#trial")
            expect(page.locator("#words")).to_contain_text("another round")
            assert_fits(page, "#words")
            expect(page.locator("#sentences")).to_contain_text("and then fell asleep")
            assert_fits(page, "#verdict h1", "#picture")
            page.reload()
            expect(page.locator("#sentences")).to_contain_text("and then fell asleep")
            page.click("#done")
            assert trial.finish().code == 0
    assert abs(first_sleep_s(tmp_path) - 70) <= 3 and not page.errors


# From the 40th second on, the page gets each event five seconds late.
SLOW_LINK = """
const listen = EventSource.prototype.addEventListener;
EventSource.prototype.addEventListener = function (kind, handle) {
  listen.call(this, kind, (event) => (window.cueAt >= 40 ? setTimeout(handle, 5000, event) : handle(event)));
};
"""


@needs.browser
def test_a_page_whose_events_come_late_never_scores_sleep(tmp_path):
    with browsing(PHONE) as page, rehearsal(tmp_path, awake(400), 6, "--web", 0) as (trial, replay):
        page.add_init_script(SLOW_LINK)
        page.goto(trial.wait_for("live page:").split()[-1])
        page.evaluate(TAPPER, 40)
        with replay():
            expect(page.locator("#sentences")).to_contain_text("could not be shown")
    assert np.isnan(first_sleep_s(tmp_path))


@needs.browser
def test_another_open_page_does_not_vouch_for_the_one_that_was_closed(tmp_path):
    with browsing(PHONE) as phone, rehearsal(tmp_path, awake(400), 6, "--web", 0) as (trial, replay):
        link = trial.wait_for("live page:").split()[-1]
        laptop = phone.context.browser.new_page()
        laptop.goto(link)
        phone.goto(link)
        phone.evaluate(TAPPER, 400)
        with replay():
            phone.wait_for_function("() => window.cueAt >= 40")
            phone.close()
            expect(laptop.locator("#sentences")).to_contain_text("could not be shown")
    assert np.isnan(first_sleep_s(tmp_path))
