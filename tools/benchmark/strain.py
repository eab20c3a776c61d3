"""Small models whose cost hangs on one number, each with a command that has once grown faster than that."""

from collections.abc import Callable
from dataclasses import dataclass

from benchmark.large_inputs import GROWING


def long_step(rounds: int) -> str:
    return f"int x; init {{ int i; d_step {{ for (i : 1 .. {rounds}) {{ x = (x + i) % 7 }} }}; assert(x == 9) }}"


def many_threads(count: int) -> str:
    return ("var held: bool; process C() { loop { want: atomic { await !held; held = true; } crit: held = false; } }"
            f"init C() * {count}; strong fair process C; ltl served: forall c in C: G (c@want -> F c@crit);")


def wide_choice(values: int) -> str:
    return f"var x: int; var y: bool; process P() {{ choose x in 1..{values}; y = true; }} init P();"


@dataclass
class Strain:
    name: str
    size: int
    text: Callable[[int], str]
    command: list[str]
    job: int = 10  # how many times as large the job is at ten times the size
    code: int = 0


STRAINS = [
    Strain("Places of a ring, stored", 2_000, GROWING[0].text, ["explore"], 100),  # Its keys grow too.
    Strain("Places of a ring, QuasiLiveness", 2_000, GROWING[0].text, ["check", "--examination", "QuasiLiveness"], 100),
    Strain("Values of a choice", 30_000, wide_choice, ["explore"]),
    Strain("Threads under strong fairness", 200, many_threads, ["check"], 100),  # Each edge renames them all.
    Strain("Rounds of a step in a trace", 90_000, long_step, ["check", "--memory", "256M"], code=1),
]
