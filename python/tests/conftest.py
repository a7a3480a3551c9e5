import tempfile

import numpy as np
import pytest


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """Run each test in a folder of its own, and fail it if a temporary file stays."""
    folder = tmp_path / "temp -rho [1]"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.chdir(tmp_path)
    yield folder
    assert not list(folder.iterdir())


@pytest.fixture
def noisy():
    """Whole numbers that every type holds."""
    truth = np.kron([[30, 90], [70, 50]], np.ones((12, 16)))
    return np.random.default_rng(0).normal(truth, 6).round()
