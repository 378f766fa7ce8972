import os
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from edge.sources.streams.lsl import LOCAL, QUIET
from tests.support.corpus import make_corpus

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=150, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_configure(config):
    """LSL stays on loopback, and each worker sees only its own streams and those of the programs that it starts."""
    folder = tempfile.TemporaryDirectory(prefix="nodoff-tests-")
    config.add_cleanup(folder.cleanup)
    path = Path(folder.name, "lsl_api.cfg")
    path.write_text(f"{LOCAL}SessionID = tests-{os.getpid()}\n{QUIET}")
    os.environ["LSLAPICFG"] = str(path)
    os.environ["NODOFF_CACHE_DIR"] = str(Path(folder.name, "features"))
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"nothing may be skipped in CI: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def manifest(tmp_path_factory):
    """Six simulated people in two data sets, who fall asleep and wake again."""
    return make_corpus(tmp_path_factory.mktemp("corpus"))
