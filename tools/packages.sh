#!/usr/bin/env bash
# Usage: packages.sh GROUP...   Installs the Debian packages of those groups that are missing. On a system without
# apt it lists what they are.
set -euo pipefail

# Each line: a group, Debian's packages, and what they provide.
needs="build|g++|a C++20 compiler: GCC 12 or Clang 16, or later
build|cmake ninja-build|CMake 3.22 or later, and Ninja
build|librocksdb-dev|RocksDB 7.8 to 11, as a shared library with LZ4, and its headers
build|libcereal-dev libcli11-dev nlohmann-json3-dev libxxhash-dev|the headers of Cereal, CLI11, nlohmann-json and xxHash
build|libicu-dev libpugixml-dev libfmt-dev zlib1g-dev|ICU, pugixml, fmt and zlib, with their headers
build|cpp|GCC's C preprocessor, at run time, only for Promela
build|libasmjit-dev|asmjit, only to run models as native x86-64 code
build|libz3-dev|Z3, only for the proofs of decide
build|libopenmpi-dev openmpi-bin|Open MPI, only to run on several hosts
test|libgtest-dev libgmock-dev python3|GoogleTest with GoogleMock, and Python 3.11 or later
test|spin|Spin, only to compare verdicts with
test|chromium dpkg-dev file|Chromium, dpkg and file, only for the tests of reports and of the .deb
lint|clang-format clang-tidy-16 shellcheck flake8 mypy|clang-format 14, clang-tidy 16, ShellCheck, flake8 and mypy
clang|clang-19|Clang 16 or later
benchmark|python3 spin rumur|Python 3.11 or later, Spin and Rumur"

missing=() described=()
while IFS='|' read -r group packages description; do
  if [[ " $* " != *" $group "* ]]; then continue; fi
  described+=("$description (Debian: $packages)")
  for package in $packages; do
    [[ $(dpkg-query --show --showformat '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
      missing+=("$package")
  done
done <<<"$needs"
if ((${#missing[@]} == 0)); then exit 0; fi

if ! command -v apt-get >/dev/null; then
  echo "There is no apt here, so nothing is installed for you. pidmc needs:" >&2
  printf '  - %s\n' "${described[@]}" >&2
  echo "If they are in a prefix of their own, such as a conda environment, name it in CMAKE_PREFIX_PATH." >&2
  exit 0
fi
as_root=()
if ((EUID != 0)); then as_root=(sudo); fi
echo "Installing ${missing[*]}"
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes --no-install-recommends "${missing[@]}"
