"""--stats, and the routes through the tiers that it shows."""

import shutil

from case import Case, outcome, plain
from harness import PIDMC, example, mpirun, pidmc

# Counters that go round, so that old states come back in every layer.
RINGS = """
place at(1..4, 0..17);
init at(i, 0) for i in 1..4;
transition turn { take at(i, n); give at(i, (n + 1) % 18); }
"""
STATES = 18 ** 4


def settled(done, answer):
    return {tier: counts[answer] for tier, counts in done.result["stats"]["settled_by"].items()}


class Stats(Case):
    def explore(self, route, *options, launcher=(), command="explore", memory="64M"):
        done = pidmc(command, self.write(RINGS), "--stats", "--memory", memory, *options,
                     launcher=["env", *([f"PIDMC_ROUTE={route}"] if route else []), *launcher])
        self.assertEqual((done.result["states"], done.result["edges"]), (STATES, 4 * STATES))
        return done

    def assert_accounts_for_every_edge(self, done):
        self.assertEqual(sum(settled(done, "new").values()), STATES)
        self.assertEqual(sum(settled(done, "known").values()), 4 * STATES - (STATES - 1))

    def test_a_small_run_stays_in_the_table(self):
        done = self.explore(None)
        self.assert_accounts_for_every_edge(done)
        self.assertEqual(settled(done, "new")["table"], STATES)
        seconds = done.result["stats"]["seconds"]
        self.assertLessEqual({"starting", "exploring", "committing"}, set(seconds))
        self.assertAlmostEqual(sum(seconds.values()), done.result["seconds"], delta=seconds["committing"] + 0.1)

    def test_the_log_can_settle_everything(self):
        done = self.explore("log")
        self.assert_accounts_for_every_edge(done)
        self.assertGreater(settled(done, "known")["log"], 0)
        self.assertEqual(settled(done, "known")["rocksdb"], 0)

    def test_rocksdb_settles_what_an_earlier_invocation_indexed(self):
        pidmc("explore", self.write(RINGS), "--store", self.store, "--max-states", STATES // 2)
        done = pidmc("resume", self.store, "--stats", "--memory", "64M", launcher=["env", "PIDMC_ROUTE=rocksdb"])
        self.assertEqual(outcome(done), outcome(self.explore(None)))
        self.assertGreater(settled(done, "known")["rocksdb"], 0)
        self.assertGreater(done.result["stats"]["sorted_runs"], 0)
        self.assertEqual(pidmc("verify", self.store, "--deep").code, 0)

    def test_thirty_two_threads_account_for_every_edge(self):
        for route in (None, "log", "rocksdb"):
            done = self.explore(route, "--threads", 32, "--ctl", "AG EF (count(at(1, 0)) == 1)",
                                command="check", memory="400M")
            self.assert_accounts_for_every_edge(done)
            self.assertEqual(done.result["properties"][0]["verdict"], "true")

    def test_one_thread_always_works_alone(self):
        stats = self.explore(None, "--threads", 1).result["stats"]
        self.assertEqual((stats["serial_share"], stats["seconds_alone"]), (1, stats["seconds"]))

    def test_ranks_add_up(self):
        if not (shutil.which("mpirun") and list(PIDMC.parent.glob("*pidmc*mpi*"))):
            self.skipTest("built without MPI")
        done = pidmc("explore", self.write(RINGS), "--stats", "--threads", 1, launcher=mpirun(2))
        self.assertEqual(len(done.result["states_by_rank"]), 2)
        self.assert_accounts_for_every_edge(done)

    def test_they_are_printed_only_on_request_and_never_among_contest_lines(self):
        model = example("pool")
        self.assertNotIn("stats", pidmc("explore", *model).result)
        self.assertRegex(plain("explore", *model, "--stats").out, r"(?s)keys settled by\n  table .*  exploring ")
        contest = plain("explore", *model, "--stats", "--mcc")
        self.assertNotIn("settled", contest.out)
        self.assertIn("keys settled by", contest.err)
