#!/usr/bin/env bash
# Usage: build.sh DIRECTORY TARGET [CMAKE_OPTION...]
set -euo pipefail
cd "$(dirname "$0")/.."
directory=$1 target=$2
shift 2
generator=()
if [[ ! -e $directory/CMakeCache.txt ]]; then generator=(-G Ninja); fi
cmake -S . -B "$directory" "${generator[@]}" --log-level=WARNING "$@"
cmake --build "$directory" --target "$target" --parallel "$(nproc)"
