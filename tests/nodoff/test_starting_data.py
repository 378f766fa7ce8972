"""`nodoff fetch`, against a server of our own, and `nodoff simulate`."""

import hashlib
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import edfio
import pytest

from tests.support.commands import refusal, run, succeed
from tests.support.corpus import RUNS, night
from tests.support.signals import write_edf


class Quiet(SimpleHTTPRequestHandler):
    def log_request(self, *_):
        self.server.requests.append(f"{self.command} {self.path}")

    def log_message(self, *_):
        pass


@pytest.fixture
def site(tmp_path, monkeypatch):
    """Three people, of whom the first has two nights."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    folder = tmp_path / "site/sleep-cassette"
    folder.mkdir(parents=True)
    notes = [edfio.EdfAnnotation(onset, length, f"Sleep stage {stage[-1]}") for onset, length, stage in RUNS]
    for seed, name in enumerate(("SC4001", "SC4002", "SC4011", "SC4021")):
        write_edf(folder / f"{name}E0-PSG.edf", {"EEG Fpz-Cz": night(seed)}, 100)
        edfio.Edf([], annotations=notes).write(folder / f"{name}EC-Hypnogram.edf")
    sums = [f"{hashlib.sha256(p.read_bytes()).hexdigest()} sleep-cassette/{p.name}\n" for p in sorted(folder.iterdir())]
    (folder.parent / "SHA256SUMS.txt").write_text("".join(sums) + f"{'0' * 64} ../../SC4031E0-PSG.edf\n")
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=folder.parent)) as server:
        server.requests = []
        server.folder = folder
        server.command = (
            "fetch",
            "sleep-edf",
            "-o",
            tmp_path / "got",
            "--from",
            f"http://127.0.0.1:{server.server_port}",
        )
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def test_fetch_states_its_terms_first_and_writes_a_manifest_that_works(site, tmp_path):
    said = succeed(*site.command, "--people", 2).err
    assert said.index("Open Data Commons") < said.index("3 nights of 2 people: 6 files") < said.index("fetching 1 of 6")
    assert len(list((tmp_path / "got").glob("*.edf"))) == 6
    assert "3 of 3" in succeed("evaluate", tmp_path / "got/recordings.csv", "--model", "frontal").err


def test_fetch_keeps_what_is_whole_and_puts_aside_what_is_not(site, tmp_path):
    succeed(*site.command)
    (tmp_path / "got/SC4011E0-PSG.edf").write_text("mine")
    site.requests.clear()
    succeed(*site.command)
    assert [line for line in site.requests if line.startswith("GET /sleep")] == ["GET /sleep-cassette/SC4011E0-PSG.edf"]
    assert (tmp_path / "got/SC4011E0-PSG.edf.other1").read_text() == "mine"


def test_a_wrong_hash_or_a_missing_file_is_named_and_not_kept(site, tmp_path):
    (site.folder / "SC4002E0-PSG.edf").write_text("changed")
    assert "SC4002E0-PSG.edf does not match its published hash" in refusal(*site.command)
    (site.folder / "SC4002E0-PSG.edf").unlink()
    assert "404" in refusal(*site.command)
    assert sorted(path.name[:6] for path in (tmp_path / "got").iterdir()) == ["SC4001", "SC4001"]


def test_simulated_people_are_marked_and_never_overwrite(tmp_path):
    succeed("simulate", "-o", tmp_path, "--people", 2)
    assert edfio.read_edf(tmp_path / "simulated-1-nap.edf").patient.code == "SIMULATED"
    assert "3 of 3" in succeed("evaluate", tmp_path / "recordings.csv", "--model", "central").err
    assert "not overwritten" in refusal("simulate", "-o", tmp_path)
    assert "manifest" in refusal("train", tmp_path / "simulated-1-nap.edf", "-o", tmp_path / "model.json")


def test_bare_nodoff_lists_the_commands():
    result = run()
    assert all(name in result.out + result.err for name in ("monitor", "simulate", "fetch", "info"))
