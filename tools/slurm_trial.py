#!/usr/bin/env python3
"""Starts a Slurm of its own on this host, runs the manual's batch script under it, and tries srun with and without
PMIx. Needs root, and Debian's slurm-wlm and munge."""

import os
import re
import socket
import subprocess
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from harness import PIDMC, Command, example, pidmc, require, run, scratch, slurm_script

CONFIGURATION = """ClusterName=trial
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
SlurmUser=root
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/controller.pid
SlurmdPidFile={folder}/node.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
ReturnToService=2
NodeName={host} NodeAddr=127.0.0.1 CPUs=2
PartitionName=main Nodes={host} Default=YES State=UP
"""


def wait_until(condition: Callable[[], bool], what: str) -> None:
    deadline = time.monotonic() + 300
    while not condition():
        require(time.monotonic() < deadline, f"gave up waiting for {what}")
        time.sleep(0.2)


def queue_is_empty() -> bool:
    return run(["squeue", "--noheader"]).out == ""


def start_slurm(folder: Path, daemons: ExitStack) -> None:
    def start(*command: str | Path) -> None:
        daemon = daemons.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
        daemons.callback(daemon.terminate)

    (folder / "slurm.conf").write_text(CONFIGURATION.format(host=socket.gethostname().split(".")[0], folder=folder))
    (folder / "munge.key").write_bytes(os.urandom(128))
    os.environ["SLURM_CONF"] = str(folder / "slurm.conf")
    start("munged", "--foreground", "--force", *(f"--{option}={folder}/munge.{name}" for option, name in [
        ("socket", "socket"), ("key-file", "key"), ("pid-file", "pid"), ("seed-file", "seed")]))
    wait_until((folder / "munge.socket").exists, "munge")
    start("slurmctld", "-D")
    start("slurmd", "-D")
    wait_until(lambda: "idle" in run(["sinfo"]).out, "the node")
    daemons.callback(wait_until, queue_is_empty, "the cancelled jobs")
    daemons.callback(run, ["scancel", "--partition=main"])


def try_batch_script(folder: Path) -> None:
    text = Path(example("kanban")[0]).read_text().replace("const N = 2", "const N = 7")
    (folder / "model.tnet").write_text(text + "invariant early: count(free1) > 4; invariant late: count(free1) <= 7;")
    # Only the sizes differ from the manual's.
    script = re.sub("#SBATCH .*", "#SBATCH --ntasks=2", slurm_script())
    (folder / "job.sh").write_text(re.sub("--threads .*", "--threads 1 --memory 1G --time-limit 3s", script))
    require(run(["sbatch", "job.sh"], cwd=folder).code == 0, "sbatch failed")
    wait_until(queue_is_empty, "the jobs")
    result = pidmc("info", folder / "run1").result
    verdicts = [entry["verdict"] for entry in result["properties"]]
    require((result["states"], result["ranks"], verdicts[-2:]) == (41_644_800, 2, ["false", "true"]), str(result))
    print(f"The script finished the run in {len(list(folder.glob('slurm-*.out')))} jobs, one property false throughout")


def try_srun() -> None:
    job: Command = ["explore", *example("server")]
    joined = pidmc(*job, launcher=["srun", "--ntasks=2", "--mpi=pmix"], kill_after=120)
    require(len(joined.result["states_by_rank"]) == 2, f"srun --mpi=pmix: {joined.err}")
    for plugin in ("none", "pmi2"):
        refused = pidmc(*job, launcher=["srun", "--ntasks=2", f"--mpi={plugin}"], kill_after=120)
        require(refused.code == 2 and "2 processes were started" in refused.err, f"--mpi={plugin}: {refused.err}")
    print("srun joins two ranks with PMIx, and is refused by name without")


def main() -> None:
    with scratch() as folder, ExitStack() as daemons:
        os.environ.update(SCRATCH=str(folder), PATH=f"{PIDMC.parent}:{os.environ['PATH']}", OMPI_ALLOW_RUN_AS_ROOT="1",
                          OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")
        start_slurm(folder, daemons)
        try_batch_script(folder)
        try_srun()


if __name__ == "__main__":
    main()
