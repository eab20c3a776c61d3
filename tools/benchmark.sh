#!/usr/bin/env bash
# Installs Spin and Rumur, builds, and runs the benchmarks. See --help for the suites.
set -euo pipefail
root=$(dirname "$0")/..
"$root/tools/packages.sh" build benchmark
"$root/tools/build.sh" build pidmc -DPIDMC_TESTS=OFF >&2
"$root/tools/build.sh" build pidmc_successors >&2
"$root/tools/run_benchmarks.py" "$@"
