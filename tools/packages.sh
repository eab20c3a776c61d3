#!/usr/bin/env bash
# Usage: packages.sh GROUP...   Installs the Debian packages of those groups that are missing.
set -euo pipefail

declare -A groups=(
  [build]="g++ cmake ninja-build librocksdb-dev libcereal-dev libcli11-dev libpugixml-dev libfmt-dev
           nlohmann-json3-dev libxxhash-dev zlib1g-dev libopenmpi-dev openmpi-bin"
  [test]="libgtest-dev libgmock-dev python3 chromium dpkg-dev file"
  [lint]="clang-format clang-tidy-16 shellcheck flake8 mypy"
  [benchmark]="python3 spin rumur"
)

missing=()
for group in "$@"; do
  for package in ${groups[$group]}; do
    dpkg-query --show --showformat '${db:Status-Status}' "$package" 2>/dev/null | grep -qx installed ||
      missing+=("$package")
  done
done
if ((${#missing[@]} == 0)); then exit 0; fi

if ! command -v apt-get >/dev/null; then
  echo "This is not Debian, so make sure that the equivalents of these are installed: ${missing[*]}" >&2
  exit 0
fi
as_root=()
if ((EUID != 0)); then as_root=(sudo); fi
echo "Installing ${missing[*]}"
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes --no-install-recommends "${missing[@]}"
