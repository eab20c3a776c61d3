#!/usr/bin/env python3
"""Compares pidmc with the published answers of Model Checking Contest instances.

The folder holds answers.csv and, for each instance, model.pnml and any <Examination>.xml with its
<Examination>.expected.
"""

import argparse
import csv
import sys
from collections import Counter
from pathlib import Path
from typing import Any

from harness import pidmc, scratch

SKIPPED = 77
FIGURES = {"states": "states", "edges": "edges", "max_in_place": "max_tokens_in_place",
           "max_per_marking": "max_tokens_in_marking"}
EXAMINATIONS = {"deadlock": "ReachabilityDeadlock", "one_safe": "OneSafe", "quasi_liveness": "QuasiLiveness",
                "stable_marking": "StableMarking", "liveness": "Liveness"}
METHODS = ["invariants", "walk", "guided-walk", "lasso", "local-ctl", "state-equation", "traps", "stubborn",
           "best-first"]


def is_temporal(examination: str) -> bool:
    return examination.startswith(("LTL", "CTL", "Liveness"))


def questions(folder: Path, row: dict[str, str], temporal: bool) -> tuple[list[str | Path], dict[str, tuple[str, str]]]:
    """The arguments that ask everything, and the examination and the answer of each formula."""
    expected = {}
    arguments: list[str | Path] = []
    for column, name in EXAMINATIONS.items():
        if row[column] and (temporal or not is_temporal(name)):
            expected[name] = (name, row[column])
            arguments += ["--examination", name]
    for answers in sorted(folder.glob("*.expected")):
        if temporal or not is_temporal(answers.stem):
            arguments += ["--properties", answers.with_suffix(".xml")]
            for line in answers.read_text().splitlines():
                name, answer = line.split()
                expected[name] = (answers.stem, answer)
    return arguments, expected


def answers_in(result: Any) -> dict[str, str]:
    return {entry["name"]: str(entry.get("value", entry["verdict"])).upper() for entry in result["properties"]}


def check_methods(folder: Path, row: dict[str, str], time: str, tally: Counter[str]) -> list[str]:
    """Asks each method alone, and returns the answers that differ. It need not answer."""
    arguments, expected = questions(folder, row, True)
    faults = []
    for method in [*METHODS, "--partial-order"]:
        way = ["decide", "--methods", method] if method in METHODS else ["check", method]
        with scratch() as store:
            done = pidmc(*way, folder / "model.pnml", *arguments, "--time-limit", time, "--store", store)
        if done.code not in (0, 1, 3, 5):
            faults.append(f"{method} ended with {done.code}: {done.err}")
            continue
        found = {name: answer for name, answer in answers_in(done.result).items() if answer != "UNKNOWN"}
        tally[method] += len(found)
        faults += [f"{name} is {found[name]} by {method}, not {answer}"
                   for name, (_, answer) in expected.items() if found.get(name, answer) != answer]
    return faults


def check_instance(folder: Path, row: dict[str, str], temporal: bool, tally: Counter[str]) -> list[str]:
    """Asks everything in one run, and returns the answers that differ."""
    arguments, expected = questions(folder, row, temporal)
    # A bound is known only once every state has been seen, so this keeps the run from ending early.
    result = pidmc("check", folder / "model.pnml", "--bound", "0", *arguments).result
    if result["status"] != "complete":
        return [f"status {result['status']} {result.get('error', '')}"]
    found = answers_in(result)
    for column, field in FIGURES.items():
        expected[field] = ("StateSpace", row[column])
        found[field] = str(result[field])
    tally.update(examination for examination, _ in expected.values())
    print(f"{folder.name}: {result['states']} states, {len(expected)} answers, {result['seconds']:.1f} s")
    return [f"{name} is {found.get(name)}, not {answer}"
            for name, (_, answer) in expected.items() if found.get(name) != answer]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--min-states", type=int, default=0)
    parser.add_argument("--max-states", type=int, default=20_000_000)
    parser.add_argument("--max-temporal-states", type=int, default=5_000_000)
    parser.add_argument("--methods", metavar="TIME", help="ask each method of decide instead, for this long")
    options = parser.parse_args()
    if not (options.folder / "answers.csv").exists():
        print(f"skipped: {options.folder} has no answers.csv")
        return SKIPPED

    tally: Counter[str] = Counter()
    instances = wrong = 0
    with open(options.folder / "answers.csv") as answers:
        for row in csv.DictReader(answers):
            states = int(row["states"]) if row["states"].isdigit() else None
            if states is None or not options.min_states <= states <= options.max_states:
                continue
            instances += 1
            folder = options.folder / row["instance"]
            for fault in (check_methods(folder, row, options.methods, tally) if options.methods else
                          check_instance(folder, row, states <= options.max_temporal_states, tally)):
                print(f"WRONG {row['instance']}: {fault}")
                wrong += 1
            sys.stdout.flush()
    print(f"{instances} instances, {sum(tally.values())} answers, {wrong} wrong: {dict(tally)}")
    return 1 if wrong or not tally.total() else 0


if __name__ == "__main__":
    sys.exit(main())
