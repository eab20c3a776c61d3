"""Damaged stores, as a user meets them. tests/storage/durability_test.cpp spoils every file in turn."""

import re
import shutil

from case import Case, outcome, plain
from harness import example, mpirun, pidmc

JOB = ["check", *example("kanban", N=4), "--reachable", "count(out4) == 3", "--bound", "count(out2)", "--threads", 1]


def flip(path, part):
    content = bytearray(path.read_bytes())
    content[int(len(content) * part)] ^= 1
    path.write_bytes(content)


class Repairing(Case):
    launcher = ()

    def resume(self, said):
        done = pidmc("resume", self.store, launcher=self.launcher)
        self.assertRegex(done.err, said)
        self.assertEqual((done.code, outcome(done)), (0, outcome(pidmc(*self.job))))
        self.assertEqual(plain("verify", self.store, "--deep").code, 0)
        return done.err

    def begin(self, *options, job=JOB):
        self.job = job
        return pidmc(*job, "--store", self.store, *options, launcher=self.launcher).result


class Repair(Repairing):
    def test_the_copy_of_the_manifest_takes_its_place(self):
        self.begin("--max-states", 100_000)
        flip(self.store / "manifest", 0.5)
        info = pidmc("info", self.store)
        self.assertEqual((info.result["states"] >= 100_000, "its copy" in info.err), (True, True))
        self.assertEqual(plain("verify", self.store).code, 4)
        self.resume("manifest is damaged. Its copy")
        (self.store / "manifest").unlink()
        self.resume("manifest is missing")
        flip(self.store / "manifest.copy", 0.5)
        self.assertIn("manifest.copy is damaged", plain("verify", self.store).err)
        self.resume("manifest.copy was not sound")
        for name in ("manifest", "manifest.copy"):
            flip(self.store / name, 0.5)
        self.assertEqual(plain("resume", self.store).code, 4)

    def test_a_missing_share_is_named_and_not_searched_again(self):
        self.begin()
        shutil.rmtree(self.store / "share-0-0")
        self.assertIn("share-0-0 is missing. Restore it", plain("verify", self.store).err)
        self.assertRegex(plain("resume", self.store).err, "^note: a share .* is missing[^\n]*\n$")

    def test_a_run_goes_back_to_a_layer_just_before_the_damage(self):
        states = self.begin()["states"]
        for part in (0.9, 0.5, 0):
            flip(self.store / "share-0-0/states.log", part)
            self.assertIn("`pidmc resume` repairs", plain("dump", self.store, "--where", "false").err)
            kept = int(re.search(r"with (\d+) states", self.resume("goes back to layer"))[1])
            self.assertAlmostEqual(kept / states, part, delta=0.12)

    def test_what_verify_has_found_in_a_large_store_is_repaired_first(self):
        pidmc("explore", *example("kanban", N=30), "--store", self.store, "--max-states", 7_000_000)
        flip(log := self.store / "share-0-0/states.log", 0.01)
        self.assertGreater(log.stat().st_size, 16 << 20)
        self.assertEqual(plain("verify", self.store).code, 4)
        self.assertIn("goes back to layer", plain("resume", self.store, "--max-states", 1).err)
        self.assertEqual(plain("verify", self.store).code, 0)

    def test_a_long_trace_and_the_index_are_made_again(self):
        model = self.write("var x: int; process P() { while x < 9000 { x += 1; } } init P(); reachable r: x == 9000;")
        self.begin(job=["check", model])
        flip(self.store / "trace-0", 0.5)
        flip(next(self.store.glob("share-0-0/visited/*.sst")), 0.1)
        self.resume("(?s)trace is made again.*built again from the state log")

    def test_a_deleted_graph_is_built_again(self):
        job = ["check", *example("kanban", N=5), "--ctl", "AG EF (count(free1) == 5)", "--checkpoint-every", "20ms"]
        self.job, child = job, self.start(*job, "--store", self.store)
        while child.poll() is None and len(list(self.store.glob("graph/*"))) < 4:
            pass
        child.terminate()
        self.assertEqual(child.wait(), 3)
        shutil.rmtree(self.store / "graph")
        done = pidmc("resume", self.store)
        self.assertEqual((done.code, "graph is built again" in done.err), (0, True), done.err)


class RepairOnRanks(Repairing):
    launcher = mpirun(2)

    def test_all_ranks_go_back_also_after_their_number_has_changed(self):
        self.job = JOB
        pidmc(*JOB, "--store", self.store, "--max-states", 300_000)
        pidmc("resume", self.store, "--max-states", 1, launcher=self.launcher)
        flip(self.store / "share-1-1/states.log", 0.7)
        self.resume(r"goes back to layer \d\d")

    def test_an_index_that_is_ahead_of_the_manifest_is_built_again(self):
        self.begin("--max-states", 100_000)
        earlier = (self.store / "manifest").read_bytes()
        pidmc("resume", self.store, launcher=self.launcher)
        (self.store / "manifest").write_bytes(earlier)
        self.assertNotIn("states.log", self.resume("more states than the manifest"))
