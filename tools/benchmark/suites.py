"""The benchmarks. Each prints a Markdown table, and fails if a count is wrong."""

import math
import os
import shutil
import statistics
import threading
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmark import algorithms, peers, promela
from harness import PIDMC, ROOT, Command, Run, example, mpirun, pidmc, require, run, tree_bytes

ONE_CORE = ["taskset", "-c", str(min(os.sched_getaffinity(0)))]
SERVER_3_10 = example("server", LISTENERS=3, CONNECTIONS=10)
IN_MEMORY = ["Kanban-PT-00005", "FMS-PT-00005", "Peterson-PT-3", "LamportFastMutEx-PT-4",
             "SharedMemory-PT-000010", "SwimmingPool-PT-02", "DiscoveryGPU-PT-06a", "Dekker-PT-015"]


def row(*cells: object) -> None:
    print("| " + " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells) + " |",
          flush=True)


def header(*titles: str) -> None:
    row(*titles)
    row(*["---"] * len(titles))


class Suites:
    def __init__(self, nets: Path | None, beem: Path | None, folder: Path) -> None:
        self.nets = nets
        self.beem = beem
        self.folder = folder
        self.store = folder / "store"

    def instance(self, name: str) -> Command:
        require(self.nets is not None, "this suite needs --nets, a folder of contest instances")
        return [Path(self.nets or "").resolve() / name / "model.pnml"]

    def start(self, *arguments: str | int | Path, command: str = "explore", launcher: Command = (),
              kill_after: float | None = None) -> Run:
        """A run with a durable store and the default checkpoints."""
        shutil.rmtree(self.store, ignore_errors=True)
        done = pidmc(command, *arguments, "--store", self.store, launcher=launcher, kill_after=kill_after)
        require(done.code == (0 if kill_after is None else -9), f"exit code {done.code}: {done.err}")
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
        second = pidmc("resume", self.store)
        require(second.code == 0, second.err)
        second.seconds += first.seconds
        second.peak_mib = max(first.peak_mib, second.peak_mib)
        return second

    def algorithms(self) -> None:
        """Threaded algorithms as nets and as processes, against Spin, Rumur and the first release."""
        release = algorithms.first_release()
        header("work", "states", "peer s", "first release s", "net s: 1 thread, 2", "processes s: 1 thread, 2")
        for work in algorithms.WORKS:
            row(*algorithms.measure(work, self.folder, release))
        print()
        header("time of", "first release", "now")
        for cells in algorithms.comparisons(self.folder, release):
            row(*cells)

    def beem_model(self, name: str) -> Path:
        require(self.beem is not None, "this suite needs --beem, a folder of BEEM's models as NAME.prom")
        return Path(self.beem or "").resolve() / f"{name}.prom"

    def promela(self) -> None:
        """BEEM models against Spin without and with its partial-order reduction, and a lock that is folded."""
        header("model", "Spin's states", "pidmc's", "Spin s", "Spin, reduced s", "pidmc s: 1 thread, 2", "speed-up")
        ratios: list[tuple[float, float]] = []
        for name in promela.BEEM:
            model = self.beem_model(name)
            whole, states = promela.sized_pan(model, self.folder, "-DNOREDUCE")
            reduced, _ = promela.sized_pan(model, self.folder, name="reduced")
            theirs, quicker, one, two = algorithms.fastest(
                [whole, reduced, *(partial(self.start, model, "--threads", count) for count in (1, 2))], 2)
            ratios.append((theirs.seconds / one.seconds, theirs.seconds / two.seconds))
            row(name, f"{states:,}", f"{one.result['states']:,}", theirs.seconds, quicker.seconds,
                f"{one.seconds:.2f}, {two.seconds:.2f}", "{:.2f}, {:.2f}".format(*ratios[-1]))
        means = [statistics.geometric_mean(column) for column in zip(*ratios)]
        print("\nGeometric mean of the speed-up: {:.2f} on one thread, {:.2f} on two\n".format(*means))
        lock, sizes = ROOT / "examples" / "mcs.pml", ["-DN=6", "-DSAFETY_ONLY=1"]
        spin, states = promela.sized_pan(lock, self.folder, macros=sizes)
        theirs, ours = spin(), self.start(lock, *sizes, "--threads", 1, command="check")
        header("model", "Spin's states, reduced", "pidmc's", "Spin s", "pidmc s", "speed-up")
        row("mcs.pml N=6", f"{states:,}", f"{ours.result['states']:,}", theirs.seconds, ours.seconds,
            theirs.seconds / ours.seconds)

    def beyond(self) -> None:
        """A BEEM model in 1G: Spin with -DCOLLAPSE, and pidmc killed once."""
        model = self.beem_model(promela.TOO_LARGE_FOR_SPIN)
        for search in ("-DSC", "-DBFS"):
            reached, finishes = promela.states_within(model, self.folder, 1024, search)
            print(f"Spin {search} {'finishes with' if finishes else 'runs out of memory at'} {reached:,} states\n")
        done = self.killed_and_resumed(model, "--memory", "1G", "--checkpoint-every", "5s", after=15)
        self.large_run(promela.TOO_LARGE_FOR_SPIN, done, done.result["states"], 1024)

    def peers(self) -> None:
        """Nets that fit in memory, against Spin and Rumur."""
        header("net", "states", "pidmc s", "Spin s", "Rumur s", "speed-up", "pidmc MiB",
               "Spin MiB", "Rumur MiB", "disk B/state")
        ratios = []
        for name in IN_MEMORY:
            model = self.instance(name)
            net = peers.read_net(model, self.folder)
            spin, rumur = peers.spin(net, self.folder), peers.rumur(net, self.folder)
            ours, = self.in_turns(partial(self.start, *model))
            for other in (spin, rumur):
                require(other.states == ours.result["states"] and other.edges == ours.result["edges"],
                        f"{name}: a peer counts {other.states} states and {other.edges} edges")
            ratios.append(min(spin.measured.seconds, rumur.measured.seconds) / ours.seconds)
            row(name, f"{net.states:,}", ours.seconds, spin.measured.seconds, rumur.measured.seconds, ratios[-1],
                *(round(done.peak_mib) for done in (ours, spin.measured, rumur.measured)),
                tree_bytes(self.store) / net.states)
        print(f"\nGeometric mean of the speed-up over the faster peer: {statistics.geometric_mean(ratios):.2f}")

    def cores(self) -> None:
        """All cores against a run pinned to one: the nets of `peers`, and two longer runs."""
        header("net", "one core s", "all cores s", "speed-up")
        longer = [("Kanban N=7", example("kanban", N=7)), ("Raft-PT-03", self.instance("Raft-PT-03"))]
        ratios = {}
        for name, model in [(name, self.instance(name)) for name in IN_MEMORY] + longer:
            pinned, free = self.in_turns(partial(self.start, *model, launcher=ONE_CORE),
                                         partial(self.start, *model), turns=7 if name in IN_MEMORY else 3)
            ratios[name] = pinned.seconds / free.seconds
            row(name, pinned.seconds, free.seconds, ratios[name])
        mean = statistics.geometric_mean(ratios[name] for name in IN_MEMORY)
        print(f"\nGeometric mean over the nets of `peers`: {mean:.2f}")

    def symmetry(self) -> None:
        """The server under `auto`, against Rumur's symmetry reductions."""
        header("connections", "pidmc states", "pidmc s", "Rumur mode", "Rumur states", "Rumur s", "speed-up")
        source = (ROOT / "tools" / "benchmark" / "server.m").read_text()
        for connections, mode in [(5, "exhaustive"), (6, "heuristic"), (7, "heuristic")]:
            model = self.folder / "server.m"
            model.write_text(source.replace("CONNECTIONS: 3", f"CONNECTIONS: {connections}"))
            theirs = peers.rumur_on(model, self.folder, ["--symmetry-reduction", mode])
            ours = self.start(*example("server", CONNECTIONS=connections))
            assert theirs is not None
            require(mode == "heuristic" or theirs.states == ours.result["states"], "the counts differ")
            row(connections, f"{ours.result['states']:,}", ours.seconds, mode, f"{theirs.states:,}",
                theirs.measured.seconds, theirs.measured.seconds / ours.seconds)

    def successors(self) -> None:
        """Successors and keys alone, on one thread."""
        header("model", "ns an edge", "live threads", "ns an edge and thread")
        for name, model in [("Kanban N=6", example("kanban", N=6)), ("server 3/10", SERVER_3_10),
                            ("pool of 10", example("pool", WORKERS=10)),
                            ("pool of 50", example("pool", WORKERS=50))]:
            self.start(*model)
            self.time_successors(name)

    def time_successors(self, name: str) -> None:
        nanoseconds, threads = map(float, run([PIDMC.with_name("pidmc_successors"), self.store]).out.split())
        row(name, nanoseconds, threads, nanoseconds / threads)

    def capped(self) -> None:
        """The same runs with an eighth of the memory."""
        header("model", "states", "uncapped s", "peak MiB", "cap MiB", "capped s", "peak MiB", "ratio",
               "store MiB")
        for name, model in [("Kanban N=7", example("kanban", N=7)),
                            ("SwimmingPool-PT-03", self.instance("SwimmingPool-PT-03")),
                            ("Raft-PT-03", self.instance("Raft-PT-03")), ("server 3/10", SERVER_3_10)]:
            free = self.start(*model)
            cap = max(64, math.floor(free.peak_mib / 8))
            capped = self.start(*model, "--memory", f"{cap}M")
            require(all(capped.result[key] == free.result[key] for key in ("states", "edges")), name)
            require(capped.peak_mib <= cap, f"{name} took {capped.peak_mib} MiB")
            row(name, f"{free.result['states']:,}", free.seconds, round(free.peak_mib), cap, capped.seconds,
                round(capped.peak_mib), capped.seconds / free.seconds, tree_bytes(self.store) >> 20)

    def cold(self) -> None:
        """Kanban N=7 in 96M, while the store's pages are dropped from the page cache fifty times a second."""
        finished = threading.Event()

        def evict() -> None:
            while not finished.wait(0.02):
                for directory, _, names in os.walk(self.store):
                    for name in names:
                        try:
                            with open(os.path.join(directory, name), "rb") as file:
                                os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
                        except OSError:
                            continue

        arguments = [*example("kanban", N=7), "--memory", "96M"]
        header("page cache", "s", "ns an edge")
        warm = self.start(*arguments)
        row("used", warm.seconds, warm.seconds * 1e9 / warm.result["edges"])
        evictor = threading.Thread(target=evict)
        evictor.start()
        try:
            cold = self.start(*arguments)
        finally:
            finished.set()
            evictor.join()
        row("kept out", cold.seconds, cold.seconds * 1e9 / cold.result["edges"])

    def large_run(self, name: str, done: Run, states: int, cap_mib: int) -> None:
        header("model", "states", "edges", "s", "ns an edge", "peak MiB", "disk B/state")
        result = done.result
        row(name, f"{result['states']:,}", f"{result['edges']:,}", round(done.seconds),
            done.seconds * 1e9 / result["edges"], round(done.peak_mib), tree_bytes(self.store) / states)
        require(result["states"] == states and done.peak_mib <= cap_mib, name)

    def billion(self) -> None:
        """Kanban-PT-00010 in 2G, killed once."""
        done = self.killed_and_resumed(*self.instance("Kanban-PT-00010"), "--memory", "2G", after=100)
        self.large_run("Kanban-PT-00010", done, 1_005_927_208, 2048)
        require(done.result["edges"] == 12_032_229_352, "the edges differ")

    def pool(self) -> None:
        """The pool of 11 workers under `complete`, in 1G."""
        done = self.start(*example("pool", WORKERS=11), "--reduction", "complete", "--memory", "1G")
        self.large_run("pool of 11", done, 253_957_939, 1024)

    def shapes(self) -> None:
        """Thin layers, a tiny net and the cost of checkpoints."""
        header("measure", "value")
        kanban = example("kanban", N=6)
        wide = self.best_of(2, lambda: self.start(*kanban))
        thin = self.start(*example("counter", N=5_000_000))
        row("a state of the counter / a state of Kanban N=6",
            thin.seconds / thin.result["states"] / (wide.seconds / wide.result["states"]))
        tiny = [self.start(*example("counter", N=99)).seconds for _ in range(9)]
        row("ms for a net of 100 states (median)", statistics.median(tiny) * 1000)
        # One checkpoint in 30 s is lost in the noise, so its cost is taken from a run with very many.
        often = self.best_of(2, lambda: self.start(*kanban, "--checkpoint-every", "100ms"))
        row("% added by a checkpoint every 100 ms", (often.seconds / wide.seconds - 1) * 100)

    def ltl(self) -> None:
        """That Kanban N=6 works infinitely often, which holds: against Spin, and again in 128M with a kill."""
        model = example("kanban", N=6)
        working = [f"work{cell}" for cell in range(1, 5)]
        formula = ["--ltl", "G F (" + " + ".join(f"count({place})" for place in working) + " > 0)"]
        net = peers.read_net(model, self.folder)
        total = " + ".join(f"p{net.names.index(place)}" for place in working)
        spin = peers.spin(net, self.folder, f"[] <> ({total} > 0)").measured
        ours = self.start(*model, *formula, command="check")
        capped = self.killed_and_resumed(*model, *formula, "--memory", "128M", command="check", after=ours.seconds)
        require(capped.peak_mib <= 128, f"the check took {capped.peak_mib} MiB")
        header("run", "s", "peak MiB")
        for name, done in [("Spin", spin), ("pidmc", ours), ("pidmc in 128M, killed once", capped)]:
            row(name, done.seconds, round(done.peak_mib))

    def fairness(self) -> None:
        """That the MCS lock serves every thread, against Spin's weak fairness."""
        header("threads", "states", "pidmc s", "peak MiB", "Spin s", "Spin MiB", "speed-up")
        for threads in (5, 8):
            ours = self.start(*example("mcs", N=threads), command="check")
            peer: list[object] = ["", "", ""]
            if threads == 5:
                theirs = algorithms.spin_under_fairness(threads, self.folder)
                peer = [theirs.seconds, round(theirs.peak_mib), theirs.seconds / ours.seconds]
            row(threads, f"{ours.result['states']:,}", ours.seconds, round(ours.peak_mib), *peer)

    def mpi(self) -> None:
        """Two single-threaded ranks against one process on one core."""
        model = [*example("server", LISTENERS=3, CONNECTIONS=9), "--threads", "1"]
        one, two = self.in_turns(partial(self.start, *model, launcher=ONE_CORE),
                                 partial(self.start, *model, launcher=mpirun(2)))
        result = two.result
        require(all(result[key] == one.result[key] for key in ("states", "edges")), "the counts differ")
        header("states", "one s", "two s", "speed-up", "bytes sent a state", "largest share / mean")
        row(f"{result['states']:,}", one.seconds, two.seconds, one.seconds / two.seconds,
            result["bytes_sent"] / result["states"], f"{max(result['states_by_rank']) * 2 / result['states']:.4f}")

    def colours(self) -> None:
        """Coloured nets against their unfolded twins."""
        header("net", "coloured s", "unfolded s", "ratio")
        for name in ["AirplaneLD-{}-0050", "BART-{}-002", "BridgeAndVehicles-{}-V20P10N10",
                     "LamportFastMutEx-{}-4", "NeoElection-{}-3", "Peterson-{}-3", "Referendum-{}-0015",
                     "SharedMemory-{}-000010", "TokenRing-{}-010"]:
            coloured, plain = (self.start(*self.instance(name.format(kind))).seconds for kind in ("COL", "PT"))
            row(name.format("*"), coloured, plain, coloured / plain)
