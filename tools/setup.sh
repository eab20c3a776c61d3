#!/usr/bin/env bash
# Installs what is missing, builds build/pidmc and explores the server example.
set -euo pipefail
cd "$(dirname "$0")/.."
tools/packages.sh build
tools/build.sh build all -DPIDMC_TESTS=OFF
build/pidmc explore examples/server.tnet
