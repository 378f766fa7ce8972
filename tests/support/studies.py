"""Imitations of six published driving studies, around simulated EEG whose drowsy stretches are known."""

from datetime import datetime, timedelta

import edfio
import mne
import numpy as np
from scipy.io import savemat

from edge.sources.simulation import simulate

SECONDS = 480
DROWSY = [(150, 230), (340, 420)]
SEED_SITES = ["FT7", "FT8", "T7", "T8", "TP7", "TP8", "CP1", "CP2", "P1", "PZ", "P2"]
SEED_SITES += ["PO3", "POZ", "PO4", "O1", "OZ", "O2"]


def is_drowsy(times_s, spans=DROWSY):
    return np.any([(start <= times_s) & (times_s < end) for start, end in spans], axis=0)


def eeg(rate_hz, seed, channels=1, spans=DROWSY):
    depths = [(0, 0)]
    for start, end in spans:
        depths += [(start, 0), (start + 1, 1.5), (end, 1.5), (end + 1, 0)]
    depths = [point for point in depths if point[0] < SECONDS]
    signal = simulate([*depths, (SECONDS, depths[-1][1])], rate_hz, seed=seed)
    return signal[:, None] + np.random.default_rng(seed).normal(0, 1, (len(signal), channels))


def _raw(rows, labels, rate_hz):
    return mne.io.RawArray(1e-6 * rows.T, mne.create_info(labels, rate_hz, "eeg"), verbose="error")


def _edf(path, rows, labels, rate_hz, **header):
    signals = [
        edfio.EdfSignal(x, rate_hz, label=name, physical_dimension="uV") for x, name in zip(rows.T, labels, strict=True)
    ]
    path.parent.mkdir(parents=True, exist_ok=True)
    edfio.Edf(signals, **header).write(path)


def bern_struct(seed):
    rows = eeg(200, seed, 4)
    times_s = np.arange(len(rows) - 600) / 200
    left = is_drowsy(times_s).astype(np.uint8)
    right = left.copy()
    right[is_drowsy(times_s, [(140, 150)])] = 2
    signals = dict(zip(["eeg_O1", "eeg_O2", "E1", "E2"], rows.T, strict=True))
    return {**signals, "fs": 200, "labels_O1": left, "labels_O2": right}


def bern(folder):
    for seed, name in enumerate(["0ncr", "9098", "a1B2"]):
        savemat(folder / f"{name}.mat", {"Data": bern_struct(seed)})


def drift_events():
    events = [(1.0, "255")]
    for number, drift_s in enumerate(np.arange(10.0, SECONDS - 10, 8)):
        reaction_s = 4.0 if is_drowsy(drift_s) else 0.6 + 0.01 * (number % 5)
        events += [(drift_s, f"25{1 + number % 2}"), (drift_s + reaction_s, "253"), (drift_s + reaction_s + 1, "254")]
    return events


def cao(folder):
    for seed, name in enumerate(["s01_051017m", "s01_060926_1n", "s02_050921m", "s04_051130m"]):
        raw = _raw(eeg(500, seed, 4), ["FP1", "CZ", "OZ", "vehicle position"], 500)
        times_s, codes = zip(*drift_events(), strict=True)
        raw.set_annotations(mne.Annotations(times_s, 0, codes))
        (folder / f"{name}.set").mkdir()
        raw.export(folder / f"{name}.set" / f"{name}.set", verbose="error")


def seed_vig(folder):
    (folder / "Raw_Data").mkdir()
    (folder / "perclos_labels").mkdir()
    perclos = np.where(is_drowsy(np.arange(4.0, SECONDS, 8)), 0.85, 0.15)
    perclos[[17, 41]] = 0.5
    for seed, name in enumerate(["1_20151124_noon_2", "4_20151105_noon", "4_20151107_noon", "5_20151012_night"]):
        struct = {"data": eeg(200, seed, 17), "sample_rate": 200}
        if seed % 2:
            struct["chn"] = np.array(SEED_SITES, object)
        savemat(folder / "Raw_Data" / f"{name}.mat", {"EEG": struct})
        savemat(folder / "perclos_labels" / f"{name}.mat", {"perclos": perclos[:, None]})


def drozy(folder):
    (folder / "KSS.txt").write_text("3 6 7\n2 0 9\n4 5 8\n")
    (folder / "pvt-rt").mkdir()
    start = datetime(2014, 11, 26, 10, 8, 39, 274000)
    for seed, name in enumerate(["1-1", "1-2", "1-3", "2-1", "2-3", "3-1", "3-3"]):
        spans = [(5, SECONDS + 9)] if name.endswith("3") else []
        header = {
            "starttime": start.time().replace(microsecond=0),
            "recording": edfio.Recording(startdate=start.date()),
        }
        _edf(folder / "psg" / f"{name}.edf", eeg(512, seed, 3, spans), ["Fz", "Cz", "EOG-V"], 512, **header)
        moments = [(start + timedelta(seconds=t), start + timedelta(seconds=t + 0.3)) for t in range(8, SECONDS, 8)]
        lines = [";".join(f"{moment:%Y-%m-%d_%H.%M.%S.%f}"[:-3] for moment in pair) for pair in [(start,), *moments]]
        (folder / "pvt-rt" / f"{name}.csv").write_text("\n".join(lines) + "\n")


def marks_file(path, marks_s, text="Event"):
    """One record for each mark, however late it is."""
    fields = [("0", 8), ("X", 80), ("X", 80), ("01.01.01", 8), ("00.00.00", 8), (512, 8), ("EDF+C", 44)]
    fields += [(len(marks_s), 8), (1, 8), (1, 4), ("EDF Annotations", 16), ("", 88), (-1, 8), (1, 8)]
    fields += [(-32768, 8), (32767, 8), ("", 80), (16, 8), ("", 32)]
    header = "".join(str(value).ljust(width) for value, width in fields)
    records = (f"+{i}\x14\x14\0+{mark_s}\x14{text}\x14".ljust(32, "\0") for i, mark_s in enumerate(marks_s))
    path.write_bytes((header + "".join(records)).encode())


def dd_database(folder):
    for seed, name in enumerate(["01M_1", "01M_2", "02F_1", "03F_1"]):
        _edf(folder / f"{name}.edf", eeg(128, seed, 3), ["O1-Ref", "C3-Ref", "LOC-Ref"], 128)
        marks_file(folder / f"{name}_annotations.edf", [180, 186, 225, 370, 410])


def muse_onset(folder):
    for seed in range(4):
        name = f"sub-00{seed + 1}_ses-001_task-sleeponset"
        place = folder / f"sub-00{seed + 1}" / "ses-001" / "eeg"
        place.mkdir(parents=True)
        rows = np.vstack([eeg(128, seed + 10, 4, []), eeg(128, seed, 4, [(180, SECONDS + 9)])])
        _raw(rows, ["TP9", "AF7", "AF8", "TP10"], 128).export(place / f"{name}_eeg.vhdr", verbose="error")
        (place / f"{name}_events.tsv").write_text(
            "onset\tduration\ttrial_type\tvalue\tsample\n660.0\t0\tn2_onset\t1\t84480\n"
        )


def bids(folder, events, people=1):
    for seed in range(people):
        stem = folder / f"sub-{seed}" / "eeg" / f"sub-{seed}_task-drive"
        _edf(stem.with_name(f"{stem.name}_eeg.edf"), eeg(100, seed), ["Cz"], 100)
        stem.with_name(f"{stem.name}_events.tsv").write_text(events.replace(",", "\t"))


IMITATIONS = {
    "bern-mwt": bern,
    "cao-driving": cao,
    "seed-vig": seed_vig,
    "drozy": drozy,
    "dd-database": dd_database,
    "bids": muse_onset,
}
