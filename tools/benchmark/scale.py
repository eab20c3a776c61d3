"""The benchmarks of runs that outgrow their memory. Each prints a Markdown table, and fails if a count is wrong."""

import math
import os
import statistics
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from benchmark.bench import ONE_CORE, SERVER_3_10, Bench, header, row
from harness import Run, example, pidmc, require, tree_bytes

KANBAN_8 = example("kanban", N=8)


@contextmanager
def kept_out_of_cache(store: Path) -> Iterator[None]:
    """Drops the store's pages from the page cache fifty times a second."""
    finished = threading.Event()

    def evict() -> None:
        while not finished.wait(0.02):
            for directory, _, names in os.walk(store):
                for name in names:
                    try:
                        with open(os.path.join(directory, name), "rb") as file:
                            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
                    except OSError:
                        continue

    evictor = threading.Thread(target=evict)
    evictor.start()
    try:
        yield
    finally:
        finished.set()
        evictor.join()


def server_states(listeners: int, connections: int) -> int:
    """A state of the server is a multiset of listeners, each with a multiset of handlers in one of eight stages."""
    ways = Counter({(0, 0): 1})
    for handlers in range(connections + 1):
        kinds = math.comb(handlers + 7, 7)
        for (started, busy), count in list(ways.items()):
            for more in range(1, listeners - started + 1):
                if busy + more * handlers <= connections:
                    ways[started + more, busy + more * handlers] += count * math.comb(kinds + more - 1, more)
    return sum(ways.values())


def seconds_in(done: Run, *phases: str) -> float:
    return float(sum(done.result["stats"]["seconds"].get(phase, 0) for phase in phases))


class ScaleSuites(Bench):
    def capped(self) -> None:
        """The same runs with an eighth of the memory."""
        header("model", "states", "uncapped s", "peak MiB", "cap MiB", "capped s", "peak MiB", "ratio",
               "store MiB")
        for name, model in [("Kanban N=7", example("kanban", N=7)),
                            ("SwimmingPool-PT-03", self.instance("SwimmingPool-PT-03")),
                            ("Raft-PT-03", self.instance("Raft-PT-03")), ("server 3/10", SERVER_3_10)]:
            cap = max(64, math.floor(self.start(*model).peak_mib / 8))
            roomy = partial(self.start, *model)
            free, capped = self.in_turns(roomy, partial(roomy, "--memory", f"{cap}M"))
            require(all(capped.result[key] == free.result[key] for key in ("states", "edges")), name)
            require(capped.peak_mib <= cap, f"{name} took {capped.peak_mib} MiB")
            row(name, f"{free.result['states']:,}", free.seconds, round(free.peak_mib), cap, capped.seconds,
                round(capped.peak_mib), capped.seconds / free.seconds, tree_bytes(self.store) >> 20)

    def cold(self) -> None:
        """Kanban N=8 in 64M, with the page cache and without."""
        warm = self.start(*KANBAN_8, "--memory", "64M")
        with kept_out_of_cache(self.store):
            cold = self.start(*KANBAN_8, "--memory", "64M")
        header("page cache", "s", "ns an edge", "peak MiB", "ratio")
        for name, done in [("used", warm), ("kept out", cold)]:
            require(done.result["states"] == 133_865_325 and done.peak_mib <= 64, name)
            row(name, done.seconds, done.seconds * 1e9 / done.result["edges"], round(done.peak_mib),
                done.seconds / warm.seconds)

    def resuming(self) -> None:
        """From `resume` to a checkpoint that has new states, at two sizes of the store."""
        header("stored states", "ms, median of 9")
        for size in (5_000_000, 50_000_000):
            done = self.start(*KANBAN_8, "--max-states", size, code=3)
            times: list[float] = []
            while len(times) < 9:
                before = done.result["states"]
                done = pidmc("resume", self.store, "--max-states", before + 1)
                require(done.result["states"] > before, "no new state")
                times.append(done.seconds * 1000)
            row(f"{size:,}", statistics.median(times))

    def tracing(self) -> None:
        """Traces to one of the last layers, in 128M."""
        header("model", "steps", "search s", "trace s", "%")
        deepest = "count(back1) + count(back2) + count(back3) + count(back4) == 28"
        for name, model in [("Kanban N=7", [*example("kanban", N=7), "--reachable", deepest]),
                            ("server 3/9", example("server", LISTENERS=3, CONNECTIONS=9))]:
            done = self.start(*model, "--memory", "128M", command="check")
            search, trace = seconds_in(done, "exploring", "spilling", "merging"), seconds_in(done, "tracing")
            row(name, done.result["properties"][-1]["trace_length"], search, trace, 100 * trace / search)

    def linking(self) -> None:
        """The graph for CTL in 64M, at two sizes; and fixed points on one core and on all."""
        header("net", "states", "linking s", "reversing s")
        for name in ("SwimmingPool-PT-02", "SwimmingPool-PT-03"):
            done = self.start(*self.instance(name), "--ctl", "AG EF !deadlock", "--memory", "64M", command="check")
            row(name, f"{done.result['states']:,}", seconds_in(done, "linking"), seconds_in(done, "reversing"))
        print()
        header("Kanban N=6", "one core s", "all cores s", "speed-up")
        for logic, formula in [("--ctl", "AG EF (count(free1) == 6)"),
                               ("--ltl", "G F (count(work1) + count(work2) + count(work3) + count(work4) > 0)")]:
            check = partial(self.start, *example("kanban", N=6), logic, formula, command="check")
            one, every = (seconds_in(done, "deciding") for done in (check(launcher=ONE_CORE), check()))
            row(logic, one, every, one / every)

    def billions(self) -> None:
        """Kanban N=12 in 2G, killed once. It takes about an hour, and 40 GiB of disk."""
        done = self.killed_and_resumed(*example("kanban", N=12), "--memory", "2G", after=600)
        self.large_run("Kanban N=12", done, 5_519_907_575, 2048)
        require(done.result["edges"] == 68_883_925_110, "the edges differ")

    def threaded(self) -> None:
        """The server with 4 listeners and 12 connections in 2G, killed once."""
        done = self.killed_and_resumed(*example("server", LISTENERS=4, CONNECTIONS=12), "--memory", "2G", after=300)
        self.large_run("server 4/12", done, server_states(4, 12), 2048)
