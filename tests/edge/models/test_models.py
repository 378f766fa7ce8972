import copy
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from edge.models.schema import from_document, model_text, to_document
from edge.models.storage import BUNDLED_FOLDER
from nodoff import Detector, InputError, Model, load_model
from tests.support.models import small_model
from tests.support.signals import awake

SIGNAL = awake(7, 100)


def document(classifier):
    return json.loads(model_text(small_model(classifier)))


@pytest.mark.parametrize("classifier", ["forest", "mlp", "rbf-svm", "weighted-vote"])
def test_a_saved_model_loads_unchanged(classifier, tmp_path):
    model = small_model(classifier)
    model.save(tmp_path / "model.json")
    loaded = load_model(tmp_path / "model.json")
    assert to_document(loaded) == to_document(model)
    np.testing.assert_array_equal(loaded.program.data, model.program.data)


def test_bundled_models_are_within_their_sizes():
    sizes = {path.stem: path.stat().st_size for path in BUNDLED_FOLDER.glob("*.json")}
    assert sizes["central"] <= 200_000 and sizes["frontal"] <= 200_000 and sizes["stager"] < 2_000_000


def setting(*path, to):
    def damage(content):
        for key in path[:-1]:
            content = content[key]
        content[path[-1]] = to

    return damage


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (setting("version", to=5), "version 5, which is newer"),
        (setting("format", to="pickle"), "format"),
        (setting("classifier", "features", 0, to=31), "feature is out of range"),
        (setting("classifier", "features", 0, to=-1), "feature is out of range"),
        (setting("classifier", "left", 0, to=0), "exactly once"),
        (setting("classifier", "right", 1, to=10**6), "exactly once"),
        (setting("classifier", "offsets", 0, to=1), "offset is out of range"),
        (setting("classifier", "thresholds", 0, to=float("nan")), "not finite"),
        (setting("classifier", "leaves", 0, to=[]), "rectangular"),
        (setting("classifier", "shape", to="eval"), "unknown shape"),
        (setting("scaling", "scale", 0, to=0), "positive"),
        (setting("features", "set", to="epoch"), "context is missing"),
        (setting("alert", "normal", "off", to=0.99), "off <= on"),
        (setting("provenance", "deep", to=json.loads("[" * 40 + "]" * 40)), "nesting"),
    ],
)
def test_a_damaged_model_is_refused_with_the_cause(damage, cause, tmp_path):
    content = document("forest")
    damage(content)
    (tmp_path / "bad.json").write_text(json.dumps(content))
    with pytest.raises(InputError, match=f"bad.json.*{cause}"):
        load_model(tmp_path / "bad.json")


def test_a_loop_of_splits_is_refused():
    content = document("tree")
    content["classifier"] |= {
        "roots": [-1],
        "features": [0],
        "thresholds": [0],
        "left": [0],
        "right": [-2],
        "leaves": [[0], [1]],
    }
    with pytest.raises(InputError, match="loop"):
        from_document(content)


@pytest.mark.parametrize("content", [b"", b'{"format": "nodoff-mo', b"\x80\x04\x95", b"[]", b"[" * 10**6, b"1" * 10**4])
def test_what_is_not_a_model_is_refused(content, tmp_path):
    (tmp_path / "bad.json").write_bytes(content)
    with pytest.raises(InputError, match="cannot use the model file"):
        load_model(tmp_path / "bad.json")


def test_an_oversized_model_is_refused_unread(tmp_path):
    with (tmp_path / "huge.json").open("wb") as file:
        file.truncate(10**9)
    with pytest.raises(InputError, match="limit is 64 MB"):
        load_model(tmp_path / "huge.json")


def test_brackets_in_text_are_not_nesting(tmp_path):
    (tmp_path / "model.json").write_text(json.dumps(document("tree") | {"name": '\\"' + "[" * 99}), encoding="utf-16")
    assert load_model(tmp_path / "model.json").name.endswith("[[[")


@pytest.fixture(scope="module")
def documents():
    return [document("vote"), document("tree"), json.loads((BUNDLED_FOLDER / "frontal.json").read_text())]


JUNK = st.one_of(
    st.sampled_from(
        [None, True, "", "softmax", "vote", [], {}, [[]], [[1], 2], -1, 0, 1, 2**31, 10**400, 1e29, -1e29, 1e308]
    ),
    st.integers(-300, 300),
    st.floats(),
)


@given(data=st.data())
def test_randomly_damaged_models_are_refused_or_run_within_bounds(data, documents, bounds_checked):
    content = copy.deepcopy(data.draw(st.sampled_from(documents)))
    node = content
    key = data.draw(st.sampled_from(["classifier"] * 6 + list(content)))
    while isinstance(node[key], dict | list) and node[key] and data.draw(st.integers(0, 9)):
        node = node[key]
        key = data.draw(st.sampled_from(list(node)) if isinstance(node, dict) else st.integers(0, len(node) - 1))
    if data.draw(st.integers(0, 4)):
        node[key] = data.draw(JUNK)
    else:
        del node[key]
    try:
        model = Model(**from_document(content))
    except InputError:
        return
    bounds_checked(model)
    assert all(event.p is None or 0 <= event.p <= 1 for event in Detector(100, model).push(SIGNAL))


@pytest.fixture(scope="module")
def bounds_checked():
    """Runs a model through the evaluator as plain Python, where an index out of range raises."""
    import types

    from edge.models import evaluator
    from edge.signal import resampling

    names = dict(vars(evaluator), dot=resampling.dot.__wrapped__, math=types.SimpleNamespace(exp=np.exp, inf=np.inf))
    for name in ("_activate", "_trees", "_dense", "_kernel", "classify"):
        names[name] = types.FunctionType(getattr(evaluator, name).__wrapped__.__code__, names)

    def run(model):
        scratch = np.zeros(1, evaluator.EVALUATION).view(np.recarray)[0]
        with np.errstate(all="ignore"):
            names["classify"](scratch, model.program.code, model.program.data, model.mean + 1, np.zeros(1))

    return run
