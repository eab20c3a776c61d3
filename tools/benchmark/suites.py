"""The benchmarks of speed. Each prints a Markdown table, and fails if a count is wrong."""

import shutil
import statistics
from functools import partial
from pathlib import Path

from benchmark import algorithms, large_inputs, peers, promela, strain
from benchmark.bench import ONE_CORE, SERVER_3_10, header, row
from benchmark.scale import ScaleSuites
from harness import PIDMC, ROOT, Run, example, mpirun, pidmc, require, run, tree_bytes

IN_MEMORY = ["Kanban-PT-00005", "FMS-PT-00005", "Peterson-PT-3", "LamportFastMutEx-PT-4",
             "SharedMemory-PT-000010", "SwimmingPool-PT-02", "DiscoveryGPU-PT-06a", "Dekker-PT-015"]


class Suites(ScaleSuites):
    def algorithms(self) -> None:
        """Threaded algorithms as nets and as processes, against Spin and Rumur."""
        header("work", "states", "peer s", "net s: 1 thread, 2", "processes s: 1 thread, 2")
        for work in algorithms.WORKS:
            row(*algorithms.measure(work, self.folder))
        print()
        header("time of", "ratio")
        for cells in algorithms.comparisons(self.folder):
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

    def reduced(self) -> None:
        """The states of the same BEEM models under --partial-order and Spin's reduction; and Kanban N=20."""
        header("model", "Spin's states, reduced", "pidmc's", "ratio")
        ratios = []
        for name in promela.BEEM:
            model = self.beem_model(name)
            theirs = promela.sized_pan(model, self.folder)[1]
            # An invariant that holds keeps the search going past a deadlock, as pan -E does.
            ours = self.start(model, "--partial-order", "--invariant", "true", command="check").result["states"]
            ratios.append(ours / theirs)
            row(name, f"{theirs:,}", f"{ours:,}", ratios[-1])
        kanban = self.start(*example("kanban", N=20), "--partial-order", command="check").result["states"]
        print(f"\nGeometric mean: {statistics.geometric_mean(ratios):.2f}. Kanban N=20: {kanban} states")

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
        """All cores against a run pinned to one: the nets of `peers`, and longer runs."""
        header("net", "one core s", "all cores s", "speed-up", "serial share")
        longer = [("Kanban N=7", example("kanban", N=7)), ("Raft-PT-03", self.instance("Raft-PT-03")),
                  ("server 3/9", example("server", LISTENERS=3, CONNECTIONS=9))]
        ratios = {}
        for name, model in [(name, self.instance(name)) for name in IN_MEMORY] + longer:
            pinned, free = self.in_turns(partial(self.start, *model, launcher=ONE_CORE),
                                         partial(self.start, *model), turns=7 if name in IN_MEMORY else 3)
            ratios[name] = pinned.seconds / free.seconds
            row(name, pinned.seconds, free.seconds, ratios[name], free.result["stats"]["serial_share"])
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

    def reading(self) -> None:
        """Each reader at ten times the size, and at each limit and just past it; all up to the first state."""
        def cost(case: large_inputs.Input, size: int) -> Run:
            shutil.rmtree(self.store, ignore_errors=True)
            return pidmc("check", *case.write(size, self.folder), "--store", self.store, "--max-depth", 0,
                         "--threads", 1, "--memory", "2G")

        header("input", "size", "s", "ten times: s", "ratio", "peak MiB")
        for case in large_inputs.GROWING:
            usual, large = cost(case, case.size), cost(case, 10 * case.size)
            require(usual.code != 2 and large.code == usual.code, f"{case.name}: {large.err}")
            row(case.name, case.size, usual.seconds, large.seconds, large.seconds / usual.seconds,
                round(large.peak_mib))
        print()
        header("limit", "at it: s", "refused past it: s")
        for case in large_inputs.LIMITS:
            within, past = cost(case, case.size), cost(case, case.size + 1)
            require(within.code != 2 and past.code == 2, f"{case.name}: {within.err[:300]}")
            row(case.name, within.seconds, past.seconds)

    def growth(self) -> None:
        """Commands that have once grown faster than their job, at one size and at ten times that."""
        def cost(case: strain.Strain, size: int) -> Run:
            (self.folder / "model").write_text(case.text(size))
            return self.start(self.folder / "model", *case.command[1:], command=case.command[0], code=case.code)

        def replay(steps: int) -> Run:
            pidmc("simulate", *example("kanban"), "--steps", steps, "--trace", self.folder / "trace")
            done = run([PIDMC, "replay", *example("kanban"), self.folder / "trace"])
            require(done.code == 0, done.err)
            return done

        header("what grows", "size", "s", "ten times: s", "ratio", "the job's ratio", "peak MiB")
        for name, size, job, measure in [*((case.name, case.size, case.job, partial(cost, case))
                                           for case in strain.STRAINS),
                                         ("Steps of a replay", 20_000, 10, partial(replay))]:
            usual, large = measure(size), measure(10 * size)
            row(name, size, usual.seconds, large.seconds, large.seconds / usual.seconds, job, round(large.peak_mib))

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
        header("threads", "states", "pidmc s", "over explore", "peak MiB", "Spin s", "Spin MiB", "speed-up")
        for threads in (5, 7, 8):
            model = example("mcs", N=threads)
            ours, search = self.in_turns(partial(self.start, *model, command="check"), partial(self.start, *model))
            peer: list[object] = ["", "", ""]
            if threads == 5:
                theirs = algorithms.spin_under_fairness(threads, self.folder)
                peer = [theirs.seconds, round(theirs.peak_mib), theirs.seconds / ours.seconds]
            row(threads, f"{ours.result['states']:,}", ours.seconds, ours.seconds / search.seconds,
                round(ours.peak_mib), *peer)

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
