#!/usr/bin/env python3
"""Kills runs at random moments, resumes them with other threads and memory, and compares each with an
unbroken run: figures, verdicts, trace lengths and the set of dumped states."""

import argparse
import random
import shutil
import subprocess
from pathlib import Path

from harness import PIDMC, Command, Run, example, pidmc, require, scratch

JOBS: list[Command] = [
    ["check", *example("server", CONNECTIONS=6)],
    ["check", *example("kanban", N=4), "--reachable", "count(out4) == 4", "--ctl", "AG EF (count(free1) == 4)"],
    ["check", *example("supervisor", TASKS=4), "--reduction", "complete"],
    ["check", *example("philosophers", N=10), "--ltl", "G F (count(eating) > 0)"],
    ["explore", *example("counter", N=200_000)],
    ["explore", *example("pool", WORKERS=6), "--reduction", "stripped"],
]
# This one outgrows 64M.
LARGE_JOB: Command = ["explore", *example("kanban", N=5)]


def outcome(done: Run, store: Path) -> object:
    result = done.result
    with subprocess.Popen([PIDMC, "dump", store], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as dump:
        assert dump.stdout is not None
        states = sum(map(hash, dump.stdout))
    return ([result[key] for key in ("status", "states", "edges", "depth", "deadlocks")], done.code, states,
            [(entry["verdict"], entry.get("trace_length")) for entry in result["properties"]])


def broken_run(job: Command, store: Path, seconds: float, dice: random.Random) -> tuple[Run, int]:
    kills = 0
    while True:
        command: Command = ["resume", store] if (store / "manifest").exists() else [*job, "--store", store]
        done = pidmc(*command, "--threads", dice.randint(1, 4), "--memory", dice.choice(["64M", "80M", "1G"]),
                     "--checkpoint-every", dice.choice(["1ms", "20ms", "50ms"]),
                     kill_after=dice.uniform(0.002, 0.08 + seconds / 6 * (1 + kills / 20)))
        if done.code != -9:
            return done, kills
        kills += 1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    dice = random.Random(options.seed)
    jobs = [*JOBS, LARGE_JOB]
    unbroken: dict[int, tuple[object, float]] = {}
    kills = runs = 0
    with scratch() as folder:
        store = folder / "store"
        while kills < options.kills:
            index = runs % len(jobs)
            if index not in unbroken:
                done = pidmc(*jobs[index], "--store", store)
                unbroken[index] = (outcome(done, store), done.seconds)
                shutil.rmtree(store)
            expected, seconds = unbroken[index]
            done, count = broken_run(jobs[index], store, seconds, dice)
            found = outcome(done, store)
            require(found == expected, f"{jobs[index]} gave {found}, not {expected}")
            require(pidmc("verify", store).code == 0, f"{jobs[index]} left a store that is not sound")
            shutil.rmtree(store)
            kills += count
            runs += 1
    print(f"{kills} kills over {runs} runs; every run ended as the unbroken one did")


if __name__ == "__main__":
    main()
