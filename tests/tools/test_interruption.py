import json
import signal

from case import Case, outcome, plain
from harness import example, pidmc

KANBAN_5 = [*example("kanban", N=5), "--memory", "64M"]


class Interruption(Case):
    def test_a_live_run_has_readers_but_no_second_writer_and_a_signal_checkpoints_it(self):
        child = self.start("explore", *example("kanban", N=30), "--store", self.store, "--checkpoint-every", "50ms")
        self.assertTrue(self.await_states(1000)["running"])
        self.assertEqual(len(plain("dump", self.store, "--limit", 1000).out.splitlines()), 1000)
        second = pidmc("resume", self.store)
        self.assertEqual((second.code, "locked" in second.err), (4, True))
        child.send_signal(signal.SIGINT)
        out, err = child.communicate()
        self.assertEqual(child.returncode, 3)
        self.assertIn(f"resume {self.store}", err)
        self.assertEqual(pidmc("info", self.store).result["states"], json.loads(out)["states"])

    def test_a_time_limit_ends_a_state_with_endless_bindings(self):
        model = self.write("place p; init p; transition t { read p; choose a in 1..1000000000; "
                           "choose b in 1..1000000000; when a + b < 0; }")
        # The limit also ends loading, so it must outlast the attempt to unfold this, even on a busy machine.
        done = pidmc("explore", model, "--time-limit", "4s", "--store", self.store, kill_after=60)
        self.assertEqual((done.code, done.result["states"], done.result["deadlocks"]), (3, 1, 0))

    def test_too_few_descriptors_or_a_file_size_limit_leave_a_store_that_resumes(self):
        expected = outcome(pidmc("explore", *example("kanban", N=4)))
        for number, limit in enumerate(["-n 8", "-n 11", "-f 200"]):
            store = self.folder / str(number)
            done = pidmc("explore", *example("kanban", N=4), "--store", store,
                         launcher=["bash", "-c", f'ulimit {limit}; exec "$@"', "bash"])
            self.assertEqual(done.code, 4, done.err)
            self.assertIn(f"resume {store}", done.err)
            self.assertEqual(outcome(pidmc("resume", store)), expected)

    def test_the_cap_holds_while_states_outgrow_it(self):
        done = pidmc("check", *KANBAN_5, "--reachable", "count(out4) == 5", "--ctl", "AG EF (count(free1) == 5)")
        self.assertEqual(outcome(done)[0][:3], ["complete", 2546432, 24460016])
        self.assertEqual([entry["verdict"] for entry in done.result["properties"]], ["true", "true"])
        self.assertLessEqual(done.peak_mib, 64)

    def test_long_keys_stay_within_the_cap_or_are_refused(self):
        for tokens, states, cap, fits in [(1200, 8000, 64, True), (4000, 3000, 64, True), (15000, 300, 64, False),
                                          (15000, 2000, 128, True)]:
            model = self.write(f"place ballast(int), go, z(int); init go, ballast(i * 999) for i in 1..{tokens};"
                               f"transition t {{ take go; choose x in 1..{states}; give z(x); }} place unused(pid);")
            done = pidmc("explore", model, "--memory", f"{cap}M", "--threads", 2,
                         "--store", self.folder / f"{tokens}-{cap}")
            self.assertEqual(done.result.get("states"), states + 1 if fits else None)
            self.assertEqual("larger --memory" in done.err, not fits)
            self.assertLessEqual(done.peak_mib, cap)
