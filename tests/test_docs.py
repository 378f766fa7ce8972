"""The docs' commands, code and links."""

import re
import shlex
import shutil

import pytest

from nodoff.cli import COMMANDS, build_parser
from tests.support.commands import succeed
from tests.support.needs import ROOT
from tests.support.signals import falling_asleep

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# These wait for a person or a headset, or take minutes. Their arguments are still checked.
NOT_RUN = re.compile(r"nodoff (demo|monitor|replay|doctor)|\$[A-Z]")
pytestmark = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


@pytest.fixture
def files(manifest, tmp_path, monkeypatch):
    """The files that the docs speak of, made of simulated EEG."""
    shutil.copytree(manifest.parent, tmp_path, dirs_exist_ok=True)
    for source, name in (("manifest.csv", "recordings.csv"), ("p0.edf", "night.edf")):
        shutil.copy(tmp_path / source, tmp_path / name)
    monkeypatch.chdir(tmp_path)


def test_every_command_runs(page, files):
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    for line in (line for line in lines if line.startswith("nodoff ")):
        arguments = shlex.split(line, comments=True)[1:]
        assert arguments[0] in COMMANDS and build_parser().parse_args(arguments)
        if not NOT_RUN.search(line):
            succeed(*arguments)


def test_every_python_example_runs(page, files, capsys):
    for code in blocks(page, "python"):
        exec(code, {"chunks": falling_asleep(256).reshape(-1, 64)})
        assert capsys.readouterr().out


def test_every_link_leads_somewhere_and_every_page_is_listed(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
    assert page == PAGES[0] or f"(docs/{page.name})" in PAGES[0].read_text()
