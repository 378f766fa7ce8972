import warnings

import numpy as np
import pandas as pd
import pytest
import pywt
from nfoursid.nfoursid import NFourSID
from scipy import signal

from edge.sources.files.edf import EdfFile
from tests.support.signals import awake, write_edf
from training.staging.sets.imbef import Imbef
from training.staging.sets.n4sid import identify

POLES = np.array(
    [radius * np.exp(sign * 1j * angle) for radius, angle in ((0.95, 0.4), (0.9, 1.3), (0.85, 2.4)) for sign in (1, -1)]
)
ZEROS = [0.5, -0.3]


def known_system(length, seed=0):
    return signal.lfilter(np.poly(ZEROS), np.poly(POLES).real, 3 * np.random.default_rng(seed).normal(size=length))


def poles(matrix):
    return np.sort_complex(np.linalg.eigvals(matrix))


def test_n4sid_recovers_a_known_systems_poles_and_impulse_response():
    model = identify(known_system(60_000)[None], 6, 20)
    a = model.a[0]
    b = model.b[0]
    k = model.k[0]
    np.testing.assert_allclose(poles(a), np.sort_complex(POLES), atol=0.01)
    response = signal.lfilter(np.poly(ZEROS), np.poly(POLES).real, np.eye(1, 16)[0])[1:]
    np.testing.assert_allclose([b @ np.linalg.matrix_power(a, n) @ k for n in range(15)], response, atol=0.03)


def test_n4sid_agrees_with_nfoursid():
    samples = known_system(3000)
    with warnings.catch_warnings(action="ignore"):
        theirs = NFourSID(pd.DataFrame({"y": samples}), output_columns=["y"], num_block_rows=12)
        theirs.subspace_identification()
        system, _ = theirs.system_identification(rank=6)
    np.testing.assert_allclose(poles(identify(samples[None], 6, 12).a[0]), poles(system.a), atol=0.01)


def test_like_signals_get_like_matrices_in_the_fixed_basis():
    model = identify(np.array([known_system(30_000, 1), -known_system(30_000, 2)]), 6, 12)
    for matrices in (model.a, model.b / 3, model.k * 3):
        np.testing.assert_allclose(matrices[0], matrices[1], atol=0.06)
    assert (model.b[:, 0] > 0).all() and not model.b[:, 1:].any()
    assert (np.diagonal(model.a, 1, 1, 2) > 0).all() and not np.triu(model.a, 2).any()


def test_flat_and_rank_deficient_signals_give_finite_features():
    time = np.arange(3000.0)
    epochs = np.array(
        [0 * time, 0 * time + 1e5, time, np.sin(time), (-1) ** time, time == 9, 1e-30 * np.sin(time)], float
    )
    features = np.hstack([Imbef().energies(epochs), Imbef().models(epochs)])
    assert features.shape == (7, 128) and np.isfinite(features).all() and not features[0].any()


@pytest.mark.parametrize(("wavelet", "level"), [("db4", 5), ("sym8", 3), ("db1", 7)])
def test_energies_match_pywavelets(wavelet, level):
    epochs = awake(60, 100).reshape(2, -1)
    packets = [pywt.WaveletPacket(epoch, wavelet, maxlevel=level).get_level(level, "freq") for epoch in epochs]
    expected = [[(node.data**2).sum() for node in nodes] for nodes in packets]
    np.testing.assert_allclose(Imbef(energy_wavelet=wavelet, energy_level=level).energies(epochs), expected, rtol=1e-10)


def test_the_low_pass_works_and_a_flat_epoch_has_no_decision(tmp_path):
    time_s = np.arange(200 * 80) / 200
    samples = 50 * (np.sin(2 * np.pi * 10 * time_s) + np.sin(2 * np.pi * 45 * time_s)) * (time_s < 60)
    features = Imbef(epoch_s=20)
    _, rows = features.measure(EdfFile(write_edf(tmp_path / "x.edf", {"Cz": samples})), None)
    assert rows.shape == (4, 128) and np.isfinite(rows).all()
    assert rows[1, :32].argmax() == 6 and rows[1, 27:31].sum() < 0.002 * rows[1, :32].sum()
    assert np.isnan(features.inputs(rows)).all(axis=1).tolist() == [False, False, False, True]
