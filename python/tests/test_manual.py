import re
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from exactpath import denoise

MANUAL = Path(__file__).resolve().parents[2] / "docs" / "python.md"


@pytest.mark.parametrize("needs", ["numpy", "skimage"])
def test_examples_run(needs):
    pytest.importorskip(needs)
    blocks = re.findall(r"(?ms)^```python ?(\w*)\n(.*?)^```", MANUAL.read_text(encoding="utf-8"))
    names = {}
    exec("\n".join(code for tag, code in blocks if tag in ("", needs)), names)  # noqa: S102
    assert np.std(names["clean"] - names["truth"]) < np.std(names["noisy"] - names["truth"]) / 3


@pytest.fixture
def restoration():
    return pytest.importorskip("skimage.restoration")


@pytest.fixture
def blocks():
    random = np.random.default_rng(0)
    return random.normal(np.kron(random.random((5, 5)), np.ones((8, 8))), 0.1)


@pytest.mark.parametrize(
    ("shape", "theirs", "ours"),
    [
        ((40, 40), {}, {}),
        ((20, 40, 2), {"channel_axis": -1}, {"axes": "YXC"}),
        ((4, 20, 20), {}, {"axes": "ZYX", "volume": True, "z_weight": 1}),
    ],
)
def test_chambolle(restoration, blocks, shape, theirs, ours):
    array = blocks.reshape(shape)
    expected = restoration.denoise_tv_chambolle(array, 0.05, eps=0, max_num_iter=3000, **theirs)
    assert_allclose(denoise(array, 0.05, penalty="isotropic", **ours), expected, atol=1e-3)


def test_bregman(restoration, blocks):
    inner = np.s_[8:-8, 8:-8]
    converged = {"weight": 10, "max_num_iter": 3000, "eps": 1e-12}
    expected = restoration.denoise_tv_bregman(blocks, isotropic=False, **converged)
    assert_allclose(denoise(blocks, 1 / 10)[inner], expected[inner], atol=1e-8)

    expected = restoration.denoise_tv_bregman(blocks, **converged)
    apart = {
        factor: np.std((denoise(blocks, factor / 10, penalty="isotropic") - expected)[inner])
        for factor in (0.5, 0.7, 1)
    }
    assert min(apart, key=apart.get) == 0.7
    assert apart[0.7] < np.std((blocks - expected)[inner]) / 4
