"""What each release offered stays, and all that is public is explained."""

import inspect
import json
import re
import typing
from pathlib import Path

import pytest

import nodoff
from edge.features.sets import LIVE_SETS
from nodoff.library import choices
from nodoff.library.options import TrainKeywords
from nodoff.parser import COMMANDS
from tests.support.commands import refusal, succeed
from tests.support.public_api import public_api
from training.data.stages import SCHEMES
from training.staging.sets.registry import STAGING_SETS
from training.validation.folds import SplitProtocol

PINS = sorted(Path(__file__).with_name("public_api").glob("*.json"))


@pytest.mark.parametrize("pin", PINS, ids=lambda path: path.stem)
def test_a_releases_names_arguments_and_flags_remain(pin):
    now = public_api()
    gone = {
        name: set(pinned) - set(now[name]) if name in now else "all"
        for name, pinned in json.loads(pin.read_text()).items()
    }
    assert {name: what for name, what in gone.items() if what} == {}


def test_this_release_is_pinned_whole():
    assert json.loads(PINS[-1].read_text()) == public_api() and PINS[-1].stem == nodoff.__version__


@pytest.mark.parametrize("name", nodoff.__all__)
def test_a_public_name_explains_each_argument_and_has_an_example(name):
    thing = getattr(nodoff, name)
    text = inspect.getdoc(thing)
    assert "Examples\n--------\n>>>" in text
    if inspect.isfunction(thing) or thing is nodoff.Detector:
        explained = re.findall(r"^([\w, *]+?)(?: : .*)?\n    ", text, re.MULTILINE)
        assert set(inspect.signature(thing).parameters) <= set(re.findall(r"\w+", " ".join(explained)))
    methods = [member for attribute, member in vars(thing).items() if not attribute.startswith("_")]
    for function in (thing, *(getattr(member, "fget", member) for member in methods)):
        assert getattr(function, "__annotations__", {}).get("return") is not typing.Any


def test_the_literals_are_the_real_choices(manifest):
    assert set(typing.get_args(choices.FeatureSetName)) == {*LIVE_SETS, *STAGING_SETS}
    assert set(typing.get_args(choices.SchemeName)) == set(SCHEMES)
    assert set(typing.get_args(choices.ProtocolName)) == set(SplitProtocol)
    offered = refusal("train", manifest, "-o", manifest.with_name("x.json"), "--classifier", "none")
    assert set(typing.get_args(choices.ClassifierName)) <= set(re.findall(r"[\w-]+", offered))
    assert set(TrainKeywords.__annotations__) <= set(inspect.signature(nodoff.train).parameters)


@pytest.mark.parametrize("command", COMMANDS)
def test_help_starts_with_the_common_flags_and_ends_with_an_example(command):
    text = succeed(command, "--help").out
    assert re.findall(r"^  (?:-\w[^,\n]*, )?(--[\w-]+)", text, re.MULTILINE)[: len(COMMANDS[command])] == [
        *COMMANDS[command]
    ]
    assert f"nodoff {command}" in text.rpartition("\nexample")[2]


def test_channel_names_replaces_channels_which_still_works():
    samples = [[0.0, 0.0]] * 1000
    assert nodoff.read(samples, 100, channels=["Cz", "Fz"]).labels == ["Cz", "Fz"]
    with pytest.raises(nodoff.InputError, match="older name"):
        nodoff.read(samples, 100, channels=["Cz", "Fz"], channel_names=["Cz", "Fz"])
