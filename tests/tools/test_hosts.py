"""What differs between hosts: their file systems, their limits, and the optional parts of the program."""

import shutil

from case import Case, plain
from harness import PIDMC, example, pidmc, pretending, run

PROOF = ["decide", *example("kanban", N=1000), "--invariant", "count(out4) + count(out1) <= 2000", "--bound",
         "count(work1) + count(work2)", "--methods", "walk,state-equation,traps", "--memory", "1G"]


class Hosts(Case):
    def explore(self, **pretence):
        return pidmc("explore", *example("kanban", N=4), "--store", self.store, launcher=pretending(**pretence))

    def test_free_space_is_counted_in_fragments(self):
        done = self.explore(free_blocks=100)
        self.assertEqual((done.code, "400.0 KiB free" in done.err), (4, True))

    def test_a_file_system_without_blocks_has_room(self):
        self.assertEqual(self.explore(free_blocks=0).result["states"], 454475)

    def test_directories_need_not_sync(self):
        self.assertEqual(self.explore(no_directory_sync=1).result["states"], 454475)
        self.assertEqual(plain("verify", self.store).code, 0)

    def test_the_default_cap_follows_the_limit_on_data(self):
        done = pidmc("explore", *example("kanban", N=6), launcher=["bash", "-c", 'ulimit -d 300000; exec "$@"', "bash"])
        self.assertEqual(done.result["states"], 11261376)
        self.assertLess(done.result["peak_memory"], 80 << 20)

    def test_the_preprocessor_and_the_solver_start_without_a_fork(self):
        model = self.write("#define N 2\ninit { assert(N == 2) }", "model.pml")
        self.assertEqual(pidmc("check", model, launcher=pretending(no_fork=1)).code, 0)
        done = pidmc(*PROOF, launcher=pretending(no_fork=1), kill_after=100)
        self.assertEqual(done.code, 0, done.err)

    def test_the_version_and_a_run_say_what_is_missing(self):
        self.assertRegex(plain("--version").out, "^pidmc .*\nnative code: .*\nZ3: yes\nMPI: .*\n$")
        bare = shutil.copy(PIDMC, self.folder)
        self.assertRegex(run(["env", "PIDMC_PORTABLE=1", bare, "--version"]).out, "code: no, .*\nZ3: no, .*\nMPI: no, ")
        self.assertIn("pidmc-solver", run([bare, *PROOF, "--time-limit", "1s"]).err)
        self.assertIn("for want of native code", run(["env", "PIDMC_PORTABLE=1", bare, "check", *example("mcs")]).err)
