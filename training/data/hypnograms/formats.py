"""Reads hypnograms as EDF+ annotations, XML, tables, workbooks or one label a line."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from edge.base.errors import InputError, naming_file, require
from edge.base.files import open_input
from edge.scoring.labels import Labels
from edge.sources.files.edf import EdfFile
from edge.sources.files.edf_header import is_edf
from training.data.hypnograms.columns import DEFAULT_EPOCH_S, Timing, row_times, with_preamble
from training.data.hypnograms.labels import stage_of, whole_number
from training.data.hypnograms.stretches import Stretch, check_options, from_stretches, label_of, shifted, uncropped
from training.data.hypnograms.times import Moment, Span, parse_moment
from training.data.spreadsheet import MAX_LINES, Row, read_rows, read_text
from training.data.stages import Stage, parse_stage

STAGE_COLUMNS = (
    "stage",
    "sleep_stage",
    "sleepstage",
    "stages",
    "stage_hum",
    "label",
    "hypnogram",
    "hypno",
    "staging",
    "score",
)
# In these, stages stand among other events.
EVENT_COLUMNS = ("trial_type", "description", "annotation", "event", "class", "value")
DREAMS_EPOCH_S = 5.0


def _annotation_stretches(path: Path, timing: Timing) -> list[Stretch]:
    file = EdfFile(path)
    notes = list(itertools.islice(file.annotations(), MAX_LINES + 1))
    require(len(notes) <= MAX_LINES, f"it has over {MAX_LINES:,} annotations, which is the limit")
    stretches = [
        Stretch(note.onset_s, note.duration_s or math.nan, label_of(note.text))
        for note in sorted(notes, key=lambda n: n.onset_s)
    ]
    return shifted(stretches, Moment.at(file.start) if file.start else None, timing.span)


def _xml_stretches(text: str, timing: Timing) -> list[Stretch]:
    """NSRR's files give stages as events; Profusion's list one code for each epoch."""
    from defusedxml import DefusedXmlException, ElementTree

    require(text.count("<") <= 4 * MAX_LINES, f"it has over {2 * MAX_LINES:,} elements, which is the limit")
    stretches = []
    start = None
    try:
        root = ElementTree.fromstring(text.strip())
        for event in root.findall(".//{*}ScoredEvent"):
            name, _, code = event.findtext("{*}EventConcept", "").partition("|")
            if code.strip().isdigit() and parse_stage(name) is not None:
                onset_s, length_s = (float(event.findtext(tag, "")) for tag in ("{*}Start", "{*}Duration"))
                stretches.append(Stretch(onset_s, length_s, stage_of(code.strip(), "nsrr")))
            elif name == "Recording Start Time":  # Its date is all zeros.
                start = parse_moment(event.findtext("{*}ClockTime", "").rpartition(" ")[2])
        epoch_s = float(root.findtext(".//{*}EpochLength", DEFAULT_EPOCH_S))
        for index, element in enumerate(root.findall(".//{*}SleepStage")):
            stretches.append(Stretch(index * epoch_s, epoch_s, stage_of((element.text or "").strip(), "profusion")))
    except DefusedXmlException:
        raise InputError("it declares XML entities, which can expand without limit and are refused") from None
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise InputError(f"its XML is damaged ({error})") from None
    return shifted(stretches, start, timing.span)


def _row_stages(rows: Sequence[Row], column: str, codes: str | None) -> Iterator[Stage | str]:
    among_events = column in EVENT_COLUMNS and any(
        parse_stage(row[column]) not in (None, Stage.UNSCORED) for row in rows
    )
    for row in rows:
        try:
            other = column in EVENT_COLUMNS and (among_events or whole_number(row[column]) is None)
            yield label_of(row[column]) if other else stage_of(row[column], codes)
        except InputError as error:
            raise row.error(str(error)) from None


def _table_stretches(rows: Sequence[Row], preamble: Sequence[str], codes: str | None, timing: Timing) -> list[Stretch]:
    if not rows:
        return []
    column = next(
        name
        for name in STAGE_COLUMNS + EVENT_COLUMNS
        if any(name in row.cells for row in rows[:100]) or name == "value"
    )
    stages = list(_row_stages(rows, column, codes or ("boas" if column == "stage_hum" else None)))
    if column == "sleep_stage" and "event" in rows[0].cells:  # RemLogic lists other events too, each with its stage.
        pairs = [(row, stage) for row, stage in zip(rows, stages, strict=True) if parse_stage(row["event"]) is not None]
        rows, stages = ([pair[0] for pair in pairs], [pair[1] for pair in pairs]) if pairs else (rows, stages)
    timing, unclear = with_preamble(preamble, timing)
    onsets, lengths, by_clock = row_times(rows, timing)
    require(by_clock or not unclear, f"the line {unclear!r} speaks of time, but is not understood; remove it")
    counted = len({name for name in rows[0].cells if name} - {column}) == 0
    gaps = {after.line - before.line for before, after in itertools.pairwise(rows)}
    require(
        not counted or len(gaps) <= 1,
        "it has blank lines between labels; write ? for an unscored epoch, or remove them",
    )
    stretches = [
        Stretch(onset, length or math.nan, stage)
        for onset, length, stage in zip(onsets.tolist(), lengths.tolist(), stages, strict=True)
    ]
    return stretches if by_clock else shifted(stretches, timing.start, timing.span)


def _bare_stretches(path: Path, lines: Sequence[str], codes: str | None, timing: Timing) -> list[Stretch]:
    """No headings: labels alone, clock times and labels as Somnomedics saves them, or Visbrain's labels and ends."""
    cells = {line: text.strip().strip(',;"\t') for line, text in enumerate(lines, 1) if text.strip().strip(',;"\t')}
    first = next(iter(cells.values()), "")
    if re.fullmatch(r"\[.*\]", first):
        codes = "dreams-aasm" if "aasm" in (first + path.name).casefold() else "dreams"
        rows = [Row(path, line, {"stage": cell}, ",") for line, cell in list(cells.items())[1:]]
        return _table_stretches(rows, (), codes, replace(timing, epoch_s=DREAMS_EPOCH_S))
    labels = re.split(r"\s*[,;\t]\s*" if re.search(r"[,;\t]", first) else r"\s+", first.strip("[] "))
    if (
        len(cells) == 1
        and len(labels) > 3
        and all(whole_number(c) is not None or parse_stage(c) is not None for c in labels)
    ):
        return _table_stretches([Row(path, 1, {"stage": label}, ",") for label in labels], (), codes, timing)
    if first.startswith("*Duration"):
        pairs = ((line, cell.rpartition("\t")) for line, cell in cells.items() if not cell.startswith("*"))
        return _table_stretches(
            [Row(path, line, {"stage": a, "end": b}, "\t") for line, (a, _, b) in pairs], (), codes, timing
        )
    timed = {
        n: pair
        for n, cell in cells.items()
        if (pair := re.fullmatch(r"(.*:\d\d.*?)\s*[;,\t]\s*([^;,\t]+)", cell)) and parse_moment(pair[1])
    }
    if timed:
        stray = next((line for line in cells if line > min(timed) and line not in timed), None)
        require(stray is None, f"line {stray} is not a time and a stage, as those before it are")
        rows = [Row(path, line, {"time": pair[1], "stage": pair[2]}, ";") for line, pair in timed.items()]
        return _table_stretches(rows, lines[: min(timed) - 1], codes, timing)
    start = next((line for line, cell in cells.items() if not cell.startswith(("#", "%"))), len(lines) + 1)
    require(
        not re.search(r"[^\d][,;\t]|[,;\t].*[^\d]", cells.get(start, "")),
        "it has no heading row with a stage column; expected onset, duration and stage",
    )
    rows = [Row(path, line, {"stage": cell}, ",") for line, cell in cells.items() if line >= start]
    return _table_stretches(rows, lines[: start - 1], codes, timing)


def _stretches(path: Path, codes: str | None, timing: Timing) -> tuple[list[Stretch], Timing]:
    with open_input(path) as file:
        head = file.read(256)
    if is_edf(head) and len(head) == 256:
        return _annotation_stretches(path, timing), timing
    text = read_text(path)
    if text.lstrip().startswith("<"):
        return _xml_stretches(text, timing), timing
    table = read_rows(path, text, lambda names: names.intersection(STAGE_COLUMNS + EVENT_COLUMNS))
    lines = text.split("\n")
    if table is None:
        return _bare_stretches(path, lines, codes, timing), timing
    preamble = lines[: table.header_line - 1]
    stretches = _table_stretches(table, preamble, codes, timing)
    timing = with_preamble(preamble, timing)[0]
    undated_mne = text.startswith("# MNE-Annotations") and timing.start is None
    return uncropped(stretches, timing.span) if undated_mne else stretches, timing


def read_hypnogram(
    path: Path, codes: str | None = None, epoch_s: float | None = None, span: Span | None = None
) -> Labels:
    """Read any supported format, told by its content.

    `codes` names the scheme of bare integers, and `epoch_s` the time of one label, where the file does not.
    """
    check_options(codes, epoch_s)
    with naming_file(f"cannot use the hypnogram {path}"):
        return from_stretches(str(path), *_stretches(path, codes, Timing(span, epoch_s)))
