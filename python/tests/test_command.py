import inspect
import os
import re
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

import exactpath
from exactpath._locate import command
from exactpath._options import KEYWORDS, choices

OURS = {"in", "units", "json", "quiet", "version"}
FOR_FILES = {"out", "snapshots", "format", "depth", "quality", "crop", "page", "hdu", "series"}
FOR_FILES |= {"frame_format", "shard", "resume"}
LADDER = {"frames", "rho_max", "rho_min", "rhos"}


def printed(*arguments):
    done = subprocess.run([command(), *arguments], capture_output=True, check=False)
    return (done.stdout + done.stderr).decode()


@pytest.mark.parametrize(
    ("function", "program", "absent"),
    [
        (exactpath.denoise, [], FOR_FILES | LADDER),
        (exactpath.solve, [], FOR_FILES | LADDER),
        (exactpath.path, [], FOR_FILES | {"rho"}),
        (exactpath.denoise_file, [], {"out"}),
        (exactpath.view, ["view"], FOR_FILES - {"out"}),
    ],
)
def test_keywords_follow_the_table(function, program, absent):
    rows = re.findall(r"(?m)^  -(\S+) (\S*)", printed(*program, "-h"))
    table = {name.replace("-", "_"): not value for name, value in rows}
    keys = set(inspect.signature(function).parameters) - {"array", "source", "destination"}
    assert keys == set(table) - OURS - absent
    assert {key for key in keys if KEYWORDS[key] is bool} == {key for key in keys if table[key]}


def test_choices_follow_the_table():
    for key, kind in KEYWORDS.items():
        if choices(kind) and key not in ("nodata", "depth"):
            listed = printed(f"-{key.replace('_', '-')}=?").partition("must be ")[2]
            assert set(re.split(", | or ", listed.strip())) == choices(kind)


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ({"rho": -1}, "rho=-1: must not be negative"),
        ({"invert_mask": True}, "invert_mask=True needs mask"),
        ({"noise": "speckle", "hot_pixels": True}, 'cannot serve noise="speckle"'),
        ({"mask": np.ones((3, 3))}, "mask: its size is 3"),
        ({"mask": "no -rho.tif"}, "no -rho.tif"),
        ({"axes": "ZYX"}, "axes"),
    ],
)
def test_errors_name_the_keyword(noisy, options, text):
    with pytest.raises(exactpath.DenoiseError, match=re.escape(text)) as caught:
        exactpath.denoise(noisy, **options)
    assert ".npy" not in str(caught.value)


@pytest.mark.parametrize("options", [{"weight": 1}, {"volume": "no"}, {"rho": True}])
def test_wrong_keywords(noisy, options):
    with pytest.raises(TypeError, match=next(iter(options))):
        exactpath.denoise(noisy, **options)


def test_guesses_and_early_stops_warn_at_the_callers_line(noisy):
    with pytest.warns(exactpath.DenoiseNote, match='axes="CYX"') as caught:
        exactpath.denoise(np.stack([noisy, noisy]), 5)
    assert caught[0].filename == __file__
    with pytest.warns(exactpath.DenoiseWarning, match="reached max_kinks"):
        exactpath.denoise(noisy, 1, method="lasso", max_kinks=2, cache_dir="cache")


def test_names_stay_names(noisy):
    for name in ("-rho.npy", "a1.npy", "b[1].npy"):
        np.save(name, noisy.astype("u2"))
        assert exactpath.denoise_file(Path(name), "-out.npy", 5).rho == pytest.approx(5)
        assert np.array_equal(np.load("-out.npy"), exactpath.denoise(np.load(name), 5))
    with pytest.raises(FileNotFoundError):
        exactpath.denoise_file("a[1].npy", "out.npy")


@pytest.mark.skipif(sys.platform == "win32", reason="sends a signal")
def test_ctrl_c_ends_the_command(noisy, monkeypatch):
    os.mkfifo("silent")  # on which the command waits for ever
    started = []

    class Interrupted(subprocess.Popen):
        def __enter__(self):
            started.append(self)
            threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
            return self

    monkeypatch.setattr(subprocess, "Popen", Interrupted)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            exactpath.denoise(noisy, mask="silent")
    finally:
        signal.signal(signal.SIGINT, previous)
    assert started[0].returncode in (130, -signal.SIGTERM)


def test_view_prints_its_address_and_returns_at_ctrl_c(noisy, monkeypatch):
    lines = []

    def interrupt(line, **_):
        lines.append(line)
        raise KeyboardInterrupt

    monkeypatch.setattr("exactpath._call.print", interrupt, raising=False)
    exactpath.view(noisy, 5, no_browser=True)
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\w+/", lines[0])
