"""One of a station's drives, from its first window to its card."""

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from edge.app.station.post import Phase, Post, Status
from edge.app.station.settings import EyeSize
from edge.base.machine import boot_id
from edge.base.notices import Notice
from edge.base.text import clock, counted
from edge.decision.detector import Detector
from edge.decision.events import EventKind, State
from edge.decision.eyes import BlinkSize
from edge.devices.keyboard import on_key
from edge.drives.cards import Card, save_card
from edge.drives.catching_up import CaughtUp
from edge.drives.drive_log import blink_label
from edge.drives.shelf import finish_drive
from edge.drives.summary import Summary
from edge.live.loop import Loop, Source
from edge.outputs.controls import Controls
from edge.outputs.dispatch import Update
from edge.outputs.driver_keys import DriverKeys
from edge.web.drive_view import DriveView

LOST_S = 1800  # With no signal for this long, the driver has gone.
LOST_ON_BREAK_S = 7200
TIDY_S = 600
CLOCK_JUMP_S = 30


def lid_electrodes(detector: Detector) -> str:
    electrodes = detector.selection.electrodes
    return ",".join(f"{electrodes[index].label} {view.value}" for index, view in detector.selection.lid_views().items())


class StationDrive:
    """`blind_s` is how long its signal has been lost."""

    def __init__(self, post: Post, stream_name: str, detector: Detector, source: Source) -> None:
        self._post = post
        self._stream_name = stream_name
        self._detector = detector
        self._outputs = post.rig.outputs
        self.controls = Controls()
        self._summary = Summary()
        self._view = DriveView(post.page.show, self.controls, self._outputs)
        self._loop = Loop(source, detector, self._outputs, self.controls, self._summary)
        self._began = time.monotonic()
        self._path = Path()
        self._card = Card(0, 0.0)
        self._is_resumed = False
        self.blind_s = 0

    def _add_outputs(self, caught_up: CaughtUp | None = None) -> None:
        post = self._post
        for alarm in post.rig.new_alarms():
            self._outputs.add(alarm)
        post.rig.add_hooks(self._stream_name, self._detector)
        self._path = post.rig.add_recorder(post.home.shelf.folder, self._detector, "drive", caught_up)
        title = f"{self._stream_name}, {self._detector.selection.label}, model {self._detector.model.name}"
        self._view.begin(title, self._detector, self._path, caught_up.events if caught_up else ())
        post.add_lines()

    def _keep_card(self, card: Card) -> None:
        self._card = card
        self._post.home.do(partial(save_card, self._path, card))

    def _restore_eye_check(self) -> None:
        known = self._post.home.settings.eye_check
        if self._detector.watches_eyes and known.size and known.electrodes == lid_electrodes(self._detector):
            blink = BlinkSize(float(f"{known.size:g}"), float(f"{known.height:g}"))
            self._detector.intervene(blink)
            self._outputs.notify(Notice("your eye check is remembered", annotation=blink_label(blink)))
            self._outputs.send(Update(np.empty(0)))

    def begin(self, ahead_s: float) -> None:
        """Its first sample is `ahead_s` old."""
        self._began -= ahead_s
        self._add_outputs()
        calendar = self._post.calendar
        self._keep_card(Card(self._post.take_number(), calendar.unix_s(self._began), calendar.is_sure, boot_id()))
        self._restore_eye_check()

    def resume(self, caught_up: CaughtUp, card: Card, missed_s: float) -> None:
        self._is_resumed = True
        self._summary.add(caught_up.events)
        self._summary.status = self._detector.status
        self._began -= missed_s + caught_up.records
        self._add_outputs(caught_up)
        self._keep_card(replace(card, boot=boot_id()))
        so_far = f"{clock(self._summary.seconds.total())} driven and {counted(len(self._summary.alerts), 'alert')}"
        self._post.tell(Notice(f"nodoff had stopped, and has resumed your drive, with {so_far}"))

    def _follow_clock(self) -> None:
        """A resumed drive keeps a date that was sure, since the time that it missed may be unknown."""
        calendar = self._post.calendar
        if not calendar.is_sure or (self._is_resumed and self._card.is_dated):
            return
        start_s = calendar.unix_s(self._began)
        if not self._card.is_dated or abs(start_s - self._card.start_s) > CLOCK_JUMP_S:
            self._keep_card(replace(self._card, start_s=start_s, is_dated=True))

    def _remember_eye_check(self) -> None:
        check = self._loop.eye_check
        if check and check.blink:
            self._post.home.remember(eye_check=EyeSize(lid_electrodes(self._detector), *check.blink))

    def _end_if_abandoned(self) -> None:
        """Not while an alarm stands: its sleeper may have knocked the headset off."""
        status = self._detector.status
        limit_s = LOST_ON_BREAK_S if status.on_break else LOST_S
        if self.blind_s >= limit_s and not status.alarm and not self.controls.ended.is_set():
            self._post.tell(Notice(f"the drive has ended, since there was no signal for {limit_s // 60} minutes"))
            self.controls.ended.set()

    def _publish(self) -> None:
        summary = self._summary
        phase = Phase.BREAK if summary.on_break else Phase.DRIVING
        driven_s = summary.seconds.total()
        self._post.publish(
            Status(phase, driven_s, self._detector.sensitivity, self._detector.alarm, len(summary.alerts))
        )

    def _follow(self, update: Update) -> None:
        if not update.status:
            return
        for event in update.events:
            if event.kind is EventKind.WINDOW:
                self.blind_s = self.blind_s + 1 if event.state is State.NO_SIGNAL else 0
                if event.t % TIDY_S == 0:
                    self._post.home.tidy()
            elif event.kind is EventKind.RESUME:
                self.blind_s = 0
        self._publish()
        self._follow_clock()
        self._remember_eye_check()
        self._end_if_abandoned()

    def run(self, caught: Sequence[int]) -> None:
        """A drive that nobody asked to end is left open, so that the next station resumes it."""
        post = self._post
        post.attend(self.controls, self._view.routes)
        self._publish()
        post.home.tidy()
        with post.rig.staying_awake(), on_key(DriverKeys(self.controls, self._outputs).take):
            if not post.rig.watch(self._loop, caught, self._follow):
                return
        self._view.goodbye()
        post.leave()
        post.page.last_drive = self._path.name
        post.say(self._summary.text())
        post.wait_for(post.home.do(partial(finish_drive, self._path, self._card)))
        post.home.tidy()
