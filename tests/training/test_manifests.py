import json

import edfio
import numpy as np
import pytest

import nodoff
from edge.features.epoch import COLUMNS
from edge.features.extraction import extract
from edge.features.sets import live_set
from nodoff import InputError, InputWarning, load_model
from tests.support.commands import refusal, succeed
from tests.support.corpus import RUNS, night
from tests.support.formats import write_xdf, xdf_stream
from tests.support.signals import write_edf
from training.data.manifest import ReadOptions, list_entries


def each_step(codes, step_s):
    return "".join(f"{codes[stage]}\n" * (length // step_s) for _, length, stage in RUNS)


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace(",", "\t").encode("utf-16"),
        lambda text: text.replace(",", ";").replace("\n", "\r\n").encode(),
        lambda text: text.upper().replace("CZ", "Cz").encode(),
        lambda text: ("Our nights,,,,\n\n" + text.replace("\n", "\n,,,,\n")).encode(),
        lambda text: text.replace(",stages", ",.\\stages").encode(),
    ],
)
def test_a_manifest_is_the_same_however_it_was_saved(manifest, save, request):
    saved = manifest.with_name(f"saved-{request.node.callspec.indices['save']}.csv")
    saved.write_bytes(save(manifest.read_text()))
    assert list_entries(saved, ReadOptions()) == list_entries(manifest, ReadOptions())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("file,labels\na,b\n", "needs the columns recording, hypnogram and subject"),
        ("recording,hypnogram,subject\n", "lists no recordings"),
        ("recording,hypnogram,subject\ngone.edf,stages.csv,a\n", "line 2: no such file.*gone.edf"),
        ("recording,hypnogram,subject\np0.edf,stages.csv,\n", "subject is empty"),
        ("recording,hypnogram,subject\np0.edf,,a\n", "hypnogram is empty"),
        ("recording,hypnogram,subject\np0.edf,stages.csv,a\np0.edf,stages.csv,b\n", "line 3.*another subject"),
    ],
)
def test_a_bad_manifest_names_the_line_and_the_cause(manifest, text, cause):
    manifest.with_name("bad.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        list_entries(manifest.with_name("bad.csv"), ReadOptions())


def sleep_edf(folder, person):
    runs = [edfio.EdfAnnotation(onset, length, f"Sleep stage {stage[-1]}") for onset, length, stage in RUNS]
    for visit in (1, 2):
        write_edf(
            folder / f"SC40{person}{visit}E0-PSG.edf", {"EEG Fpz-Cz": night(person + visit), "EEG Pz-Oz": night(9)}, 100
        )
        edfio.Edf([], annotations=runs).write(folder / f"SC40{person}{visit}EC-Hypnogram.edf")


def dreams(folder, person):
    write_edf(folder / f"subject{person}.edf", {"CZ-A1": night(person)}, 100)
    codes = {"W": 5, "S1": 3, "S2": 2, "S3": 0}
    (folder / f"HypnogramR&K_subject{person}.txt").write_text("[Hypnogram]\n" + each_step(codes, 5))
    (folder / f"HypnogramAASM_subject{person}.txt").write_text("[Hypnogram]\n" + each_step(codes | {"S1": 2}, 5))


def isruc(folder, person):
    (folder / str(person)).mkdir()
    write_edf(folder / f"{person}/{person}.rec", {"LOC-A2": night(9), "C3-A2": night(person)}, 100)
    for scorer in (1, 2):
        (folder / f"{person}/{person}_{scorer}.txt").write_text(
            each_step({"W": 0, "S1": 3 - scorer, "S2": 2, "S3": 3}, 30)
        )


def tables(folder, person):
    rows = extract([night(person)], 100, live_set("epoch")).features[29::30]
    stages = each_step({"W": "W", "S1": "N1", "S2": "N2", "S3": "N3"}, 30).split()
    lines = [",".join(["stage", *COLUMNS])] + [
        ",".join([stage, *map(str, row)]) for stage, row in zip(stages, rows, strict=True)
    ]
    for visit in (1, 2):
        (folder / f"SC40{person}{visit}.csv").write_text("\n".join(lines))


@pytest.mark.parametrize(
    ("layout", "montage"), [(sleep_edf, "frontal"), (dreams, "central"), (isruc, "central"), (tables, "frontal")]
)
def test_a_folder_as_downloaded_needs_no_manifest(layout, montage, tmp_path):
    for person in (1, 2):
        layout(tmp_path, person)
    succeed("train", tmp_path, "-o", tmp_path / "model.json", "--classifier", "lda", "--no-augment")
    model = load_model(tmp_path / "model.json")
    assert (model.montage, sum(model.provenance["subjects"].values())) == (montage, 2)
    assert model.provenance["validation"]["roc_area"] > 0.9


@pytest.mark.parametrize(
    ("layout", "flag", "values"), [(dreams, "--labels", ("rk", "aasm")), (isruc, "--scorer", (2, 1))]
)
def test_the_standard_and_the_scorer_can_be_chosen(layout, flag, values, tmp_path):
    layout(tmp_path, 1)
    scores = [
        json.loads(succeed("evaluate", tmp_path, "--model", "central", "--json", flag, value).out) for value in values
    ]
    assert [np.sum(score["overall"]["confusion"][1]) for score in scores] == [90, 0]


def test_a_folder_with_nothing_usable_says_what_it_expects(tmp_path):
    assert "laid out as Sleep-EDF" in refusal("evaluate", tmp_path)
    write_edf(tmp_path / "subject1.edf", {"Cz": night(0)}, 100)
    with pytest.warns(InputWarning, match="no hypnogram"), pytest.raises(InputError):
        list_entries(tmp_path, ReadOptions())


def test_a_manifest_chooses_among_an_xdfs_streams(tmp_path):
    signals = {"awake": np.resize(night(1)[: 170 * 100], len(night(1))), "sleeper": night(1)}
    streams = (
        xdf_stream(n, "EEG", ["Cz"], 100, x[:, None], name=name) for n, (name, x) in enumerate(signals.items(), 1)
    )
    write_xdf(tmp_path / "two.xdf", *streams)
    (tmp_path / "stages.csv").write_text("onset,duration,stage\n" + "".join(f"{a},{b},{c}\n" for a, b, c in RUNS))

    def manifest(stream):
        (tmp_path / "m.csv").write_text(f"recording,hypnogram,subject,stream\ntwo.xdf,stages.csv,a,{stream}\n")
        return tmp_path / "m.csv"

    assert "with the manifest's column stream sleeper" in refusal("evaluate", manifest(""), "--model", "central")
    awake, asleep = (nodoff.evaluate(manifest(name), model="central")["stage_2_in_alarm_share"] for name in signals)
    assert awake == 0 and asleep > 0.8


def test_a_recording_with_no_rate_is_sent_to_the_manifests_column(tmp_path):
    np.savetxt(tmp_path / "bare.csv", night(1), header="Cz", comments="")
    (tmp_path / "stages.csv").write_text("onset,duration,stage\n0,540,W\n")
    (tmp_path / "m.csv").write_text("recording,hypnogram,subject\nbare.csv,stages.csv,a\n")
    with pytest.raises(InputError, match=r"give it with the manifest's column rate$"):
        nodoff.evaluate(tmp_path / "m.csv", model="central")
