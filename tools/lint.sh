#!/usr/bin/env bash
# Checks the format and runs the linters. It needs the configured build that test.sh leaves.
set -euo pipefail
cd "$(dirname "$0")/.."
tools/packages.sh lint

sources() { find .ci src storage formats tools tests -type f -name "$1" -print0; }

sources '*.[ch]pp' | xargs -0 clang-format --dry-run --Werror
sources '*.sh' | xargs -0 shellcheck .ci/run tools/install/pidmc.bash
flake8 tools tests
mypy --strict --cache-dir build/mypy tools

tidy=(clang-tidy-16 --quiet --extra-arg=-Wno-unknown-warning-option --extra-arg=-Wthread-safety)
grep -oP '"file": "\K[^"]+' build/compile_commands.json | xargs -d '\n' -P "$(nproc)" -n 1 "${tidy[@]}" -p build \
  --config-file=.clang-tidy
# These are not part of the ordinary build.
includes=(-Isrc/api/include)
for root in build/include/*; do includes+=("-I$root"); done
printf '#include "%s"\n' "$PWD"/tests/api/consumer/main.cpp >build/outside.cpp
for fuzzer in tests/fuzz/*.cpp; do
  printf '#define LLVMFuzzerTestOneInput %s\n#include "%s"\n#undef LLVMFuzzerTestOneInput\n' \
    "$(basename "$fuzzer" .cpp)" "$PWD/$fuzzer"
done >>build/outside.cpp
"${tidy[@]}" --config-file=.clang-tidy build/outside.cpp -- -std=c++20 -Wall -Wextra -Wno-missing-field-initializers \
  "${includes[@]}"
