"""Opens users' files with clear errors, and writes files whole or not at all."""

import codecs
import io
import os
import stat
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TextIO

from edge.base.errors import FileError
from edge.base.signal_files import holds_signals

MANIFEST_NAME = "recordings.csv"  # The list of a folder's recordings.
_MARKS = (
    *((codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"), (codecs.BOM_UTF8, "utf-8-sig")),
    *((codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16")),
)


def open_input(path: Path) -> BinaryIO:
    """Open a regular file for reading."""
    try:
        mode = path.stat().st_mode
        if not stat.S_ISREG(mode):
            kind = "a folder" if stat.S_ISDIR(mode) else "a device or a pipe"
            raise FileError(f"{path} is {kind}, not a file")
        return path.open("rb")
    except FileNotFoundError:
        raise FileError(f"{path}: no such file") from None
    except OSError as error:
        raise FileError(f"cannot read {path}: {error.strerror}") from None


def text_encoding(head: bytes) -> str:
    """The encoding that a file's first bytes mark, or show by their zeros; UTF-8 otherwise."""
    encoding = next((name for mark, name in _MARKS if head.startswith(mark)), "utf-8")
    if encoding == "utf-8" and head[:200].count(0) * 3 > len(head[:200]):
        return "utf-16-be" if head[:200:2].count(0) > head[1:200:2].count(0) else "utf-16-le"
    return encoding


def open_text(path: Path) -> TextIO:
    """With plain line ends, and a replacement for any byte that the encoding lacks."""
    file = open_input(path)
    encoding = text_encoding(file.read(200))
    file.seek(0)
    return io.TextIOWrapper(file, encoding, "replace")


def read_limited(path: Path, limit_mb: int) -> bytes:
    """Read a whole file, unless it is larger than the limit."""
    with open_input(path) as file:
        size = os.fstat(file.fileno()).st_size
        if size > limit_mb * 1_000_000:
            raise FileError(f"{path} is too large: {size / 1e6:.0f} MB, and the limit is {limit_mb} MB")
        return file.read()


def user_cache() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111


def probe_folder(folder: Path) -> None:
    """Make the folder, and raise OSError unless a file can be made in it.

    On Windows, `TemporaryFile` takes a refusal for a clash of names, and tries two billion more.
    """
    folder.mkdir(parents=True, exist_ok=True)
    probe = folder / f".nodoff-probe-{os.getpid()}"
    probe.write_bytes(b"")
    probe.unlink(missing_ok=True)


def check_output(path: Path, *inputs: Path) -> None:
    """Refuse an output path that cannot be written, is one of the inputs or holds signals, before any long work."""
    if path.is_dir():
        raise FileError(f"cannot write {path}: it is a folder")
    if not path.parent.is_dir():
        raise FileError(f"cannot write {path}: the folder {path.parent} does not exist")
    if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
        raise FileError(f"cannot write {path}: it is also an input")
    if path.is_file() and holds_signals(path):
        raise FileError(f"cannot write {path}: it holds recorded signals, which nodoff never overwrites")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a scratch path to write, and move it to `path` if the block succeeds."""
    check_output(path)
    if path.exists() and not path.is_file():  # Such as /dev/stdout, which must not be replaced.
        yield path
        return
    target = path.resolve()
    scratch = target.with_name(f".{target.name}.{os.getpid()}-{threading.get_ident()}.part")
    try:
        yield scratch
        scratch.replace(target)
    except OSError as error:
        raise FileError(f"cannot write {path}: {error.strerror}") from None
    finally:
        if scratch.exists():
            scratch.unlink()


def _sync_folder(folder: Path) -> None:
    with suppress(OSError):  # Windows opens no folder, and some file systems sync none.
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def write_bytes(path: Path, content: bytes, *, private: bool = False) -> None:
    """Write a file whole or not at all, even if the power fails. Only its owner can read a `private` one."""
    with replacing(path) as scratch, scratch.open("wb") as file:
        if private:
            with suppress(OSError):  # Some file systems keep no permissions.
                scratch.chmod(0o600)
        file.write(content)
        file.flush()
        if scratch != path:  # A device cannot be synced.
            os.fsync(file.fileno())
    _sync_folder(path.parent)


def write_text(path: Path, text: str) -> None:
    """The same for UTF-8 text."""
    write_bytes(path, text.encode())
