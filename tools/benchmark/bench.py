"""What the suites have in common: starting runs, and printing tables."""

import os
import shutil
from collections.abc import Callable
from pathlib import Path

from harness import Command, Run, example, pidmc, require, tree_bytes

ONE_CORE = ["taskset", "-c", str(min(os.sched_getaffinity(0)))]
SERVER_3_10 = example("server", LISTENERS=3, CONNECTIONS=10)


def row(*cells: object) -> None:
    print("| " + " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells) + " |",
          flush=True)


def header(*titles: str) -> None:
    row(*titles)
    row(*["---"] * len(titles))


class Bench:
    def __init__(self, nets: Path | None, beem: Path | None, folder: Path) -> None:
        self.nets = nets
        self.beem = beem
        self.folder = folder
        self.store = folder / "store"

    def instance(self, name: str) -> Command:
        require(self.nets is not None, "this suite needs --nets, a folder of contest instances")
        return [Path(self.nets or "").resolve() / name / "model.pnml"]

    def start(self, *arguments: str | int | Path, command: str = "explore", launcher: Command = (),
              kill_after: float | None = None, code: int = 0) -> Run:
        """A run with a durable store and the default checkpoints."""
        shutil.rmtree(self.store, ignore_errors=True)
        done = pidmc(command, *arguments, "--store", self.store, "--stats", launcher=launcher, kill_after=kill_after)
        require(done.code == (code if kill_after is None else -9), f"exit code {done.code}: {done.err}")
        return done

    def best_of(self, repeats: int, attempt: Callable[[], Run]) -> Run:
        return min((attempt() for _ in range(repeats)), key=lambda done: done.seconds)

    def in_turns(self, *attempts: Callable[[], Run], turns: int = 3) -> list[Run]:
        """The median run of each. They take turns, so that a slow spell of the machine hits all."""
        rounds = [[attempt() for attempt in attempts] for _ in range(turns)]
        return [sorted((runs[index] for runs in rounds), key=lambda done: done.seconds)[turns // 2]
                for index in range(len(attempts))]

    def killed_and_resumed(self, *arguments: str | int | Path, after: float, command: str = "explore") -> Run:
        first = self.start(*arguments, command=command, kill_after=after)
        second = pidmc("resume", self.store, "--stats")
        require(second.code == 0, second.err)
        second.seconds += first.seconds
        second.peak_mib = max(first.peak_mib, second.peak_mib)
        return second

    def large_run(self, name: str, done: Run, states: int, cap_mib: int) -> None:
        header("model", "states", "edges", "s", "ns an edge", "peak MiB", "disk B/state", "serial share")
        result = done.result
        row(name, f"{result['states']:,}", f"{result['edges']:,}", round(done.seconds),
            done.seconds * 1e9 / result["edges"], round(done.peak_mib), tree_bytes(self.store) / states,
            result["stats"]["serial_share"])
        print("\nSeconds by phase, since the kill:", result["stats"]["seconds"], flush=True)
        require(result["states"] == states and done.peak_mib <= cap_mib, name)
