"""What the docstrings' examples may use: `nodoff`, `np`, and the folder that `nodoff simulate -o data` writes."""

import shutil
import warnings

import numpy as np
import pytest

import nodoff
from nodoff.cli import main


@pytest.fixture(scope="session")
def simulated_data(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples") / "data"
    assert main(["simulate", "-o", str(folder), "--people", "3"]) == 0
    return folder


@pytest.fixture(autouse=True)
def example_setting(request):
    if isinstance(request.node, pytest.DoctestItem):
        folder = request.getfixturevalue("tmp_path")
        shutil.copytree(request.getfixturevalue("simulated_data"), folder / "data")
        request.getfixturevalue("monkeypatch").chdir(folder)
        request.getfixturevalue("doctest_namespace").update(nodoff=nodoff, np=np)
        warnings.simplefilter("ignore", nodoff.InputWarning)  # A few simulated minutes are too few for any budget.
