"""A command that is given again on its store, and files that change under a run."""

import json
import shutil

from case import Case, outcome, plain
from harness import PIDMC, example, pidmc, run

MODEL = '#include "parts/limit.h"\nint x; init { do :: x < LIMIT + MORE -> x++ :: else -> break od; assert(x < 99) }'


class Repeating(Case):
    def setUp(self):
        super().setUp()
        (self.folder / "parts").mkdir()
        self.header, self.model = self.write("#define LIMIT 40\n", "parts/limit.h"), self.write(MODEL, "model.pml")
        self.job = ["check", self.model, "-D", "MORE=1", "--ltl", "<> (x > 3)"]

    def test_the_same_job_goes_on_from_any_folder(self):
        self.assertEqual(pidmc(*self.job, "--store", self.store, "--max-states", 20).code, 3)
        shutil.copytree(self.folder, moved := self.folder / "moved", ignore=shutil.ignore_patterns("store", "moved"))
        self.model.write_text("no longer the model")
        for said in ("goes on", "has finished"):
            done = run([PIDMC, "check", "./model.pml", *self.job[2:], "--store", self.store, "--json"], cwd=moved)
            self.assertEqual((done.code, said in done.err, "changed" in done.result), (0, True, False), done.err)
        self.assertEqual(outcome(done), outcome(pidmc("check", moved / "model.pml", *self.job[2:])))

    def test_another_job_is_refused_by_what_differs(self):
        pidmc(*self.job, "--store", self.store)
        before = (self.store / "manifest").read_bytes()

        def refuses(command, difference):
            done = plain(*command, "--store", self.store)
            self.assertEqual((done.code, difference in done.err, done.out), (2, True, ""), done.err)
        refuses([*self.job, "-D", "MORE=2"], "stored run has -D MORE=1; only this one has -D MORE=2")
        refuses(self.job[:4], "stored run has --ltl '<> (x > 3)'")
        refuses(["explore", *self.job[1:4]], "one of `check`")
        refuses(["check", *example("kanban")], "another one")
        for option in (["--reduction", "none"], ["--partial-order"], ["--weak-fairness"], ["--non-progress"]):
            refuses([*self.job, *option], " ".join(option))
        self.header.write_text("#define LIMIT 400\n")
        refuses(self.job, "limit.h has changed")
        self.model.write_text(MODEL + ";")
        refuses(self.job, "model.pml has changed")
        self.assertEqual((self.store / "manifest").read_bytes(), before)

    def test_a_result_says_which_files_have_changed(self):
        run([PIDMC, "check", "model.pml", "-D", "MORE=1", "--store", self.store], cwd=self.folder)
        self.assertNotIn("changed", pidmc("resume", self.store).result)
        for path, names in [(self.header, ["parts/limit.h"]), (self.model, ["model.pml", "parts/limit.h"])]:
            path.write_text(path.read_text() + "\n/* new */")
            for command in ("resume", "info"):
                self.assertEqual(pidmc(command, self.store).result["changed"], names)
            for command in ("resume", "info", "report"):
                self.assertIn(f"{names[0]} has changed", plain(command, self.store).out)

    def test_every_dump_says_that_it_holds_only_a_part(self):
        for number, options in enumerate([["--max-states", 9], ["--reachable", "count(fork) == 2"],
                                          ["--partial-order", "--invariant", "count(eating) < 9"]]):
            plain("check", *example("philosophers", N=5), *options, "--store", store := self.folder / str(number))
            for form in ("text", "jsonl", "csv", "trees", "dot", "aut"):
                self.assertIn("only part of the states", plain("dump", store, "--format", form).err)
        plain("explore", *example("philosophers", N=5), "--store", self.store)
        self.assertEqual(plain("dump", self.store).err, "")


class Assertions(Case):
    def setUp(self):
        super().setUp()
        self.model = self.write("byte x; init { x = 1; assert(x == 0); x = 2 }", "model.pml")

    def test_explore_says_that_it_does_not_check_them(self):
        self.assertEqual(pidmc("explore", self.model).result["assertions"], "not checked")

    def test_a_run_that_goes_on_after_one_marks_it(self):
        trace = pidmc("check", self.model, "--ltl", "[] (x < 2)").result["properties"][0]["trace"]
        self.assertEqual([step["failed_assertion"]["statement"] for step in trace if "failed_assertion" in step],
                         ["assert(x == 0)"])

    def test_a_simulation_that_is_cut_before_it_fails_is_no_valid_trace(self):
        plain("simulate", self.model, "--trace", path := self.folder / "run.json")
        self.assertIn("an assertion fails", plain("replay", self.model, path).out)
        document = json.loads(path.read_text())
        path.write_text(json.dumps({**document, "trace": document["trace"][:-1]}))
        self.assertEqual(plain("replay", self.model, path).code, 2)

    def test_a_simulation_that_is_interrupted_within_a_step_stops_in_order(self):
        model = self.write("var x: int; process P() { await exists i in 1..5000: exists j in 1..5000: i * j == x; }"
                           "init P() * 99;")
        done = plain("simulate", model, "--time-limit", "1s")
        self.assertEqual((done.code, "internal" in done.err), (3, False))
