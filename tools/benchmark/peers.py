"""Gives a place/transition net to Spin and to Rumur, and runs them. Their compile time is left out."""

import re
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from harness import PIDMC, Command, Run, pidmc, require, run

COMPILE = ["cc", "-O3", "-march=native", "-w"]


@dataclass
class Net:
    names: list[str]
    initial: list[int]
    bounds: list[int]
    takes: list[dict[int, int]]
    gives: list[dict[int, int]]
    states: int
    edges: int


@dataclass
class Outcome:
    states: int
    edges: int
    measured: Run


def read_net(model: Command, folder: Path) -> Net:
    """Reads the net through pidmc, which also finds the exact bound of every place."""
    plain = folder / "plain.pnml"
    build([PIDMC, "convert", *model, "-o", plain], folder)
    root = ElementTree.parse(plain).getroot()
    places = root.findall(".//{*}place")
    place_of = {place.attrib["id"]: index for index, place in enumerate(places)}
    number_of = {node.attrib["id"]: index for index, node in enumerate(root.findall(".//{*}transition"))}
    takes: list[dict[int, int]] = [{} for _ in number_of]
    gives: list[dict[int, int]] = [{} for _ in number_of]
    for arc in root.findall(".//{*}arc"):
        source, target = arc.attrib["source"], arc.attrib["target"]
        side, place = (takes[number_of[target]], source) if source in place_of else (
            gives[number_of[source]], target)
        side[place_of[place]] = side.get(place_of[place], 0) + int(arc.findtext("{*}inscription/{*}text", "1"))
    bounds = [word for name in place_of for word in ("--bound", f'count("{name}")')]
    result = pidmc("check", plain, *bounds).result
    return Net([place.findtext("{*}name/{*}text", place.attrib["id"]) for place in places],
               [int(place.findtext("{*}initialMarking/{*}text", "0")) for place in places],
               [max(1, entry["value"]) for entry in result["properties"]], takes, gives,
               result["states"], result["edges"])


def rules(net: Net, conjunction: str, assign: str) -> list[tuple[str, str]]:
    """A guard and an effect for each transition."""
    result = []
    for taken, given in zip(net.takes, net.gives):
        guard = conjunction.join(f"p{place} >= {weight}" for place, weight in taken.items()) or "true"
        changes = {place: given.get(place, 0) - taken.get(place, 0) for place in {*taken, *given}}
        effect = " ".join(f"p{place} {assign} p{place} {'+' if change > 0 else '-'} {abs(change)};"
                          for place, change in sorted(changes.items()) if change)
        result.append((guard, effect))
    return result


def number_before(pattern: str, text: str) -> int:
    match = re.search(r"([\d.e+]+),? " + pattern, text)
    if match is None:
        raise SystemExit(f"FAILED: no '{pattern}' in:\n{text[-2000:]}")
    return int(float(match.group(1)))


def build(command: Command, folder: Path) -> None:
    built = run(command, cwd=folder)
    require(built.code == 0, f"{command[0]}: {built.out}{built.err}")


def spin(net: Net, folder: Path, ltl: str | None = None) -> Outcome:
    """The faster of depth-first and breadth-first search. An LTL formula names places as p0, p1, ..."""
    lines = [f"unsigned p{index} : {bound.bit_length()} = {net.initial[index]};"
             for index, bound in enumerate(net.bounds)]
    lines += ["active proctype net() {", "do"]
    lines += [f":: d_step {{ {guard} -> {effect or 'skip'} }}" for guard, effect in rules(net, " && ", "=")]
    lines += ["od", "}", f"ltl goal {{ {ltl} }}" if ltl else ""]
    (folder / "net.pml").write_text("\n".join(lines))
    build(["spin", "-a", "-o2", "net.pml"], folder)
    outcomes = []
    for mode in [["-DNOFAIR"]] if ltl else [["-DSAFETY", "-DNOCOMP", "-DSFH"], ["-DSAFETY", "-DBFS"]]:
        build([*COMPILE, "-O2", "-DNOREDUCE", "-DNOBOUNDCHECK", "-DMEMLIM=20000", *mode, "-o", "pan", "pan.c"],
              folder)
        depth = [] if "-DBFS" in mode else [f"-m{net.states * (4 if ltl else 1) + 10}"]
        table = f"-w{net.states.bit_length() + 1}"
        measured = run(["./pan", "-a" if ltl else "-E", "-n", table, *depth], cwd=folder)
        require("errors: 0" in measured.out and "too small" not in measured.out, measured.out[-2000:])
        outcomes.append(Outcome(number_before("states, stored", measured.out),
                                number_before("transitions", measured.out) - 1, measured))
    return min(outcomes, key=lambda outcome: outcome.measured.seconds)


def rumur_on(model: Path, folder: Path, options: Command, time_limit: float | None = None) -> Outcome | None:
    """Nothing if the time runs out."""
    build(["rumur", "--threads", "2", "--deadlock-detection", "off", "--counterexample-trace", "off", *options,
           "--output", "checker.c", model], folder)
    build([*COMPILE, "-mcx16", "-o", "checker", "checker.c", "-lpthread"], folder)
    measured = run(["./checker"], cwd=folder, kill_after=time_limit)
    if measured.code < 0 and time_limit is not None:
        return None
    summary = measured.out[measured.out.rfind("State Space Explored"):]
    return Outcome(number_before("states", summary), number_before("rules fired", summary), measured)


def rumur(net: Net, folder: Path) -> Outcome:
    lines = ["var", *(f"  p{index}: 0..{bound};" for index, bound in enumerate(net.bounds)), "startstate begin"]
    lines += [f"  p{index} := {tokens};" for index, tokens in enumerate(net.initial)]
    lines += ["end;", *(f"rule {guard} ==> begin {effect} end;" for guard, effect in rules(net, " & ", ":="))]
    (folder / "net.m").write_text("\n".join(lines))
    state_bytes = sum((bound + 1).bit_length() for bound in net.bounds) // 8 + 1
    outcome = rumur_on(folder / "net.m", folder, ["--set-capacity", 2 * net.states * max(8, state_bytes)])
    assert outcome is not None
    return outcome
