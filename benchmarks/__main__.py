"""`make bench` prints the rows of docs/benchmarks.md. Name parts to run only those."""

import argparse
import platform
import tempfile
from pathlib import Path

from benchmarks import decisions, faults, files, firmware, headsets, live, readers, staging, starting, station, trainer
from benchmarks.measuring import Bench

PARTS = {
    "push": decisions.push,
    "night": decisions.night,
    "formats": files.formats,
    "files": files.longer,
    "folder": files.folder,
    "start": starting.warm,
    "compiling": starting.compiling,
    "readers": readers.scaling,
    "monitor": live.monitor_load,
    "latency": live.latency,
    "soak": live.soak,
    "month": station.soak,
    "heavy": station.heavy_work,
    "noise": faults.noise,
    "sites": headsets.sites,
    "junk": headsets.junk,
    "imbef": staging.imbef,
    "psg": staging.psg,
    "firmware": firmware.footprint,
    "parity": firmware.parity,
    "train": trainer.every_classifier,
    "cohort": trainer.cohort,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(PARTS))
    parser.add_argument("--data", type=Path, default=Path("data"), help="the folder that holds ucddb/ucddb018.edf")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="nodoff-bench-") as folder:
        bench = Bench(arguments.data, Path(folder))
        signal = "real" if bench.is_real else "simulated"
        print(f"{platform.platform()}, Python {platform.python_version()}, {signal} EEG\n")
        print("| Work | nodoff | Peer | Result |\n|---|---|---|---|")
        for name in arguments.parts or PARTS:
            for row in PARTS[name](bench):
                print(row, flush=True)


if __name__ == "__main__":
    main()
