#!/usr/bin/env python3
"""Builds pidmc file by file against several versions of RocksDB, runs the storage tests on each build, and moves
a store between every two of them. Versions other than the system's come from conda-forge, through micromamba."""

import argparse
import itertools
import os
import shutil
import subprocess
from pathlib import Path

from harness import ROOT, Command, example, require, run, scratch

WORK = ROOT / "build-versions"
COMPILERS = {"gcc": ["gcc", "g++"], "clang": ["clang-19", "clang++-19"]}
STORAGE_TESTS = "^(Claim|Durability|FreeSpace|PagedArrays|StoreFormat|Threads|Tiers)"
# Each stop adds a sorted run to the index, and this many make RocksDB merge some.
STOPS = 24


def call(*command: str | int | Path) -> None:
    require(subprocess.call([str(word) for word in command]) == 0, " ".join(map(str, command)))


def prefix_of(version: str) -> Path:
    if version == "system":
        return Path("/usr")
    prefix = WORK / f"rocksdb-{version}"
    if not (prefix / "include/rocksdb").exists():
        require(shutil.which("micromamba") is not None, "install micromamba, or name only the version `system`")
        builds = "" if version == "8" else "=*default"  # Later versions also come with another allocator.
        call("micromamba", "create", "--quiet", "--yes", "--prefix", prefix, "--channel", "conda-forge",
             f"rocksdb={version}.*{builds}")
    return prefix


def build_and_test(compiler: str, version: str, quick: bool) -> Path:
    """One directory serves a compiler, since only `storage` is compiled again for another RocksDB."""
    directory = WORK / compiler
    c, cxx = (name if shutil.which(name) else name.split("-")[0] for name in COMPILERS[compiler])
    prefix = prefix_of(version)  # conda-forge's RocksDB needs the newer C++ library that comes with it.
    call(ROOT / "tools/build.sh", directory, "pidmc", f"-DCMAKE_C_COMPILER={c}", f"-DCMAKE_CXX_COMPILER={cxx}",
         "-URocksDB_*", f"-DRocksDB_ROOT={prefix}", f"-DCMAKE_EXE_LINKER_FLAGS=-L{prefix}/lib -Wl,-rpath,{prefix}/lib",
         f"-DCMAKE_UNITY_BUILD={'ON' if quick else 'OFF'}", "-DPIDMC_WERROR=ON", "-DPIDMC_MPI=OFF", "-Wno-dev",
         f"-DCMAKE_BUILD_TYPE={'None' if quick else 'Release'}")
    call("cmake", "--build", directory, "--target", "core_test")
    call("ctest", "--test-dir", directory, "--label-regex", "core", "--tests-regex", STORAGE_TESTS,
         "--output-on-failure", "--no-tests=error", "--parallel", os.cpu_count() or 1)
    return Path(shutil.copy(directory / "pidmc", WORK / f"pidmc-{compiler}-{version}"))


def move_store(first: Path, second: Path, store: Path) -> None:
    command: Command = ["explore", *example("counter", N=1000), "--store", store]
    for stop in range(3 * STOPS):
        program = second if stop // STOPS == 1 else first
        done = run([program, *command, "--max-depth", 10 * stop])
        require(done.code == 3, f"{program.name}, between {first.name} and {second.name}: {done.err}")
        command = ["resume", store]
    run([second, *command])
    for program in (first, second):
        done = run([program, "verify", store, "--deep", "--json"])
        require(done.result.get("indexed") == 1001, f"{program.name} after {second.name}: {done.err}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--versions", nargs="+", default=["system", "8", "9", "10", "11"])
    parser.add_argument("--compilers", nargs="+", choices=COMPILERS, default=list(COMPILERS))
    parser.add_argument("--beside", type=Path, nargs="*", default=[], help="other builds to move stores to and from")
    parser.add_argument("--quick", action="store_true", help="unoptimised, a folder at a time: hides missing includes")
    options = parser.parse_args()
    call(ROOT / "tools/packages.sh", "build", "test", "clang")
    builds = {version: build_and_test(compiler, version, options.quick)
              for compiler in options.compilers for version in options.versions}
    pairs = list(itertools.permutations([*builds.values(), *options.beside], 2))
    for first, second in pairs:
        with scratch() as folder:
            move_store(first, second, folder / "store")
    print(f"The storage tests pass with RocksDB {', '.join(options.versions)} under {', '.join(options.compilers)}, "
          f"and stores moved between {len(pairs)} ordered pairs of builds")


if __name__ == "__main__":
    main()
