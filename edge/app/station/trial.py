"""A parked trial, run from the station's page."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from edge.app.station.post import Phase, Post, Status
from edge.app.trial_rounds import TrialRounds
from edge.base.errors import InputError
from edge.base.notices import Notice, warning
from edge.decision.detector import Detector
from edge.drives.summary import Summary
from edge.live.loop import Loop, Source
from edge.outputs.waking_alarm import WakingAlarm
from edge.personal.trial_verdict import NOTHING_SCORED
from edge.web.trial_light import TrialLight

SUBJECT = "me"


class StationTrial:
    """Only the page shows the light, so one that no page is there to show ends by itself within a minute."""

    def __init__(self, post: Post, stream_name: str, detector: Detector, source: Source) -> None:
        self._post = post
        self._stream_name = stream_name
        self._detector = detector
        self._source = source
        self._rounds = TrialRounds(self._is_attended)
        self._light = TrialLight(self._show, self._rounds.osler, self._rounds.controls)

    def _show(self, state: dict[str, Any]) -> None:
        self._post.page.show({"phase": Phase.TRIAL, "trial": state})

    def _is_attended(self) -> bool:
        return self._light.answered and not self._light.is_doubtful(self._post.page.server)

    def _conclude(self, recording: str) -> None:
        post = self._post
        try:
            with ThreadPoolExecutor(1, "the trial's verdict") as pool:
                verdict = post.wait_for(
                    pool.submit(self._rounds.conclude, self._detector.model, post.rig.outputs.notify)
                )
        except InputError as error:
            post.tell(warning(f"the trial has no verdict: {error}"))
            return
        if verdict:
            post.say(verdict.text())
            post.page.last_trial = recording
        news = " ".join(filter(None, (self._rounds.osler.ending, None if verdict else NOTHING_SCORED)))
        if news:
            post.tell(Notice(news))

    def run(self, caught: Sequence[int]) -> None:
        post = self._post
        rounds = self._rounds
        outputs = post.rig.outputs
        for alarm in post.rig.new_alarms():
            outputs.add(WakingAlarm(alarm, rounds.osler))
        post.rig.add_hooks(self._stream_name, self._detector)
        recording = post.rig.add_recorder(post.home.trials, self._detector, "trial")
        rounds.keep_labels(recording, SUBJECT, outputs)
        outputs.add(self._light)
        post.add_lines()
        post.attend(rounds.controls, self._light.routes)
        post.publish(Status(Phase.TRIAL))
        loop = Loop(self._source, self._detector, outputs, rounds.controls, Summary(), extend=rounds.add_cues)
        with post.rig.staying_awake():
            post.rig.watch(loop, caught)
        post.leave()
        self._conclude(recording.name)
        post.home.tidy()
