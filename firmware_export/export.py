"""Exports a model: generates the sources, checks and measures them, and only then writes them."""

from collections.abc import Callable

from edge.app.compiling import compile_kernels
from edge.base.errors import InputError
from edge.base.options import Option
from edge.base.text import printable
from edge.models.model import Model
from edge.models.tasks import DetectionTask
from firmware_export import toolchain
from firmware_export.build import Build, build_library
from firmware_export.folder import check_folder, write_folder
from firmware_export.languages import check_language, eyes_files, language_files, source_name
from firmware_export.project import project_files, with_prefix
from firmware_export.request import Request
from firmware_export.vectors import vectors_header

DEFAULT_FLASH_BYTES = 128_000  # What unrolled code must fit in, unless the user gives a limit.
LARGEST_UNROLLED_BYTES = 1_000_000  # Compilers take minutes over more.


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


def _fitting_build(model: Model, request: Request) -> tuple[Build, toolchain.Footprint]:
    flash_bytes = 0 if request.tables else min(request.max_flash or DEFAULT_FLASH_BYTES, LARGEST_UNROLLED_BYTES)
    build = build_library(model, request.rate_hz, request.sensitivity, request.wiring, flash_bytes)
    footprint = build.footprint()
    if _excess(footprint, request) and build.has_unrolled_code:
        build = build_library(model, request.rate_hz, request.sensitivity, request.wiring)
        footprint = build.footprint()
    if excess := _excess(footprint, request):
        cure = f"Train a smaller one with {Option.MAX_FLASH}, take fewer sites, or export at 250 Hz"
        raise InputError(f"the model will not fit: {excess}. {cure}")
    return build, footprint


def _electrodes_text(build: Build, request: Request) -> str:
    eyes = f"; the eyes are watched, and their classifier is {build.eyes.form}" if build.eyes else "; no eyes"
    return f"model {printable(build.model.name)}, electrodes: {', '.join(request.wiring.sites) or 'one'}{eyes}"


def _export_firmware(model: Model, request: Request, notify: Callable[[str], None]) -> list[str]:
    build, footprint = _fitting_build(model, request)
    loads = build.loads()
    compile_kernels(notify)
    vectors = vectors_header(model, request.rate_hz, request.sensitivity, request.wiring)
    files = with_prefix(project_files(request.target, build.library, vectors), request.prefix)
    check_folder(request.output, files)
    check = "not checked: there is no C compiler here; run the self-test on the board"
    if compiler := toolchain.host_compiler():
        toolchain.run_selftest(with_prefix(project_files("c", build.library, vectors), request.prefix), compiler)
        check = f"checked: compiled with {compiler[0]}, and its self-test agrees with Python"
    write_folder(request.output, files, request.prefix)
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
        + "; ".join(f"{load.share:.1%} of a {load.processor.name}".replace("%", " %") for load in loads),
        _electrodes_text(build, request),
        check,
        *(f"warning: a {load.processor.name} cannot keep up: {load.trouble}" for load in loads if load.trouble),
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
