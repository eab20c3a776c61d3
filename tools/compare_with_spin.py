#!/usr/bin/env python3
"""Compares pidmc with Spin on Promela files: the number of states, assertions, end states, formulas and claims."""

import argparse
from collections import Counter
from pathlib import Path

from harness import PIDMC, run, scratch
from spin_reference import Spin, disagreements


def outcome(model: Path, seconds: float) -> tuple[str, str]:
    with scratch() as folder:
        spin = Spin(model, folder, seconds)
        theirs = spin.safety()
        if theirs.states is not None and all(theirs.verdicts.values()):
            claims = {name: ["-a", "-N", name] for name in spin.formulas}
            theirs.verdicts |= spin.cycles(claims | ({"never": ["-a", "-N", "never_0"]} if spin.has_claim else {}))
    if theirs.refusal:
        return "not accepted by Spin", ""
    read = run([PIDMC, "lint", model])
    if read.code != 0:
        return "has embedded C" if "embedded C" in read.err else "DIFFERENT", read.err.splitlines()[-3:][0]
    if theirs.states is None:
        return "read; too large for Spin in the time, or in error", ""
    faults = disagreements(model, theirs)
    return "DIFFERENT" if faults else "the same", "; ".join(faults)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="+", type=Path)
    parser.add_argument("--seconds", type=float, default=5, help="for each of Spin's searches")
    options = parser.parse_args()
    tally: Counter[str] = Counter()
    for model in options.models:
        kind, detail = outcome(model, options.seconds)
        tally[kind] += 1
        if detail:
            print(f"{model}: {kind}: {detail}", flush=True)
    for kind, count in tally.most_common():
        print(f"{count:5} {kind}")
    raise SystemExit(1 if tally["DIFFERENT"] else 0)


if __name__ == "__main__":
    main()
