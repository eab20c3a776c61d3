"""Threaded algorithms, as nets and as processes, against Spin and Rumur."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from operator import attrgetter
from pathlib import Path

from benchmark.peers import COMPILE, build, number_before
from harness import PIDMC, ROOT, Command, Run, defined, example, require, run

TWINS = Path(__file__).parent / "algorithms"
EXAMPLES = ROOT / "examples"


@dataclass
class Work:
    title: str
    net: Path
    constants: dict[str, int]
    processes: Path | None = None
    options: list[str] = field(default_factory=list)
    process_options: list[str] = field(default_factory=list)
    spin: str | None = None
    rumur: str | None = None
    rumur_edits: dict[str, str] = field(default_factory=dict)
    rumur_symmetry: list[str] = field(default_factory=lambda: ["heuristic", "exhaustive"])

    def arguments(self, model: Path) -> list[str | Path]:
        own_options = self.process_options if model == self.processes else []
        return [model, *defined(**self.constants), *self.options, *own_options]


WORKS = [
    Work("msqueue", TWINS / "msqueue.tnet", {"N": 3, "ROUNDS": 4}, EXAMPLES / "msqueue.tnet", spin="msqueue.pml"),
    Work("chang_roberts", TWINS / "chang_roberts.tnet", {"N": 11}, EXAMPLES / "chang_roberts.tnet",
         spin="chang_roberts.pml"),
    Work("german", TWINS / "german.tnet", {"N": 5}, rumur="german.m"),
    Work("german_datapid", TWINS / "german_datapid.tnet", {"N": 5}, EXAMPLES / "german.tnet", rumur="german.m",
         rumur_edits={"DATA: 1..D": "DATA: scalarset(D)", "ruleset d: 1..1": "ruleset d: DATA"}),
    Work("twophase_data", TWINS / "twophase_data.tnet", {"N": 8}, EXAMPLES / "two_phase.tnet",
         process_options=["--reduction", "none"], rumur="twophase.m", rumur_symmetry=["off"]),
    Work("server, stripped", EXAMPLES / "server.tnet", {"CONNECTIONS": 4}, options=["--reduction", "stripped"]),
    Work("server, complete", EXAMPLES / "server.tnet", {"CONNECTIONS": 4}, options=["--reduction", "complete"]),
    Work("supervisor", EXAMPLES / "supervisor.tnet", {"TASKS": 5}),
    Work("mcs", TWINS / "mcs.tnet", {"N": 7}, EXAMPLES / "mcs.tnet"),
    Work("forkjoin", TWINS / "forkjoin.tnet", {"W": 3, "D": 5}, EXAMPLES / "fork_join.tnet"),
    Work("graphs", EXAMPLES / "graphs.tnet", {"N": 9}),
    Work("blocking_queue", TWINS / "blocking_queue.tnet", {"P": 40, "C": 40, "K": 30},
         EXAMPLES / "blocking_queue.tnet"),
]

# Each has the state space of the one after it, and differs in a detail that should cost little.
SAME_SPACES = [("twophase_data_counter", "twophase_data", 8), ("chang_roberts_guard", "chang_roberts", 11),
               ("twophase_priority", "twophase", 30)]


def explorer(arguments: Command, threads: int, store: Path, command: str = "explore") -> Run:
    run(["rm", "-rf", store])
    done = run([PIDMC, command, *arguments, "--threads", threads, "--store", store, "--json"])
    require(done.code == 0, f"exit code {done.code}: {done.err}")
    return done


def spin(work: Work, states: int, folder: Path) -> Callable[[], Run]:
    defines = [f"-D{name}={value}" for name, value in work.constants.items()]
    build(["spin", "-o1", "-o2", "-o3", "-DHELP=1", *defines, "-a", TWINS / str(work.spin)], folder)
    build(["cc", "-O2", "-w", "-DSAFETY", "-DNOREDUCE", "-DVECTORSZ=2048", "-o", "pan", "pan.c"], folder)

    def attempt() -> Run:
        done = run(["./pan", "-m100000", f"-w{states.bit_length() + 1}", "-n"], cwd=folder)
        require(number_before("states, stored", done.out) == states, f"Spin counts otherwise:\n{done.out}")
        return done
    return attempt


def spin_under_fairness(threads: int, folder: Path) -> Run:
    build(["spin", f"-DN={threads}", "-a", TWINS / "mcs.pml"], folder)
    build(["cc", "-O2", "-w", "-DNFAIR=3", "-o", "pan", "pan.c"], folder)
    done = run(["./pan", "-a", "-f", "-m2000000", "-w23", "-n"], cwd=folder)
    require("errors: 0" in done.out and "too small" not in done.out, done.out[-2000:])
    return done


def rumur(work: Work, states: int, folder: Path) -> Callable[[], Run]:
    """Its fastest way of folding symmetry, on one thread. A net has a few states more, in which it starts up."""
    text = re.sub(r"N: \d+", f"N: {work.constants['N']}", (TWINS / str(work.rumur)).read_text(), count=1)
    for old, new in work.rumur_edits.items():
        text = text.replace(old, new)
    (folder / "twin.m").write_text(text)
    attempts = []
    for mode in work.rumur_symmetry:
        build(["rumur", "--threads", "1", "--deadlock-detection", "off", "--counterexample-trace", "off",
               "--symmetry-reduction", mode, "--set-capacity", 64 * states, "--output", "checker.c", "twin.m"], folder)
        build([*COMPILE, "-mcx16", "-o", mode, "checker.c", "-lpthread"], folder)
        attempts.append(partial(run, [f"./{mode}"], cwd=folder))
    first = attempts[0]()
    found = number_before("states", first.out[first.out.rfind("State Space Explored"):])
    require(0 <= states - found < 10, f"Rumur finds {found} states, and not {states}")
    rivals = [attempt for attempt in attempts[1:] if attempt(kill_after=first.seconds).code == 0]
    return (rivals or attempts)[0]


def fastest(attempts: list[Callable[[], Run]], turns: int) -> list[Run]:
    """They take turns, so that a slow spell of the machine hits all."""
    rounds = [[attempt() for attempt in attempts] for _ in range(turns)]
    return [min(runs, key=attrgetter("seconds")) for runs in zip(*rounds)]


def measure(work: Work, folder: Path) -> list[object]:
    """A row of the table."""
    store = folder / "store"
    net = work.arguments(work.net)
    probe = explorer(net, 1, store)
    states = probe.result["states"]
    attempts: dict[str, Callable[[], Run]] = {}
    for name, model in [("net", work.net), ("processes", work.processes)]:
        for threads in (1, 2) if model else ():
            attempts[f"{name} {threads}"] = partial(explorer, work.arguments(model or work.net), threads, store)
    if work.spin or work.rumur:
        attempts["peer"] = (spin if work.spin else rumur)(work, states, folder)
    runs = dict(zip(attempts, fastest(list(attempts.values()), 1 if probe.seconds > 10 else 3)))

    def seconds(*names: str) -> str:
        return ", ".join(f"{runs[name].seconds:.2f}" for name in names) if names[0] in runs else ""
    peer = ("Spin " if work.spin else "Rumur ") + seconds("peer") if "peer" in runs else ""
    size = " ".join(f"{name}={value}" for name, value in work.constants.items())
    return [f"{work.title} {size}", f"{states:,}", peer, seconds("net 1", "net 2"),
            seconds("processes 1", "processes 2")]


def comparisons(folder: Path) -> list[list[object]]:
    """Rows with the ratio of two times."""
    pairs: list[tuple[str, list[tuple[str, Command]]]] = [
        (f"{detail} over {twin}", [("explore", [TWINS / f"{name}.tnet", *defined(N=size)]) for name in (detail, twin)])
        for detail, twin, size in SAME_SPACES]
    server: Command = example("server", LISTENERS=3, CONNECTIONS=7)
    pairs.append(("check over explore, on server", [("check", server), ("explore", server)]))
    rows: list[list[object]] = []
    for title, pair in pairs:
        first, second = fastest([partial(explorer, arguments, 1, folder / "store", command)
                                 for command, arguments in pair], 3)
        rows.append([title, first.seconds / second.seconds])
    return rows
