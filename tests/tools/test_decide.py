"""`decide` and `check --partial-order` as a user meets them."""

import json
import shutil

from case import Case, plain
from harness import PIDMC, ROOT, example, pidmc, run

STORES = ROOT / "tests/data/stores"
# No method can do without the search for the second, and the first is plain from an invariant.
KANBAN = [*example("kanban", N=30), "--invariant", "count(free1) <= 30", "--ctl", "AG EF (count(free1) == 30)"]


def verdicts(done):
    return [entry.get("value", entry["verdict"]) for entry in done.result["properties"]]


class Decide(Case):
    def test_it_gives_the_verdicts_of_check_with_their_methods_and_no_counts(self):
        for model in (example("server"), example("spin_lock"), [*example("treiber"), "-D", "REUSE=true"],
                      [*example("ticket_server"), "-D", "TICKETS=false"], [ROOT / "examples/handoff.pml"]):
            checked, decided = pidmc("check", *model), pidmc("decide", *model)
            self.assertEqual((verdicts(decided), decided.code), (verdicts(checked), checked.code), decided.err)
            self.assertTrue(all("method" in entry or entry["verdict"] == "unknown"
                                for entry in decided.result["properties"]))
            self.assertNotIn("states", decided.result)

    def test_its_traces_replay(self):
        trace = self.folder / "trace.json"
        model = example("philosophers", N=60)
        for question in (["--invariant", "!deadlock"], ["--ltl", "G F (count(eating(7)) > 0)"]):
            self.assertEqual(pidmc("decide", *model, *question, "--trace", trace).code, 1)
            self.assertEqual(plain("replay", *model, trace).code, 0)

    def test_resume_keeps_the_verdicts_and_ends_in_the_search(self):
        small = [*example("kanban", N=4), "--invariant", "count(free1) <= 4", "--ctl", "AG EF (count(free1) == 4)"]
        first = pidmc("decide", *small, "--methods", "invariants,search", "--store", self.store, "--max-states", 1000)
        self.assertEqual((first.code, verdicts(first)), (3, ["true", "unknown"]))
        self.assertEqual(verdicts(pidmc("info", self.store)), ["true", "unknown"])
        last = pidmc("resume", self.store)
        self.assertEqual([(entry["verdict"], entry["method"]) for entry in last.result["properties"]],
                         [("true", "invariants"), ("true", "search")])
        self.assertEqual(pidmc("verify", self.store, "--deep").code, 0)

    def test_a_store_without_a_search_can_be_read_and_resumed(self):
        done = pidmc("decide", *example("kanban", N=30), "--reachable", "count(out4) == 3", "--store", self.store)
        for command in ("info", "resume"):
            self.assertEqual(pidmc(command, self.store).result["properties"], done.result["properties"])
        for command in (["verify", "--deep"], ["dump"], ["report"]):
            self.assertEqual(plain(*command, self.store).code, 0, command)

    def test_a_verdict_is_printed_while_the_run_goes_on(self):
        child = self.start("decide", *KANBAN, "--store", self.store)
        self.assertRegex(child.stderr.readline(), "<= 30 +true by invariants")
        child.terminate()
        self.assertEqual((json.loads(child.communicate()[0])["status"], child.returncode), ("stopped", 3))
        self.assertEqual(verdicts(pidmc("info", self.store)), ["true", "unknown"])

    def test_methods_that_cannot_decide_say_so(self):
        done = pidmc("decide", *KANBAN, "--methods", "invariants")
        self.assertEqual((done.code, verdicts(done)), (5, ["true", "unknown"]))
        self.assertIn("the chosen methods", done.result["properties"][1]["reason"])
        self.assertEqual(pidmc("decide", *KANBAN, "--methods", "luck").code, 2)

    def test_a_shallow_model_error_is_always_reported_with_its_trace(self):
        model = self.write("place n(0..40); init n(0); transition up { take n(x); give n(x + 1); }")
        for method in ("walk", "stubborn", "lasso", "invariants"):
            result = pidmc("decide", model, "--methods", method).result
            self.assertEqual((result["status"], result["error"]["trace_length"]), ("error", 40))

    def test_it_says_whether_errors_are_ruled_out(self):
        model = ("const N = 0; var n: 0..N; var held: bool; init C() * 2; invariant mutex: count(C@crit) <= 1;"
                 "process C() { loop { atomic { await !held; held = true; } crit: n = STEP; held = false; } }")
        for step, most, code, ruled_out in [("n + 1", 3, 1, None), ("(n + 1) % 3", 3, 0, True),
                                            ("n + 1", 10 ** 12, 0, False)]:
            command = ["decide", self.write(model.replace("STEP", step)), "-D", f"N={most}"]
            done = pidmc(*command)
            self.assertEqual((done.code, done.result.get("errors_ruled_out")), (code, ruled_out), step)
            self.assertEqual("not ruled out" in plain(*command).out, ruled_out is False)
        self.assertTrue(pidmc("decide", *KANBAN[:-2]).result["errors_ruled_out"])

    def test_a_stopped_check_mentions_it(self):
        self.assertIn(" decide`", pidmc("check", *KANBAN, "--max-states", 100, "--store", self.store).err)

    def test_the_contest_s_entry_point(self):
        plain("convert", *example("kanban", N=2), self.folder / "model.pnml")
        for examination, line in [("OneSafe", "FORMULA OneSafe FALSE TECHNIQUES"), ("StateSpace", "STATES 4600 "),
                                  ("Other", "DO_NOT_COMPETE")]:
            done = run(["env", f"PIDMC={PIDMC}", f"BK_EXAMINATION={examination}", ROOT / "tools/BenchKit_head.sh"],
                       cwd=self.folder)
            self.assertIn(line, done.out)

    def test_it_names_the_integers_that_its_proofs_forget(self):
        model = self.write("var n: int; var few: 0..3; process P() { loop { n += 1; } } init P(); invariant i: n >= 0;")
        self.assertIn("know nothing of 'n';", pidmc("decide", model, "--methods", "invariants").err)

    def test_stored_runs_resume_with_their_verdicts(self):
        for name, methods in [("2-decide", ["invariants", "walk", "search"]), ("2-decide-no-search", ["walk"])]:
            store = shutil.copytree(STORES / name, self.folder / name)
            done = pidmc("resume", store)
            self.assertEqual([(entry["verdict"], entry["method"]) for entry in done.result["properties"]],
                             [("true", method) for method in methods])
            self.assertEqual(pidmc("verify", store, "--deep").code, 0)


class PartialOrder(Case):
    def test_stored_runs_go_on_with_the_edges_that_they_began_with(self):
        for kind, figures in [("net", (170, 229)), ("pids", (162, 477)), ("program", (78, 200)),
                              ("promela", (133, 336))]:
            result = pidmc("resume", shutil.copytree(STORES / f"2-partial-order-{kind}", self.folder / kind)).result
            self.assertEqual((result["status"], result["states"], result["edges"]), ("decided", *figures))

    def test_kanban_is_free_of_deadlock_in_few_states(self):
        done = pidmc("check", *example("kanban", N=20), "--partial-order", "--max-states", 1_000_000)
        self.assertEqual((done.code, verdicts(done)), (0, ["true"]))

    def test_a_run_resumes_to_the_same_states(self):
        job = ["check", *example("philosophers", N=9), "--partial-order", "--invariant", "count(eating) < 6",
               "--ltl", "G (count(eating) < 6)"]
        whole = pidmc(*job)
        self.assertEqual(pidmc(*job, "--store", self.store, "--max-states", 100).code, 3)
        resumed = pidmc("resume", self.store, "--threads", 3)
        self.assertEqual((resumed.result["states"], verdicts(resumed)), (whole.result["states"], ["true", "true"]))

    def test_what_it_does_not_preserve_is_refused(self):
        done = pidmc("check", *example("kanban"), "--partial-order", "--store", self.store, "--invariant", "!deadlock",
                     "--ctl", "AG EF !deadlock", "--ltl", "X !deadlock")
        self.assertEqual((done.code, verdicts(done)), (5, ["true", "unknown", "unknown"]))
        self.assertIn("does not preserve CTL", done.result["properties"][1]["reason"])
        self.assertFalse(pidmc("info", self.store).result["preserves"]["counts"])
        self.assertEqual(plain("dump", self.store, "--where", "deadlock").code, 2)

    def test_private_steps_of_processes_are_taken_in_one_order(self):
        promela = "byte n; active [4] proctype P() { byte i = _pid; i++; i++; i++; n = n + i; assert(n < 99) }"
        processes = """var n: 0..99; process P(i: 0..9) { i = i + 1; i = i + 1; i = i + 1; n = n + i; assert n < 99; }
                       init P(0), P(1), P(2), P(3);"""
        for model in (self.write(promela, "model.pml"), self.write(processes)):
            whole, reduced = pidmc("check", model), pidmc("check", model, "--partial-order")
            self.assertEqual(verdicts(reduced), verdicts(whole))
            self.assertLess(reduced.result["states"] * 4, whole.result["states"])

    def test_steps_that_show_in_labels_are_not_private(self):
        accepting = """bit g; active proctype P() { byte x; accept: x = 1; end: false }
                       active proctype Q() { do :: g = 1 - g od }"""
        watched = accepting.replace("x = 1; end:", "x = 1; L: x = 2; end:") + " ltl l { [] (P@L -> g < 2) }"
        for model in (self.write(accepting, "model.pml"), self.write(watched, "watched.pml")):
            reduced = pidmc("check", model, "--partial-order")
            self.assertEqual((verdicts(reduced), reduced.code), (verdicts(pidmc("check", model)), 1))
