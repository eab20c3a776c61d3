#!/usr/bin/env python3
"""Runs benchmark suites on build/pidmc. tools/benchmark.sh installs the peers and builds first."""

import argparse
from pathlib import Path

from benchmark.suites import Suites
from harness import scratch

USUAL = ["algorithms", "promela", "reduced", "peers", "cores", "symmetry", "successors", "capped", "cold",
         "resuming", "tracing", "linking", "shapes", "ltl", "fairness", "mpi", "colours", "reading", "growth"]
LONG = ["beyond", "billions", "threaded"]


def main() -> None:
    listing = "\n".join(f"  {name:<11} {getattr(Suites, name).__doc__}" for name in USUAL + LONG)
    parser = argparse.ArgumentParser(description=__doc__, epilog="suites:\n" + listing,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("suites", nargs="*", default=USUAL, help=f"default: all but {', '.join(LONG)}")
    parser.add_argument("--nets", type=Path, help="a folder of Model Checking Contest instances")
    parser.add_argument("--beem", type=Path, help="a folder of the BEEM database's Promela models")
    options = parser.parse_args()
    for name in options.suites:
        if name not in USUAL + LONG:
            parser.error(f"there is no suite '{name}'")
    for name in options.suites:
        print(f"\n{name}: {getattr(Suites, name).__doc__}\n", flush=True)
        with scratch() as folder:
            getattr(Suites(options.nets, options.beem, folder), name)()


if __name__ == "__main__":
    main()
