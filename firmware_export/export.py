"""Exports a model: generates the sources, checks and measures them, and only then writes them."""

from collections.abc import Callable
from dataclasses import dataclass

from edge.base.errors import InputError
from edge.base.options import Option
from edge.decision.detector_setup import compile_detector
from edge.features.sets import STAGES
from edge.models.model import Model
from edge.models.tasks import DetectionTask
from firmware_export import toolchain
from firmware_export.c_classifier import ClassifierSource, classifier_source
from firmware_export.c_config import config_header, constants, require_c_version
from firmware_export.folder import check_folder, write_folder
from firmware_export.languages import check_language, eyes_files, language_files, source_name
from firmware_export.load import M0, M4F, Load, estimate_load
from firmware_export.project import Files, library_files, project_files, with_prefix
from firmware_export.request import Request
from firmware_export.vectors import vectors_header

DEFAULT_FLASH_BYTES = 128_000  # What unrolled code must fit in, unless the user gives a limit.
LARGEST_UNROLLED_BYTES = 1_000_000  # Compilers take minutes over more.


@dataclass(frozen=True)
class _Build:
    classifier: ClassifierSource
    library: Files
    footprint: toolchain.Footprint
    loads: list[Load]


def _build(model: Model, request: Request, unroll: bool) -> _Build:
    values = constants(model, request.rate_hz, request.sensitivity)
    flash = min(request.max_flash or DEFAULT_FLASH_BYTES, LARGEST_UNROLLED_BYTES)
    classifier = classifier_source(model.classifier, flash - toolchain.estimate(values, 0).flash if unroll else 0)
    config = config_header(model, values, request.sensitivity)
    features = require_c_version(model).features
    library = library_files(features.name, config, classifier)
    footprint = toolchain.measure(library) or toolchain.estimate(values, classifier.estimated_bytes)
    loads = [estimate_load(processor, values, STAGES[features.number], model.classifier) for processor in (M0, M4F)]
    return _Build(classifier, library, footprint, loads)


def _excess(footprint: toolchain.Footprint, request: Request) -> str | None:
    limits = (
        ("flash", footprint.flash, Option.MAX_FLASH, request.max_flash),
        ("RAM", footprint.ram, Option.MAX_RAM, request.max_ram),
    )
    for what, size, option, limit in limits:
        if limit is not None and size > limit:
            about = "" if footprint.is_measured else "about "
            return f"it needs {about}{size:,} bytes of {what}, and {option} is {limit:,} bytes"
    return None


def _fitting_build(model: Model, request: Request) -> _Build:
    build = _build(model, request, unroll=not request.tables)
    if _excess(build.footprint, request) and build.classifier.tabled < build.classifier.members:
        build = _build(model, request, unroll=False)
    if excess := _excess(build.footprint, request):
        raise InputError(
            f"the model will not fit: {excess}. Train a smaller one with {Option.MAX_KB}, or lower the rate"
        )
    return build


def _export_firmware(model: Model, request: Request, notify: Callable[[str], None]) -> list[str]:
    build = _fitting_build(model, request)
    compile_detector(notify)
    vectors = vectors_header(model, request.rate_hz, request.sensitivity)
    files = with_prefix(project_files(request.target, build.library, vectors), request.prefix)
    check_folder(request.output, files)
    check = "not checked: there is no C compiler here; run the self-test on the board"
    if compiler := toolchain.host_compiler():
        toolchain.run_selftest(with_prefix(project_files("c", build.library, vectors), request.prefix), compiler)
        check = f"checked: compiled with {compiler[0]}, and its self-test agrees with Python"
    write_folder(request.output, files, request.prefix)
    footprint = build.footprint
    why = ", because unrolled code would not fit the flash" if build.classifier.tabled and not request.tables else ""
    how = (
        f"measured with {toolchain.ARM_GCC} -O2"
        if footprint.is_measured
        else f"estimated; install {toolchain.ARM_GCC} to measure"
    )
    return [
        f"wrote {len(files)} files to {request.output}, for {request.rate_hz} Hz",
        f"classifier: {build.classifier.form}{why}",
        f"flash: {footprint.flash:,} bytes; RAM: {footprint.ram:,} bytes, stack included (Cortex-M4F, {how})",
        "load, estimated: "
        + "; ".join(f"{load.share:.1%} of a {load.processor.name}".replace("%", " %") for load in build.loads),
        check,
        *(f"warning: a {load.processor.name} cannot keep up: {load.trouble}" for load in build.loads if load.trouble),
    ]


def write_export(model: Model, request: Request, notify: Callable[[str], None]) -> list[str]:
    """Write the export, and return lines that describe it."""
    if not request.language:
        return _export_firmware(model, request, notify)
    language = request.language.casefold()
    files = language_files(model, language)
    check = check_language(language, files)
    lines = [f"wrote {request.output / source_name(language)}, with test vectors"]
    if isinstance(model.task, DetectionTask) and model.task.eyes:
        of_eyes = eyes_files(model.task.eyes, language)
        check_language(language, of_eyes)
        files |= {f"eyes/{name}": text for name, text in of_eyes.items()}
        lines.append(f"wrote the eyes' classifier to {request.output / 'eyes'}")
    write_folder(request.output, files, f"language {language}")
    return [*lines, check]
