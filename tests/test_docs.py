"""The docs' commands, code and links."""

import re
import shlex
import shutil

import pytest

from nodoff.parser import COMMANDS, build_parser
from tests.support.commands import succeed
from tests.support.needs import ROOT
from tests.support.signals import falling_asleep

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
# These wait for a person, a headset or a download, or take minutes. Their arguments are still checked.
NOT_RUN = re.compile(r"nodoff (demo|monitor|station|service|trial|replay|doctor|fetch)|\$[A-Z]|drives|sleep-edf/|mine/")
pytestmark = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


def shapes(text):
    return {" ".join(re.sub(r"\d[\d.,]*", "0", line).split()) for line in text.splitlines()}


@pytest.fixture
def files(manifest, tmp_path, monkeypatch):
    """The files that the docs speak of, made of simulated EEG."""
    shutil.copytree(manifest.parent, tmp_path, dirs_exist_ok=True)
    for source, name in (("manifest.csv", "recordings.csv"), ("p0.edf", "night.edf")):
        shutil.copy(tmp_path / source, tmp_path / name)
    monkeypatch.chdir(tmp_path)


def test_every_command_runs(page, files):
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    printed = ""
    for line in (line for line in lines if line.startswith("nodoff ")):
        arguments = shlex.split(line, comments=True)[1:]
        assert arguments[0] in COMMANDS and build_parser().parse_args(arguments)
        if not NOT_RUN.search(line):
            printed += succeed(*arguments).out
    if page.name == "tutorial.md":  # Another version of a library may move a figure, but not a word.
        assert shapes("".join(blocks(page, "text"))) <= shapes(printed)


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
    assert page == PAGES[0] or f"({page.relative_to(ROOT)})" in PAGES[0].read_text()
