"""The one engine that serves this process, over its standard input and output."""

import atexit
import contextlib
import json
import os
import queue
import subprocess
import sys
import tempfile
import threading
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from . import _frames

Value = str | int | float | bool | os.PathLike[str]
Option = Value | Sequence[Value] | None


class PanelstreamError(Exception):
    """The engine or the service could not do what was asked."""


class UsageError(PanelstreamError, ValueError):
    """The formula or an option is wrong."""


class DataError(PanelstreamError, ValueError):
    """The model cannot be estimated on these rows."""


class PanelstreamWarning(UserWarning):
    """Something about an estimate that its reader should know."""


def flags(options: Mapping[str, Option]) -> dict[str, Any]:
    """Returns options under the engine's names, with values that JSON has."""

    def plain(value: object) -> object:
        if isinstance(value, list | tuple):
            return [plain(one) for one in value]
        if isinstance(value, np.generic):
            return value.item()
        return os.fspath(value) if isinstance(value, os.PathLike) else value

    return {name.replace("_", "-"): plain(value) for name, value in options.items() if value is not None}


class Engine:
    def __init__(self) -> None:
        launcher = Path(__file__).parent / "engine" / "bin" / "panelstream"
        self.owner = os.getpid()
        self.folder = tempfile.TemporaryDirectory(prefix="panelstream-", ignore_cleanup_errors=True)
        self.log = Path(self.folder.name, "log")
        with self.log.open("wb") as log:
            # In a session of its own, the engine gets no Ctrl-C from the terminal.
            self.process = subprocess.Popen(
                [f"{launcher}.cmd", "pipe"] if os.name == "nt" else ["bash", str(launcher), "pipe"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                bufsize=0,
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        # A thread reads, so that an interrupt never lands in the middle of a line.
        self.replies: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()
        threading.Thread(target=self.read, daemon=True).start()
        atexit.register(self.close)

    def read(self) -> None:
        assert self.process.stdout is not None
        with open(self.process.stdout.fileno(), "rb", closefd=False) as lines:
            for line in lines:
                self.replies.put(json.loads(line))
        self.process.wait()
        said = ""
        with contextlib.suppress(FileNotFoundError):  # Closing removes the log meanwhile.
            said = self.log.read_text(errors="replace").strip()
        self.replies.put({"error": f"the engine has ended. {said}", "kind": "engine"})

    def write(self, line: str) -> None:
        assert self.process.stdin is not None
        left = memoryview(line.encode() + b"\n")
        with contextlib.suppress(BrokenPipeError):  # The reader tells why.
            while left:
                left = left[self.process.stdin.write(left) :]

    def answer(self, warned: list[str]) -> dict[str, Any]:
        shown = ""
        try:
            while True:
                reply = self.replies.get()
                if "warning" in reply:
                    warned.append(reply["warning"])
                elif "progress" not in reply:
                    return reply
                elif sys.stderr.isatty() or "ipykernel" in sys.modules:
                    shown = reply["progress"]
                    print("\r" + shown, end="", file=sys.stderr, flush=True)
        finally:
            if shown:
                print("\r" + " " * len(shown) + "\r", end="", file=sys.stderr, flush=True)

    def ask(self, request: dict[str, Any], warned: list[str]) -> dict[str, Any]:
        line = json.dumps(request)
        answered = False
        try:
            self.write(line)
            try:
                reply = self.answer(warned)
            except KeyboardInterrupt:
                self.write("")
                self.answer([])
                answered = True
                raise
            answered = True
            return reply
        finally:
            if not answered:
                self.close()

    def close(self) -> None:
        if self.owner == os.getpid():
            self.process.kill()
            self.process.wait()
            self.folder.cleanup()


_lock = threading.RLock()
_engine: Engine | None = None
abandoned: list[str] = []
"""The panels that were collected, which the next call closes."""


def call(
    operation: str,
    arguments: Sequence[str],
    options: Mapping[str, Option] | None = None,
    frames: Mapping[str, pd.DataFrame] | None = None,
    warn: bool = True,
) -> Any:
    """Returns the engine's answer, after raising its warnings or its error as Python's."""
    global _engine
    warned: list[str] = []
    with _lock:
        if _engine is None or _engine.owner != os.getpid() or _engine.process.poll() is not None:
            _engine = Engine()
        while abandoned:
            _engine.ask({"operation": "close", "arguments": [abandoned.pop()]}, [])
        shared = {
            name: _frames.write(frame, Path(_engine.folder.name, name))
            for name, frame in (frames or {}).items()
        }
        reply = _engine.ask(
            {
                "operation": operation,
                "arguments": arguments,
                "options": flags(options or {}),
                "frames": shared,
            },
            warned,
        )
    for warning in warned if warn else []:
        warnings.warn(warning, PanelstreamWarning, stacklevel=4)
    if "error" in reply:
        raise {"usage": UsageError, "data": DataError}.get(reply["kind"], PanelstreamError)(reply["error"])
    return reply["result"]
