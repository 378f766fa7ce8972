"""The Arduino sketch, built for this machine."""

import numpy as np

import nodoff
from firmware_export.build import build_library
from firmware_export.electrodes import Wiring
from firmware_export.folder import write_plainly
from firmware_export.project import project_files
from tests.support import needs
from tests.support.firmware import STRICT, shell


def build_sketch(folder, model, rate_hz, sites=()):
    library = build_library(nodoff.load_model(model), rate_hz, "normal", Wiring(sites)).library
    files = project_files("arduino", library, "")
    write_plainly(
        folder, {name: text for name, text in files.items() if "selftest" not in name} | {"src/Arduino.h": ""}
    )
    shell("cc", *STRICT, "-O1", "-c", *folder.glob("src/*.c"), cwd=folder)
    host = needs.ROOT / "tests/firmware_export/board/host.cpp"
    shell(
        "c++",
        "-O1",
        "-Wall",
        "-Wextra",
        "-Werror",
        "-I.",
        "-Isrc",
        host,
        *folder.glob("*.o"),
        "-o",
        "sketch",
        cwd=folder,
    )
    return folder / "sketch"


def as_text(counts):
    return " ".join(map(str, np.rint(counts).astype(int).ravel()))


def notes_played(sketch, counts, presses=()):
    """The time and the pitch of each. A press is its time and its length."""
    edges_ms = [round(1000 * edge_s) for start_s, length_s in presses for edge_s in (start_s, start_s + length_s)]
    lines = shell(sketch, *edges_ms, cwd=sketch.parent, stdin=as_text(counts).encode()).splitlines()
    return [(float(t), int(hz)) for t, hz in map(str.split, lines)]
