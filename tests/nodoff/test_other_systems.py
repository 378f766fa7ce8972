"""What Windows and macOS do differently, as far as it can be held on any system."""

import errno
import json
import os
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import psutil
import pytest

from edge.base import processes, text
from edge.outputs import lines
from edge.outputs.dispatch import ReaderGone, Update
from edge.web import access
from nodoff import Event, EventKind, State
from nodoff.commands import info
from tests.support.commands import eventually, refusal, run, succeed
from tests.support.signals import awake, write_edf

WINDOWS = SimpleNamespace(platform="win32", executable=sys.executable)


def test_commands_expand_their_own_wildcards(tmp_path):
    for name in ("a.edf", "b[1].edf"):
        write_edf(tmp_path / name, {"Cz": awake(320, 100)}, 100)
    assert succeed("detect", tmp_path / "*.edf").out.count("Summary") == 2
    files = {json.loads(line)["file"] for line in succeed("detect", tmp_path / "*.edf", "--jsonl").out.splitlines()}
    assert files == {str(tmp_path / "a.edf"), str(tmp_path / "b[1].edf")}
    assert "11 minutes" in succeed("adapt", tmp_path / "*.edf", "-o", tmp_path / "me.json").out
    assert succeed("info", tmp_path / "b[1].edf").out == succeed("info", tmp_path / "b*").out
    assert "nothing matches" in refusal("detect", tmp_path / "*.bdf")
    assert "matches 2 files" in refusal("info", tmp_path / "*.edf")


def test_one_bad_file_does_not_keep_detect_from_the_others(tmp_path):
    result = run("detect", tmp_path / "lost.edf", write_edf(tmp_path / "a.edf", {"Cz": awake(9)}))
    assert result.code == 2 and "Summary" in result.out and "1 of the 2 files" in result.err


def test_hints_are_quoted_for_windowss_shell(monkeypatch):
    monkeypatch.setattr(text, "sys", WINDOWS)
    assert list(map(text.quoted, [r"C:\py\python.exe", "Muse S (1)"])) == [r"C:\py\python.exe", '"Muse S (1)"']


def test_on_windows_a_helper_has_no_console_and_a_command_is_ended_with_its_children(monkeypatch):
    calls = []
    monkeypatch.setattr(processes, "sys", WINDOWS)
    for name in ("Popen", "run"):
        monkeypatch.setattr(subprocess, name, lambda command, **options: calls.append((command, options)))
    processes.start_helper("edge.live.watcher", [])
    processes.kill_with_children(SimpleNamespace(pid=7, kill=lambda: None, wait=lambda: None))
    detached_process = 0x8
    no_window = 0x8000000
    assert calls[0][1]["creationflags"] & (detached_process | no_window) == no_window
    assert calls[1][0] == ["taskkill", "/F", "/T", "/PID", "7"]


def test_a_command_is_ended_with_its_children():
    script = "import subprocess, sys; subprocess.run([sys.executable, '-c', 'import time; time.sleep(99)'])"
    process = subprocess.Popen([sys.executable, "-c", script], start_new_session=True)
    eventually(psutil.Process(process.pid).children)
    child = psutil.Process(process.pid).children()[0]
    processes.kill_with_children(process)
    eventually(lambda: not child.is_running() or child.status() == psutil.STATUS_ZOMBIE)


def test_einval_from_a_closed_pipe_ends_a_command_quietly(monkeypatch):
    def closed(*_):
        raise OSError(errno.EINVAL, os.strerror(errno.EINVAL))

    monkeypatch.setattr(lines, "write", closed)
    monkeypatch.setattr(info, "run", closed)
    with pytest.raises(ReaderGone):
        lines.EventLines(str).handle(Update(np.empty(0), [Event(EventKind.WINDOW, 1, State.AWAKE, 0.1)]))
    assert succeed("info", "any").err == ""


def test_the_phones_link_is_on_an_adapter_that_is_up(monkeypatch):
    adapters = {"docker0": "172.17.0.1", "eth0": "10.0.0.5", "usb0": "169.254.3.3", "wlan0": "192.168.1.9"}
    addresses = {name: [SimpleNamespace(family=2, address=address)] for name, address in adapters.items()}
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: addresses)
    monkeypatch.setattr(
        psutil, "net_if_stats", lambda: {name: SimpleNamespace(isup=name != "eth0") for name in adapters}
    )
    assert access.Access("0.0.0.0", 80, None).links() == ["http://192.168.1.9:80/", "http://172.17.0.1:80/"]
