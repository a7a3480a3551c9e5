"""What the checks share. They run in an empty folder, with denoise on the path."""

import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np

FAULTS = Path(__file__).resolve().parents[4] / "testdata" / "faults"
TILES = ("-shard", "0/1")


def source(name):
    return FAULTS / name if (FAULTS / name).exists() else Path(name)


def denoise(name, out, *flags):
    """Returns the report. With TILES last among the flags, it goes through a shard."""
    command = ["denoise", "-in", source(name), "-out", out, "-json", *map(str, flags)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode == 0 and flags[-2:] == TILES:
        done = subprocess.run(["denoise", "merge", "-out", out, "-json"], capture_output=True, text=True, check=False)
    assert done.returncode == 0, (command, done.stderr)
    report = json.loads(done.stdout.splitlines()[0])
    assert report["status"] == "optimal", report
    report["notes"], report["warnings"] = (" ".join(report.get(key, [])) for key in ("notes", "warnings"))
    return report


def refusal(name, out, *flags):
    done = subprocess.run(
        ["denoise", "-in", source(name), "-out", out, *map(str, flags)], capture_output=True, text=True, check=False
    )
    assert done.returncode == 1 and not os.path.exists(out), done
    return done.stderr


def run_page_command(folder):
    """Runs the command of the suggested frame, and returns it."""
    page = (Path(folder) / "index.html").read_text()
    commands = json.JSONDecoder().raw_decode(page[re.search(r'"commands":', page).end() :])[0]
    command = shlex.split(commands[json.loads((Path(folder) / "path.json").read_text())["suggested"]])
    subprocess.run(command, check=True, capture_output=True)
    return command


def truth(name):
    return np.load(FAULTS / "truth" / f"{name}.npy").astype(float)


def rms(a, b, axis=None):
    return np.sqrt(np.mean((np.asarray(a, float) - b) ** 2, axis=axis))


def imagej(path):
    """Returns what Debian's ImageJ finds in a file."""
    command = [
        "java",
        "-Djava.awt.headless=true",
        f"-Duser.home={os.getcwd()}",
        "-cp",
        "/usr/share/java/ij.jar",
        Path(__file__).with_name("Probe.java"),
        path,
    ]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, check=False)
    assert "found " in done.stdout, done
    words = done.stdout.split("found ")[1].split()
    return {"czt": tuple(map(int, words[:3])), "dx": float(words[3]), "dz": float(words[4]), "mean": float(words[5])}


def main(checks):
    for name, check in list(checks.items()):
        if name.startswith("check_") and name.endswith("".join(sys.argv[1:])):
            os.mkdir(name)
            os.chdir(name)
            check()
            os.chdir("..")
