"""Every command on models with processes."""

import csv
import io
import json
import subprocess

from case import Case, outcome, plain
from harness import PIDMC, ROOT, example, pidmc

# The threads stand at `get`, at `put`, or have ended.
RACE = """const N = 2;
var n: 0..N;
process Adder() {
  var seen: 0..N;
  get: seen = n;
  put: atomic {
    if seen > N { n = 0; }
    n = seen + 1;
  }
}
init Adder() * N;
invariant counted: deadlock -> n == N;
"""

# Each step chooses among names, which a trace has to carry from keys to one concrete run.
CHOICES = """type S = symmetric 3;
type R = record { who: pid, what: S };
place box(R);
var used: set of S;
var cell: [pid] pid?;
process P() {
  var s: S?;
  var r: R?;
  atomic { choose s in S; await !(s in used); used += {s}; }
  either { cell[self] = fresh; } or { skip; }
  give box(R { who: self, what: s });
  take box(?r);
  assert r.who == self || cell[r.who] == null;
}
init P() * 2;
"""


class Programs(Case):
    def test_examples_have_their_known_verdicts(self):
        with open(ROOT / "tests/data/programs.csv") as table:
            for row in csv.DictReader(table):
                defines = [word for define in row["defines"].split() for word in ("-D", define)]
                result = pidmc("check", *example(row["model"]), *defines).result
                found = {f"{entry['name']}={entry['verdict']}" for entry in result["properties"]}
                self.assertLessEqual(set(row["verdicts"].split()), found, row)

    def test_a_stopped_run_resumes_to_the_same_result_and_verifies(self):
        for number, model in enumerate((example("treiber"), example("german"), [self.write(CHOICES)])):
            store = self.folder / str(number)
            whole = pidmc("check", *model)
            states = whole.result["states"]
            stopped = pidmc("check", *model, "--store", store, "--max-states", states // 4)
            self.assertEqual(stopped.result["status"], "stopped")
            pidmc("resume", store, "--max-states", states // 2)
            resumed = pidmc("resume", store)
            self.assertEqual(outcome(resumed), outcome(whole))
            self.assertEqual(resumed.result["never_ran"], whole.result["never_ran"])
            self.assertEqual(pidmc("verify", store, "--deep").result["edges"], whole.result["edges"])

    def test_dump_formats_and_filters(self):
        pidmc("explore", self.write(RACE), "--store", self.store)

        def dump(*options):
            return plain("dump", self.store, *options).out

        # get get, get put, put put, get, put (twice), and two ends.
        self.assertEqual(len(set(dump().splitlines())), 8)
        states = [json.loads(line) for line in dump("--format", "jsonl").splitlines()]
        self.assertEqual(sorted(state["variables"]["n"] for state in states if not state["processes"]), [1, 2])
        rows = list(csv.DictReader(io.StringIO(dump("--format", "csv"))))
        self.assertEqual(sorted(row["n"] for row in rows), list("00011112"))
        self.assertEqual(dump("--format", "trees").count("Adder at line"), 9)
        self.assertEqual(dump("--format", "aut").splitlines()[0], "des (0, 9, 8)")
        self.assertEqual(dump("--format", "dot").count(" -> "), 9)
        self.assertEqual(len(dump("--where", "n == 1 && count(Adder@put) == 1").splitlines()), 2)
        refused = plain("dump", self.store, "--where", "exists t in Adder: t.seen == 1")
        self.assertEqual((refused.code, "dropped the local 'seen'" in refused.err), (2, True))

    def test_a_local_that_a_property_names_can_be_asked_for(self):
        model = self.write(RACE + "reachable late: exists t in Adder: t.seen == 1;")
        pidmc("explore", model, "--store", self.store)
        found = plain("dump", self.store, "--where", "exists t in Adder: t.seen == 1")
        self.assertEqual((found.code, len(found.out.splitlines())), (0, 1))

    def test_replay_accepts_a_trace_and_refuses_a_changed_one(self):
        trace = self.folder / "trace.json"
        stuck = example("blocking_queue", P=2, C=1, K=1)
        lasso = [self.write(RACE.replace("invariant counted: deadlock ->", "ltl counted: F G"), "lasso.tnet")]
        for model in ([self.write(RACE)], [self.write(CHOICES, "choices.tnet")], stuck, lasso):
            for reduction in ("auto", "none"):
                self.assertEqual(pidmc("check", *model, "--reduction", reduction, "--trace", trace).code, 1)
                self.assertEqual(pidmc("replay", model[0], trace).code, 0)
            saved = json.loads(trace.read_text())
            for changed in (saved["trace"][:-2], saved["trace"][1:]):
                trace.write_text(json.dumps({**saved, "trace": changed}))
                self.assertEqual(pidmc("replay", model[0], trace).code, 2, model)

    def test_a_failed_assertion_is_the_last_step_of_its_trace_and_explore_does_not_look_for_it(self):
        trace, model = self.folder / "trace.json", self.write("process P() { skip; assert false; } init P();")
        self.assertEqual(pidmc("check", model, "--trace", trace).code, 1)
        self.assertEqual(pidmc("replay", model, trace).code, 0)
        saved = json.loads(trace.read_text())
        trace.write_text(json.dumps({**saved, "trace": saved["trace"][:-1]}))
        self.assertIn("its last step fails no assertion", pidmc("replay", model, trace).err)
        self.assertRegex(plain("explore", model).out, "assertions +not checked")

    def test_a_trace_reads_like_the_program(self):
        out = plain("check", self.write(RACE)).out
        self.assertRegex(out, r"1\. Adder 1\.[12] +line 5: (get: )?seen = n;")
        self.assertRegex(out, r"3\. Adder 1\.[12] +line 6: .*\n +n = 1")

    def test_a_trace_says_how_tests_came_out(self):
        model = self.write("var n: int; process P() { var k: int = 1; while n < k { n += 1; }\n"
                           "if n == 0 { skip; } else if n == k { atomic { if n == 1 { n = 2; } } } assert false; }"
                           "init P();")
        steps = pidmc("check", model).result["properties"][-1]["trace"]
        self.assertEqual([step.get("tests") for step in steps], [[True], None, [False], [False, True], None, None])
        self.assertIn("is false, then true", plain("check", model).out)
        called = self.write("var x: int; procedure f(a: int) { if a == 1 { x = 1; } else if a == 2 { x = 2; } }"
                            "process P() { either { f(x + 2); } or { await false; } assert false; } init P();")
        self.assertEqual(pidmc("check", called).result["properties"][-1]["trace"][1]["tests"], [False, True])

    def test_stuck_threads_are_watched_for_unless_the_command_line_asks(self):
        model = self.write("var x: bool; process P() { await x; } init P(); invariant i: !x;")
        for command in ("check", "decide"):
            done = pidmc(command, model)
            self.assertEqual((done.code, done.result["properties"][1]["name"]), (1, "never_stuck"))
        named = plain("check", model, "--invariant", "!x")
        self.assertEqual((named.code, "--invariant '!stuck'" in named.out), (0, True))

    def test_watching_keeps_no_run_going(self):
        model = self.write("var n: int; process P() { loop { n += 1; } } init P(); reachable three: n == 3;")
        done = pidmc("check", model, "--time-limit", "60s")
        self.assertEqual([entry["verdict"] for entry in done.result["properties"]], ["true", "unknown"])
        self.assertEqual((done.code, pidmc("decide", model, "--time-limit", "60s").code), (0, 0))

    def test_simulate_is_seeded_and_can_be_replayed_and_stepped(self):
        trace, model = self.folder / "trace.json", self.write(CHOICES)
        runs = [pidmc("simulate", model, "--seed", seed, "--trace", trace).result["trace"] for seed in (1, 1, 2)]
        self.assertTrue(runs[0] == runs[1] != runs[2])
        self.assertEqual(pidmc("replay", model, trace).result["trace"], runs[2])
        stepped = subprocess.run([PIDMC, "simulate", self.write(RACE), "-i", "--json"], input="1 1 u 1 q",
                                 capture_output=True, text=True)
        self.assertEqual([step["process"] for step in json.loads(stepped.stdout)["trace"]], ["Adder"] * 2)

    def test_convert_writes_the_constants_in(self):
        model, out = self.write(RACE), self.folder / "out.tnet"
        self.assertEqual(plain("convert", model, "-D", "N=3", "-o", out).code, 0)
        self.assertEqual(outcome(pidmc("check", out)), outcome(pidmc("check", model, "-D", "N=3")))
        self.assertNotEqual(outcome(pidmc("check", out)), outcome(pidmc("check", model)))
        self.assertEqual(plain("convert", model, "--to", "pnml").code, 2)

    def test_statements_that_never_ran_are_listed_after_a_full_run(self):
        model = self.write(RACE)
        self.assertEqual(pidmc("explore", model).result["never_ran"], [{"line": 7, "statement": "n = 0;"}])
        self.assertRegex(plain("explore", model).out, r"never ran +line 7: n = 0;")
        self.assertFalse(pidmc("explore", model, "--max-depth", 1, "--store", self.store).result.get("never_ran"))

    def test_many_processes_are_read_quickly(self):
        model = self.write("".join(f"process P{number}() {{ skip; }}\n" for number in range(30000)))
        self.assertEqual(pidmc("lint", model, kill_after=20).code, 0)

    def test_too_many_locals_or_parameters_are_refused(self):
        for count, code in ((1024, 0), (1025, 2)):
            names = [f"x{number}: bool" for number in range(count)]
            for text in (f"process P() {{ var {'; var '.join(names)}; }}", f"process P({', '.join(names)}) {{ }}"):
                done = plain("lint", self.write(text))
                self.assertEqual((done.code, "limit of 1024" in done.err), (code, code == 2))
