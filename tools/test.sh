#!/usr/bin/env bash
# Installs what is missing, builds everything and runs the tests. Arguments go to ctest.
set -euo pipefail
cd "$(dirname "$0")/.."
tools/packages.sh build test
tools/build.sh build all -DPIDMC_TESTS=ON -DPIDMC_WERROR="${CI:-OFF}"
ctest --test-dir build --output-on-failure --no-tests=error --parallel "$(nproc)" "$@"
