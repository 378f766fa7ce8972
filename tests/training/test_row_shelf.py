"""Rows that wait on disk come back as they were."""

import tempfile
import weakref

import numpy as np
import pytest

from training.detection.sampling import row_shelf


@pytest.mark.parametrize("trouble", [None, "no folder", "no room"])
def test_rows_leave_memory_unless_the_disk_cannot_take_them(trouble, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent" if trouble == "no folder" else tmp_path))
    if trouble == "no room":
        monkeypatch.setattr(row_shelf, "MOST_BYTES", 0)
    shelf = row_shelf.RowShelf()
    parts = [np.full((count, 3), count, np.float32) for count in (5, 2, 9)]
    fetches = [shelf.put(part) for part in parts]
    first = weakref.ref(parts[0])
    del parts
    assert (first() is None) == (trouble is None)
    for count, fetch in reversed(list(zip((5, 2, 9), fetches, strict=True))):
        np.testing.assert_array_equal(fetch(), np.full((count, 3), count, np.float32), strict=True)
    assert not list(tmp_path.iterdir())
