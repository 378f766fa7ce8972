"""Puts the runtime, the generated sources and a target's own files together."""

import re
from pathlib import Path, PurePosixPath
from typing import TypeAlias

from edge.features.sets import LIVE_SETS, STAGES
from firmware_export.c_classifier import ClassifierSource

Files: TypeAlias = dict[str, str]

HERE = Path(__file__).parent
EYES_FILES = {"nodoff_eyes.h", "nodoff_eyes.c", "nodoff_lids.c", "nodoff_blinks.c", "nodoff_closings.c"}


def _read_folder(folder: Path) -> Files:
    paths = sorted(path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_text(encoding="utf-8") for path in paths}


def _inside(folder: str, files: Files) -> Files:
    return {str(PurePosixPath(folder, name)): text for name, text in files.items()}


def library_files(
    feature_set: str, config: str, classifier: ClassifierSource, eyes: ClassifierSource | None = None
) -> Files:
    unused = {f"nodoff_{name}.c" for name in STAGES if name != STAGES[LIVE_SETS[feature_set].number]}
    unused |= {"nodoff_lines.c"} if "nodoff_bands.c" in unused else set()
    generated = {"nodoff_config.h": config, "nodoff_classifier.c": classifier.text}
    if eyes:
        generated["nodoff_eyes_classifier.c"] = eyes.text
    else:
        unused |= EYES_FILES
    if not (classifier.tabled or (eyes and eyes.tabled)):
        unused.add("nodoff_tables.h")
    runtime = {name: text for name, text in _read_folder(HERE / "runtime").items() if name not in unused}
    return runtime | generated


def project_files(target: str, library: Files, vectors: str) -> Files:
    selftest = _read_folder(HERE / "selftest") | {"nodoff_vectors.h": vectors}
    sources = _inside("src", library | selftest) if target == "arduino" else library | _inside("selftest", selftest)
    return sources | _read_folder(HERE / "targets" / target)


def with_prefix(files: Files, prefix: str) -> Files:
    """Rename every C name and file. The word alone, as in a sentence, stays."""

    def renamed(text: str) -> str:
        return re.sub(
            r"\b(?:(nodoff)|NODOFF)(?=_|\.[ch]\b)", lambda match: prefix if match[1] else prefix.upper(), text
        )

    return {renamed(name): renamed(text) for name, text in files.items()}
