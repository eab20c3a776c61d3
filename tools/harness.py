"""Starts pidmc and other programs for the scripts beside this file, and measures them."""

import json
import os
import re
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
PIDMC = Path(os.environ.get("PIDMC", ROOT / "build" / "pidmc"))
Command = Sequence[str | int | Path]


@dataclass
class Run:
    code: int
    out: str
    err: str
    seconds: float
    peak_mib: float

    @property
    def result(self) -> Any:
        try:
            return json.loads(self.out)
        except ValueError:
            raise SystemExit(f"no JSON result (exit code {self.code}):\n{self.err}") from None


def run(command: Command, cwd: Path | None = None, kill_after: float | None = None) -> Run:
    """Runs a command to its end, or until it is sent SIGKILL after `kill_after` seconds."""
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
        start = time.perf_counter()
        child = subprocess.Popen([str(word) for word in command], cwd=cwd, stdout=out, stderr=err)
        signal.signal(signal.SIGALRM, lambda *_: os.kill(child.pid, signal.SIGKILL))
        signal.setitimer(signal.ITIMER_REAL, kill_after or 0)
        os.waitid(os.P_PID, child.pid, os.WEXITED | os.WNOWAIT)
        seconds = time.perf_counter() - start
        signal.setitimer(signal.ITIMER_REAL, 0)
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        out.seek(0)
        err.seek(0)
        return Run(child.returncode, out.read(), err.read(), seconds, usage.ru_maxrss / 1024)


def pidmc(*arguments: str | int | Path, launcher: Command = (), kill_after: float | None = None) -> Run:
    return run([*launcher, PIDMC, *arguments, "--json"], kill_after=kill_after)


def defined(**constants: int) -> list[str]:
    return [word for key, value in constants.items() for word in ("-D", f"{key}={value}")]


def example(name: str, **constants: int) -> list[str | Path]:
    return [ROOT / "examples" / f"{name}.tnet", *defined(**constants)]


def mpirun(ranks: int) -> list[str]:
    as_root = ["--allow-run-as-root"] if os.geteuid() == 0 else []
    return ["mpirun", *as_root, "--oversubscribe", "--bind-to", "none", "-np", str(ranks)]


def pretending(**pretence: str | int) -> list[str]:
    """A launcher under which the system behaves as tests/support/pretend.cpp describes."""
    return ["env", f"LD_PRELOAD={PIDMC.parent}/libpidmc_pretend.so",
            *(f"PRETEND_{name.upper()}={value}" for name, value in pretence.items())]


def slurm_script() -> str:
    """The batch script of the manual."""
    return str(re.findall(r"^#!/bin/bash\n[^`]*", (ROOT / "docs/clusters.md").read_text(), re.MULTILINE)[0])


@contextmanager
def scratch() -> Iterator[Path]:
    """An empty directory on a real disk."""
    path = Path(tempfile.mkdtemp(prefix="pidmc-script-", dir="/var/tmp"))
    try:
        yield path
    finally:
        shutil.rmtree(path)


def tree_bytes(path: Path) -> int:
    return sum(file.stat().st_size for file in path.rglob("*") if file.is_file())


def require(condition: bool, complaint: str) -> None:
    if not condition:
        raise SystemExit(f"FAILED: {complaint}")
