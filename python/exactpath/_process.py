"""Runs the command, and sees that it never outlives the call."""

from __future__ import annotations

import contextlib
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Sequence

from ._locate import command

# Windows delivers Ctrl-C only between waits, so none is longer than this.
_WAKE_SECONDS = 0.1
# The command takes up to 0.6 s to remove its partial files.
_GRACE_SECONDS = 2.0


def run(arguments: Sequence[str], hear: Callable[[str], None]) -> int:
    """Hand over each line that the command prints, as it comes, and return the exit code."""
    lines: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
    with subprocess.Popen(
        [command(), *arguments],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    ) as process:
        try:
            threading.Thread(target=_read, args=(process.stdout, lines), daemon=True).start()
            while True:
                try:
                    line = lines.get(timeout=_WAKE_SECONDS)
                except queue.Empty:
                    continue
                if line is None:
                    return process.wait()
                hear(line.decode("utf-8", "replace").rstrip("\r\n"))
        except BaseException:
            _stop(process)
            raise


def _read(stream: Iterable[bytes], lines: queue.SimpleQueue[bytes | None]) -> None:
    with contextlib.suppress(OSError, ValueError):  # closed by a call that was interrupted
        for line in stream:
            lines.put(line)
    lines.put(None)


def _stop(process: subprocess.Popen[bytes]) -> None:
    try:
        # On Windows terminate() kills, and the console has passed its Ctrl-C on already.
        if sys.platform != "win32":
            process.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(_GRACE_SECONDS)
    finally:
        process.kill()
        process.wait()
