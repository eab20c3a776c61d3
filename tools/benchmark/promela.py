"""Promela files as they are, in Spin and in pidmc."""

from collections.abc import Callable, Sequence
from pathlib import Path

from benchmark.peers import build, number_before
from harness import Run, require, run

# Of the BEEM database (Radek Pelánek, 2007), each with a million states or more in Spin.
BEEM = ["adding.6", "at.4", "brp.3", "cambridge.4", "elevator2.3", "fischer.6", "iprotocol.4", "leader_filters.5",
        "msmie.4", "szymanski.4"]
TOO_LARGE_FOR_SPIN = "elevator.4"


def compile_pan(model: Path, folder: Path, *defines: str, name: str = "pan", macros: Sequence[str] = ()) -> None:
    """`macros` are the model's, and `defines` pan's."""
    build(["spin", *macros, "-a", model], folder)
    build(["cc", "-O2", "-w", "-DSAFETY", "-DNOCLAIM", *defines, "-o", name, "pan.c"], folder)


def sized_pan(model: Path, folder: Path, *defines: str, name: str = "pan",
              macros: Sequence[str] = ()) -> tuple[Callable[[], Run], int]:
    """A run with its table and its stack sized by a first one, and the number of its states."""
    compile_pan(model, folder, *defines, name=name, macros=macros)
    first = run([f"./{name}", "-E", "-n", "-m20000000", "-w25"], cwd=folder)
    require("errors: 0" in first.out and "too small" not in first.out, first.out[-2000:])
    states = number_before("states, stored", first.out)
    depth = number_before("errors:", first.out)
    return lambda: run([f"./{name}", "-E", "-n", f"-m{depth + 10}", f"-w{states.bit_length()}"], cwd=folder), states


def states_within(model: Path, folder: Path, mebibytes: int, search: str) -> tuple[int, bool]:
    """How far Spin gets with its reduction and compression, and whether it finishes."""
    compile_pan(model, folder, "-DCOLLAPSE", search, f"-DMEMLIM={mebibytes}")
    done = run(["./pan", "-E", "-n", "-m100000", "-w23"], cwd=folder)
    return number_before("states, stored", done.out), "MEMLIM" not in done.out
