"""Asks Spin and pidmc the same of a Promela model."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from harness import Command, Run, pidmc, run

EXACT = ["spin", "-o1", "-o2", "-o3", "-a"]
COMPILE = ["cc", "-w", "-DNOREDUCE", "-DVECTORSZ=4096", "-DMEMLIM=2000", "-DNFAIR=8", "-o", "pan", "pan.c"]
# What pan reports for a property. Any other report is an error in the model.
REPORTS = {"assertions": "assertion violated", "never_stuck": "invalid end state"}


@dataclass
class Answers:
    """`states` is missing where the search was cut short, or the model has an error."""
    states: int | None = None
    verdicts: dict[str, bool] = field(default_factory=dict)
    refusal: str = ""
    ended: set[str] = field(default_factory=set)  # The formulas whose counterexample ends in a deadlock.


class Spin:
    def __init__(self, model: Path, folder: Path, seconds: float) -> None:
        self.folder = folder
        self.seconds = seconds
        (folder / "pan.c").unlink(missing_ok=True)
        made = run([*EXACT, model.resolve()], cwd=folder, kill_after=60)
        self.accepts = made.code == 0 and (folder / "pan.c").exists()
        self.has_claim = self.accepts and "never_0" in (folder / "pan.c").read_text(errors="replace")
        self.formulas = re.findall(r"^ltl (\w+):", made.out, re.MULTILINE)

    def build(self, *defines: str) -> bool:
        return run([*COMPILE, *defines], cwd=self.folder).code == 0

    def search(self, *flags: str) -> Run | None:
        done = run(["./pan", "-n", "-m400000", "-w20", *flags], cwd=self.folder, kill_after=self.seconds)
        return None if done.code < 0 or "too small" in done.out or "MEMLIM" in done.out else done

    def safety(self) -> Answers:
        if not self.accepts or not self.build("-DSAFETY", "-DNOCLAIM"):
            return Answers(refusal="Spin refuses it")
        done = self.search("-c0")
        if done and "error: proctype" in done.out:
            return Answers(refusal="pan refuses it")
        reports = re.findall(r"^pan:\d+: (.*)", done.out, re.MULTILINE) if done else []
        if done is None or "not completed" in done.out or any(
                "array index" in report or not report.startswith(tuple(REPORTS.values())) for report in reports):
            return Answers()
        stored = re.search(r"([\d.e+]+) states, stored", done.out)
        # With -c0 it stops telling of an error that it has met before, but not of the first.
        return Answers(int(float(stored.group(1))) if stored else None,
                       {name: not any(report.startswith(text) for report in reports) for name, text in REPORTS.items()})

    def cycles(self, searches: dict[str, list[str]], *defines: str) -> dict[str, bool]:
        """Whether each search finds nothing, with the model's assertions and end states left aside."""
        if not searches or not self.build(*defines):
            return {}
        runs = {name: self.search(*flags) for name, flags in searches.items()}
        return {name: "errors: 0" in done.out for name, done in runs.items() if done and "errors:" in done.out}


def ask_pidmc(command: str, model: Path, *options: str | int) -> Answers:
    arguments: Command = [command, model, "--quiet", *options]
    done = pidmc(*arguments)
    if done.code == 2:
        return Answers(refusal=done.err.splitlines()[0])
    result = done.result
    verdicts = {entry["name"]: entry["verdict"] == "true" for entry in result["properties"]
                if entry["verdict"] != "unknown"}
    return Answers(result["states"] if result["status"] == "complete" else None, verdicts,
                   ended={entry["name"] for entry in result["properties"]
                          if entry.get("loop_start", -1) == entry.get("trace_length")})


def disagreements(model: Path, theirs: Answers, *options: str) -> list[str]:
    """Of the count without a reduction, and of the verdicts with and without each, and by `decide`."""
    faults = []
    if theirs.states is not None:
        ours = ask_pidmc("explore", model, "--reduction", "none", "--time-limit", "60s")
        if ours.refusal or ours.states != theirs.states:
            return [ours.refusal or f"{ours.states} states, and Spin has {theirs.states}"]
    ways = ("check --reduction none", "check", "check --partial-order", "decide")
    for way in ways if theirs.verdicts else ():
        command, *flags = way.split()
        ours = ask_pidmc(command, model, *flags, "--time-limit", "120s", *options)
        # With -f, pan overlooks some violations that end in a deadlock.
        overlooked = ours.ended if "--weak-fairness" in options else set()
        if "--partial-order" in flags:
            overlooked |= theirs.verdicts.keys() - ours.verdicts.keys()
        faults += [f"{name} is not {verdict} under {way} {' '.join(options)}"
                   for name, verdict in theirs.verdicts.items()
                   if ours.verdicts.get(name) != verdict and name not in overlooked]
    return faults
