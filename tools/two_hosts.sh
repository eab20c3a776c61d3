#!/usr/bin/env bash
# Runs two ranks over TCP between two network namespaces, each seeing a store directory of its own; stops them,
# resumes them and compares the result with one process's. Needs root, iproute2 and util-linux.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$(mktemp -d /var/tmp/pidmc-hosts-XXXXXX)
name=pidmc$$
trap 'ip netns del "$name-1"; ip netns del "$name-2"; rm -rf "$work"' EXIT

ip netns add "$name-1"
ip netns add "$name-2"
ip link add wire netns "$name-1" type veth peer name wire netns "$name-2"
for host in 1 2; do
  ip -n "$name-$host" address add "10.77.0.$host/24" dev wire
  ip -n "$name-$host" link set wire up
  ip -n "$name-$host" link set lo up
  mkdir -p "$work/disk-$host" "$work/local"
done

# Stands in for ssh: gives the host its network, its name and its own disk.
cat >"$work/enter" <<END
#!/bin/sh
host=\${1##*.}
shift
exec ip netns exec "$name-\$host" unshare --uts --mount sh -c \\
  "hostname host\$host && mount --bind $work/disk-\$host $work/local && \$*"
END
chmod +x "$work/enter"

on_both() {
  "$work/enter" 10.77.0.1 mpirun --allow-run-as-root --host 10.77.0.1,10.77.0.2 --bind-to none -np 2 \
    --mca plm_rsh_agent "$work/enter" --mca pml ob1 --mca btl tcp,self --mca btl_tcp_if_include wire \
    --mca oob_tcp_if_include wire "$PWD/build/pidmc" "$@" --threads 1
}
figures() { grep -E '^(status|states|edges|depth|all_failed )'; }

model=(check "$PWD/examples/server.tnet" -D CONNECTIONS=7)
on_both "${model[@]}" --store "$work/local/run" --max-states 50000 >/dev/null 2>&1 || echo "stopped with exit code $?"
on_both resume "$work/local/run" | figures | tee "$work/cluster"
build/pidmc "${model[@]}" | figures | diff - "$work/cluster"
(cd "$work" && ls -d disk-*/run/*)
echo "Two hosts agree with one process."
