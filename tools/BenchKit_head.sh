#!/usr/bin/env bash
# The entry point of the Model Checking Contest. It is run in an instance's folder, with the examination in
# BK_EXAMINATION, and the limits in BK_TIME_CONFINEMENT (seconds) and BK_MEMORY_CONFINEMENT (MiB).
set -euo pipefail

pidmc=${PIDMC:-$(dirname "$0")/../build/pidmc}
[[ -x $pidmc ]] || pidmc=pidmc
# The margins are for printing, and for the rest of the machine.
limits=(--time-limit "$((${BK_TIME_CONFINEMENT:-3600} * 950))ms" --memory "$((${BK_MEMORY_CONFINEMENT:-16384} * 7 / 8))M")

case ${BK_EXAMINATION:-} in
  StateSpace) question=(explore) ;;
  ReachabilityDeadlock | OneSafe | QuasiLiveness | StableMarking | Liveness)
    question=(decide --examination "$BK_EXAMINATION") ;;
  UpperBounds | Reachability[CF]* | [CL]TL[CF]*) question=(decide --properties "$BK_EXAMINATION.xml") ;;
  *) echo DO_NOT_COMPETE && exit 0 ;;
esac

# A run that is cut short keeps its store, which nobody will resume.
store=$(mktemp -d "${TMPDIR:-/var/tmp}/pidmc-XXXXXX")
trap 'rm -rf "$store"' EXIT
# The exit code tells of verdicts, which the contest reads from the lines.
"$pidmc" "${question[@]}" model.pnml --mcc --quiet "${limits[@]}" --store "$store" || true
