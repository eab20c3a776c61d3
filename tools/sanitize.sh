#!/usr/bin/env bash
# Usage: sanitize.sh address|thread
# Runs the core tests under AddressSanitizer and UBSan, or the threaded ones under ThreadSanitizer.
set -euo pipefail
cd "$(dirname "$0")/.."
# These repeat the same code a thousand times, or spend their time in a brute-force reference, which finds nothing new.
repetitive='ACrashAtAny|AFailedWrite|KnownVerdicts|Programs.(ALoop|Figures|NoReduction)'
repetitive+='|InterpreterOn(Programs|EveryModel)|BruteForce|Methods.Agree.*(Colours|Programs)|Structure.*TheSameGoals|FromAnyStop'
case ${1:-} in
  address) sanitizers=address,undefined tests=(--exclude-regex "$repetitive") ;;
  thread) sanitizers=thread tests=(--tests-regex '^Threads') ;;
  *) echo "usage: $0 address|thread" >&2 && exit 2 ;;
esac
tools/packages.sh build test
tools/build.sh "build-$1" core_test -DPIDMC_SANITIZE="$sanitizers" -DPIDMC_MPI=OFF
export TSAN_OPTIONS="suppressions=$PWD/tests/support/tsan.suppressions halt_on_error=1"
# Without address randomisation, since GCC 12's sanitizers cannot cope with that of recent kernels.
setarch --addr-no-randomize ctest --test-dir "build-$1" --label-regex core --output-on-failure --no-tests=error \
  --parallel "$(nproc)" "${tests[@]}"
