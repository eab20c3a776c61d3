#!/usr/bin/env python3
"""Explores Kanban under locks that always succeed. The run is killed and resumed, now on one pretended host and
now on another, while a second writer keeps trying from a third."""

import argparse
import subprocess
import time
from pathlib import Path

from harness import PIDMC, Command, example, pidmc, pretending, require, scratch

PUBLISHED_STATES = {5: 2_546_432, 6: 11_261_376, 7: 41_644_800}


def on(host: str) -> list[str]:
    return pretending(locks="granted", host=host)


def contest(command: Command, host: str, store: Path, seconds: float) -> tuple[bool, int]:
    """Runs the command for that long once it owns the store. Returns whether it ended, and the refusals."""
    refusals = 0
    words: Command = [*on(host), PIDMC, *command, "--memory", "96M", "--checkpoint-every", "200ms", "--quiet"]
    with subprocess.Popen([str(word) for word in words], stdout=subprocess.DEVNULL) as owner:
        while owner.poll() is None and not (any(store.glob(f"writers/{host},{owner.pid},*")) and
                                            (store / "manifest").exists()):
            time.sleep(0.01)
        end = time.monotonic() + seconds
        while owner.poll() is None and time.monotonic() < end:
            intruder = pidmc("resume", store, launcher=on("intruder"))
            refused = intruder.code == 4 and f"process {owner.pid} on {host}" in intruder.err
            require(refused or owner.wait(60) == 0, f"a second writer was not refused: {intruder.err}")
            refusals += refused
        owner.kill()
    require(owner.returncode in (0, -9), f"the owner ended with exit code {owner.returncode}")
    return owner.returncode == 0, refusals


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, choices=PUBLISHED_STATES, default=7)
    parser.add_argument("--seconds", type=float, default=4, help="between kills")
    options = parser.parse_args()
    with scratch() as folder:
        store = folder / "store"
        command: Command = ["explore", *example("kanban", N=options.size), "--store", store]
        kills = refusals = 0
        while True:
            ended, refused = contest(command, f"node{kills // 3}", store, options.seconds)
            refusals += refused
            if ended:
                break
            kills += 1
            command = ["resume", store]
        states = pidmc("verify", store).result.get("indexed")
        require(states == PUBLISHED_STATES[options.size], f"the store holds {states} states")
    print(f"{states:,} states after {kills} kills, {kills // 3} changes of host and {refusals} refused writers")


if __name__ == "__main__":
    main()
