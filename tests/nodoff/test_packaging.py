"""The package as users get it."""

import configparser
import os
import shlex
import shutil
import subprocess
import sys
import venv
import zipfile

import pytest

from edge.compiling.cache import cache_folder
from nodoff.parser import build_parser
from tests.support import needs
from tests.support.firmware import shell
from tests.support.station import Wearer, station

pytestmark = needs.tools("git", install="git")


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree's sources, committed in a repository of their own."""
    folder = tmp_path_factory.mktemp("repository")
    for name in ("edge", "training", "firmware_export", "nodoff"):
        shutil.copytree(needs.ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(needs.ROOT / name, folder)
    shell("git", "init", "-q", cwd=folder)
    shell("git", "add", ".", cwd=folder)
    shell("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "-qm", "test", cwd=folder)
    return folder


def assert_station_alarms(program, home, env):
    outside = {"command": [program], "env": env | {"PYTHONPATH": ""}, "cwd": home.parent}
    with station(home, **outside) as remote, Wearer(speed=30) as wearer:
        assert "<html" in remote.ask("", "GET")[1]
        remote.reach(phase="driving")
        wearer.be("awake", 70)
        wearer.be("asleep")
        remote.reach(alarm=True)


def test_the_demo_and_the_station_run_from_an_install_by_wheel_and_by_git_url(repository, tmp_path):
    shell(sys.executable, "-m", "build", "--wheel", "-o", tmp_path, repository, cwd=tmp_path)
    (wheel,) = tmp_path.glob("*.whl")
    assert set(shell("git", "ls-files", "*/*", cwd=repository).split()) <= set(zipfile.ZipFile(wheel).namelist())
    venv.create(tmp_path / "empty", with_pip=True)
    pip, nodoff = (tmp_path / "empty/bin" / name for name in ("pip", "nodoff"))
    env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"} | {
        "NUMBA_CACHE_DIR": str(tmp_path / "cache")
    }
    for source, first_run in ((wheel, True), (f"git+{repository.as_uri()}", False)):
        shell(pip, "uninstall", "-qy", "nodoff", cwd=tmp_path)
        shell(pip, "install", "-q", "--no-compile", source, cwd=tmp_path)
        demo = subprocess.run(
            [nodoff, "demo", "--no-sound"], cwd=tmp_path, env=env, capture_output=True, text=True, timeout=300
        )
        assert demo.returncode == 0 and "ALERT" in demo.stdout, demo.stderr
        if first_run:
            assert demo.stderr.index("functions done") < demo.stderr.index("stream simulated")
            assert not {"scikit-learn", "scipy", "m2cgen", "aiohttp"} & set(shell(pip, "list", cwd=tmp_path).split())
            bare = subprocess.run(
                [nodoff, "station"], cwd=tmp_path, env=env, capture_output=True, text=True, timeout=60
            )
            assert bare.returncode == 2 and "[web]" in bare.stderr
            shell(pip, "install", "-q", "--no-compile", f"{wheel}[web]", cwd=tmp_path)
        assert_station_alarms(nodoff, tmp_path / f"home-{first_run}", env)


def test_the_cache_moves_on_from_a_folder_that_cannot_be_written(tmp_path, monkeypatch):
    (tmp_path / "blocked").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "blocked"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    assert cache_folder.__wrapped__().parent == tmp_path / "nodoff"


def test_the_service_restarts_and_its_command_is_valid():
    unit = configparser.ConfigParser()
    unit.read(needs.ROOT / "deploy/nodoff.service")
    arguments = build_parser().parse_args(shlex.split(unit["Service"]["ExecStart"])[1:])
    assert (unit["Service"]["Type"], int(unit["Service"]["WatchdogSec"]) > 0) == ("notify", True)
    assert (unit["Service"]["Restart"], unit["Unit"]["StartLimitIntervalSec"], arguments.wait_s) == (
        "always",
        "0",
        float("inf"),
    )
