"""Reads the line of JSON in which OpenSignals describes a BITalino's columns."""

import json
from contextlib import suppress
from datetime import datetime
from typing import Any, NamedTuple

from edge.base.errors import InputError
from edge.base.text import printable
from edge.sources.channels import Channel
from edge.sources.headsets import NOT_EEG, UNKNOWN_SITE

FIRST_LINE = "# OpenSignals"


class OpenSignalsHeader(NamedTuple):
    channels: dict[int, Channel]
    start: datetime | None


def _start(device: Any) -> datetime | None:
    with suppress(KeyError, ValueError):
        return datetime.strptime(f"{device['date']} {device['time']}", "%Y-%m-%d %H:%M:%S.%f")
    return None


def _site(sensor: str) -> str:
    return UNKNOWN_SITE if sensor.startswith(("EEG", "RAW")) else NOT_EEG


def read_opensignals_header(preamble: str) -> OpenSignalsHeader:
    """Each device's analogue inputs are its last columns. Those before are a counter and digital ports, such as O1."""
    channels = {}
    end = 0
    try:
        devices = list(json.loads(preamble.split("\n")[1].lstrip("# ")).values())
        for device in devices:
            end += len(device["column"])
            inputs = zip(device["label"], device["sensor"], strict=True)
            for column, (label, sensor) in enumerate(inputs, end - len(device["label"])):
                channels[column] = Channel(printable(label), "", 0.0, _site(sensor))
        return OpenSignalsHeader(channels, _start(devices[0]))
    except (AttributeError, LookupError, TypeError, ValueError, RecursionError):
        raise InputError("its OpenSignals header is damaged: the second line must describe the columns") from None
