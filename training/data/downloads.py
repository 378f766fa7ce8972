"""Downloads nights of Sleep-EDF Expanded, checks them, and lists them in a manifest."""

import re
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import pooch
import requests

from edge.base.errors import InputError, require
from edge.base.files import probe_folder, write_text

SOURCE = "https://physionet.org/files/sleep-edfx/1.0.0/"
TERMS = (
    "Sleep-EDF Expanded, by Kemp et al. (2000), is on PhysioNet under the Open Data Commons Attribution Licence 1.0: "
    "credit it, and PhysioNet, in whatever you make of it."
)
TIMEOUT_S = 30
MAX_LIST_MB = 4
PROGRESS_S = 2.0
_LINE = re.compile(r"([0-9a-f]{64}) +\*?(sleep-cassette/((SC4\d\d)\d)\w\w-(PSG|Hypnogram)\.edf)")

Night = dict[str, tuple[str, str]]  # By kind, the file's path on the server and its hash.


class _Meter:
    """What pooch tells of a download, as a line every few seconds."""

    def __init__(self, name: str, tell: Callable[[str], None]) -> None:
        self.total = 0
        self._name = name
        self._tell = tell
        self._done = 0
        self._told = time.monotonic()

    def update(self, count: int) -> None:
        self._done += count
        if time.monotonic() - self._told > PROGRESS_S:
            self._told = time.monotonic()
            self._tell(f"  {self._name}: {self._done / 1e6:.0f} of {self.total / 1e6:.0f} MB")

    def reset(self) -> None:
        self._done = 0

    def close(self) -> None:
        """There is no bar to clear."""


def _nights(source: str, people: int) -> dict[str, Night]:
    with requests.get(source + "SHA256SUMS.txt", timeout=TIMEOUT_S, stream=True) as response:
        response.raise_for_status()
        listing = response.raw.read(MAX_LIST_MB * 10**6, decode_content=True).decode(errors="replace")
    nights: defaultdict[str, Night] = defaultdict(dict)
    for found in filter(None, (_LINE.fullmatch(line.strip()) for line in listing.splitlines())):
        nights[found[3]][found[5]] = (found[2], found[1])
    whole = {name: night for name, night in sorted(nights.items()) if len(night) == 2}
    require(whole, f"{source}SHA256SUMS.txt lists no nights of Sleep-EDF")
    chosen = sorted({name[:5] for name in whole})[:people]
    return {name: night for name, night in whole.items() if name[:5] in chosen}


def _size_mb(url: str) -> float:
    return int(requests.head(url, timeout=TIMEOUT_S, allow_redirects=True).headers.get("Content-Length") or 0) / 1e6


def _download(url: str, digest: str, path: Path, tell: Callable[[str], None]) -> None:
    """A file that was there, and is not the right one, is put aside and not lost."""
    if path.exists():
        aside = next(p for n in range(1, 10**6) if not (p := path.with_name(f"{path.name}.other{n}")).exists())
        path.rename(aside)
        tell(f"warning: {path.name} differs from the published file, and is now {aside.name}")
    downloader = pooch.HTTPDownloader(progressbar=_Meter(path.name, tell), timeout=TIMEOUT_S, chunk_size=1 << 16)
    try:
        pooch.retrieve(url, digest, path.name, path.parent, downloader=downloader)
    except ValueError:
        raise InputError(f"{url} does not match its published hash, and was not kept; run this again") from None


def fetch_sleep_edf(folder: Path, people: int, source: str | None, tell: Callable[[str], None]) -> Path:
    """Returns the manifest. Files that are already whole are kept."""
    source = (source or SOURCE).removesuffix("/") + "/"
    require(source.startswith(("http://", "https://")), f"--from takes an http or https address, not {source}")
    pooch.get_logger().setLevel("ERROR")
    try:
        nights = _nights(source, people)
        files = {
            folder / Path(name).name: (source + name, digest)
            for night in nights.values()
            for name, digest in night.values()
        }
        wanted = {
            path: published
            for path, published in files.items()
            if not (path.is_file() and pooch.file_hash(path) == published[1])
        }
        tell(TERMS)
        size_mb = sum(_size_mb(url) for url, _ in wanted.values())
        count = len({name[:5] for name in nights})
        work = f"{len(wanted)} files to fetch, {size_mb:.0f} MB; {len(files) - len(wanted)} are here"
        tell(f"{len(nights)} nights of {count} people: {work}")
        probe_folder(folder)
        for number, (path, (url, digest)) in enumerate(wanted.items(), 1):
            tell(f"fetching {number} of {len(wanted)}: {path.name}")
            _download(url, digest, path, tell)
    except requests.RequestException as error:
        raise InputError(f"cannot fetch from {source}: {error}. Run this again to go on where it stopped") from None
    rows = (
        f"{Path(night['PSG'][0]).name},{Path(night['Hypnogram'][0]).name},{name[:5]},EEG Fpz-Cz,sleep-edf-sc\n"
        for name, night in nights.items()
    )
    write_text(folder / "recordings.csv", "recording,hypnogram,subject,channel,dataset\n" + "".join(rows))
    return folder / "recordings.csv"
