import os
import signal
from pathlib import Path

from case import Case, outcome, plain
from harness import example, mpirun, pidmc, pretending

SERVER = ["check", *example("server", CONNECTIONS=7), "--threads", 1]


class Ranks(Case):
    def test_any_number_of_ranks_gives_one_process_s_outcome(self):
        for job in (["check", *example("philosophers", N=8), "--invariant", "!deadlock", "--bound", "count(fork)"],
                    ["check", *example("supervisor"), "--reduction", "complete", "--threads", 2],
                    ["check", *example("ticket_server"), "-D", "TICKETS=false"]):
            alone = pidmc(*job)
            for ranks in (1, 2, 3, 4):
                done = pidmc(*job, launcher=mpirun(ranks))
                self.assertEqual((outcome(done), done.code), (outcome(alone), alone.code), done.err)

    def test_eight_ranks_that_settle_on_disk_give_one_process_s_outcome(self):
        job = ["check", *example("kanban", N=4), "--reachable", "count(out4) == 4", "--ctl", "AG EF !deadlock"]
        done = pidmc(*job, "--threads", 1, "--memory", "64M", launcher=["env", "PIDMC_ROUTE=log", *mpirun(8)])
        self.assertEqual((outcome(done), len(done.result["states_by_rank"])), (outcome(pidmc(*job)), 8))

    def test_ranks_share_a_partial_order_reduction_and_the_search_of_decide(self):
        job = ["check", *example("philosophers", N=9), "--partial-order", "--invariant", "count(eating) < 6"]
        self.assertEqual(outcome(pidmc(*job, launcher=mpirun(3))), outcome(pidmc(*job)))
        done = pidmc("decide", *example("kanban", N=4), "--reachable", "count(out4) == 2", "--threads", 1,
                     "--ctl", "AG EF (count(free1) == 4)", "--methods", "walk,search", launcher=mpirun(2))
        self.assertEqual([(entry["verdict"], entry["method"]) for entry in done.result["properties"]],
                         [("true", "walk"), ("true", "search")], done.err)

    def test_two_ranks_give_a_program_s_outcome_and_statements_that_never_ran(self):
        for job in (["check", *example("treiber"), "-D", "REUSE=true"], ["check", *example("german")],
                    ["check", *example("bluetooth")]):
            alone, done = pidmc(*job), pidmc(*job, "--threads", 1, launcher=mpirun(2))
            self.assertEqual((outcome(done), done.code), (outcome(alone), alone.code), done.err)
            self.assertEqual(done.result.get("never_ran"), alone.result.get("never_ran"))

    def test_a_run_moves_between_numbers_of_ranks_and_reads_as_one_store(self):
        expected = outcome(pidmc(*SERVER, "--store", self.folder / "alone"))
        self.assertEqual(pidmc(*SERVER, "--store", self.store, "--max-states", 20000, launcher=mpirun(3)).code, 3)
        self.assertRegex(plain("info", self.store).out, r"To go on:\n  mpirun -np 3 \S+ resume ")
        self.assertEqual(pidmc("resume", self.store, "--max-states", 50000).code, 3)
        self.assertNotIn("mpirun", plain("info", self.store).out)
        self.assertEqual(outcome(pidmc("resume", self.store, launcher=mpirun(2))), expected)
        self.assertEqual(pidmc("verify", self.store, "--deep").result["edges"], expected[0][2])
        self.assertEqual(sorted(plain("dump", self.store).out.splitlines()),
                         sorted(plain("dump", self.folder / "alone").out.splitlines()))

    def test_killing_any_rank_or_signalling_the_job_ends_it_resumably(self):
        job = ["explore", *example("server", CONNECTIONS=9), "--threads", 1, "--checkpoint-every", "20ms"]
        expected = outcome(pidmc(*job, "--threads", 2))
        command = [*job, "--store", self.store]
        states = 0
        for victim in (0, 1, 2, None):
            child = self.start(*command, launcher=mpirun(3))
            states = self.await_states(states + 1)["states"]
            ranks = Path(f"/proc/{child.pid}/task/{child.pid}/children").read_text().split()
            if victim is None:
                child.terminate()
            else:
                os.kill(int(ranks[victim]), signal.SIGKILL)
            child.communicate(timeout=60)
            self.assertNotEqual(child.returncode, 0)
            states = pidmc("info", self.store).result["states"]
            command = ["resume", self.store]
        self.assertEqual(outcome(pidmc(*command, launcher=mpirun(3))), expected)

    def test_a_write_that_fails_on_one_rank_ends_the_job(self):
        limited = ["bash", "-c", '[ "$OMPI_COMM_WORLD_RANK" = 1 ] && ulimit -f 100; exec "$@"', "bash"]
        over_tcp = ["--mca", "btl", "tcp,self", "--mca", "btl_tcp_if_include", "lo"]
        done = pidmc(*SERVER, "--store", self.store, launcher=[*mpirun(2), *over_tcp, *limited], kill_after=120)
        self.assertEqual(done.code, 4, done.err)
        self.assertEqual(outcome(pidmc("resume", self.store, launcher=mpirun(2))), outcome(pidmc(*SERVER)))

    def test_a_launcher_of_another_mpi_is_refused_by_name(self):
        for variable, launcher in [("PMI_SIZE", "MPICH"), ("SLURM_STEP_NUM_TASKS", "srun")]:
            done = pidmc(*SERVER, "--store", self.store, launcher=["env", f"{variable}=4"], kill_after=120)
            self.assertEqual((done.code, self.store.exists()), (2, False))
            self.assertRegex(done.err, f"4 processes were started by .*{launcher}.*{variable}=4.* joins 1 of them")

    def test_a_second_job_is_refused_without_locks(self):
        unlocked = [*mpirun(2), *pretending(locks="granted")]
        self.start("explore", *example("kanban", N=30), "--store", self.store, "--threads", 1, launcher=unlocked)
        self.await_states(1)
        second = pidmc("resume", self.store, launcher=unlocked, kill_after=120)
        self.assertEqual((second.code, "locked by a running pidmc (process" in second.err), (4, True))
