"""Liveness for each thread: against Spin's weak fairness, and what `replay` demands of a lasso."""

import json

from case import Case, plain
from harness import example, pidmc, run

# The same steps in both languages. Thread 0 of the twin stands for all.
SHARED = ("const N = 3; var held: bool; var next: 0..2; var serving: 0..2;",
          "#define N 3\nbool held; byte next, serving;")
LOCKS = {
    "test and set": ("want: atomic { await !held; held = true; } critical: held = false;",
                     "want: atomic { !held -> held = true }; critical: held = false"),
    "tickets": ("want: atomic { mine = next; next = (next + 1) % N; } await serving == mine;"
                "critical: serving = (serving + 1) % N;",
                "want: atomic { mine = next; next = (next + 1) % N }; serving == mine;"
                "critical: serving = (serving + 1) % N"),
    "tickets, not drawn at once": ("want: mine = next; next = (mine + 1) % N; await serving == mine;"
                                   "critical: serving = (mine + 1) % N;",
                                   "want: mine = next; next = (mine + 1) % N; serving == mine;"
                                   "critical: serving = (mine + 1) % N"),
    "no lock": ("want: held = !held; critical: held = !held;", "want: held = !held; critical: held = !held"),
}


class Liveness(Case):
    def test_verdicts_are_those_of_spin(self):
        verdicts = []
        for name, (ours, theirs) in LOCKS.items():
            self.write(f"{SHARED[1]}\nactive [N] proctype P() {{ byte mine; do :: skip; {theirs} od }}\n"
                       "ltl served { [] (P[0]@want -> <> P[0]@critical) }\n", "twin.pml")
            for command in (["spin", "-a", "twin.pml"], ["cc", "-w", "-DNOREDUCE", "-o", "pan", "pan.c"]):
                self.assertEqual(run(command, cwd=self.folder).code, 0)
            for fairness, flags in [("fair process P;", ["-f"]), ("", [])]:
                model = self.write(f"{SHARED[0]} process P() {{ var mine: 0..2; loop {{ skip; {ours} }} }}"
                                   "init P() * N;"
                                   f"{fairness} ltl served: forall p in P: G (p@want -> F p@critical);")
                holds = "errors: 0" in run(["./pan", "-a", "-m100000", *flags], cwd=self.folder).out
                self.assertEqual(pidmc("check", model).code, 0 if holds else 1, (name, fairness))
                verdicts.append(holds)
        self.assertGreaterEqual(min(verdicts.count(True), verdicts.count(False)), 2)

    def test_strong_fairness_of_lola(self):
        net = """PLACE a, b, out; MARKING a;
            TRANSITION forth CONSUME a; PRODUCE b;  TRANSITION back CONSUME b; PRODUCE a;
            TRANSITION leave {} FAIR CONSUME a; PRODUCE out;"""
        codes = [pidmc("check", self.write(net.format(kind), "net.lola"), "--ltl", "F out").code
                 for kind in ("WEAK", "STRONG")]
        self.assertEqual(codes, [1, 0])

    def replay(self, model, trace):
        return plain("replay", model, self.write(json.dumps(trace), "edited.json"))

    def test_replay_checks_a_lasso_thread_by_thread(self):
        saved = self.folder / "trace.json"
        model = self.write("process P() { loop { skip; } } init P() * 3; fair process P;"
                           "ltl ends: forall t in P: F !alive(t);")
        result = pidmc("check", model, "--trace", saved).result["properties"][0]
        trace = json.loads(saved.read_text())
        self.assertEqual([entry["variable"] for entry in result["followed"]], ["t"])
        self.assertIn("It fails for t = P " + result["followed"][0]["value"], self.replay(model, trace).out)
        self.assertIn("not fair to thread 1.", self.replay(model, {**trace, "trace": trace["trace"][:2] * 2}).err)
        self.assertIn("for whom", self.replay(model, {**trace, "followed": []}).err)
        self.assertIn("not live", self.replay(model, {**trace, "followed": [{"value": "1.4"}]}).err)

    def test_replay_tells_strong_fairness_and_the_starved_thread(self):
        saved = self.folder / "trace.json"
        model = example("spin_lock", N=2)
        self.assertEqual(pidmc("check", *model, "--trace", saved).code, 1)
        trace = json.loads(saved.read_text())
        strong = self.write(model[0].read_text().replace("\nfair", "\nstrong fair"))
        self.assertIn("not strongly fair to thread " + trace["followed"][0]["value"], self.replay(strong, trace).err)
        other, = {"1.1", "1.2"} - {trace["followed"][0]["value"]}
        self.assertIn("holds on it", self.replay(model[0], {**trace, "followed": [{"value": other}]}).err)

    def test_a_model_error_in_a_formula_has_a_trace(self):
        saved = self.folder / "trace.json"
        model = self.write("process P(boss: pid) { skip; } init P(root); ltl own: forall t in P: G t.boss != t;")
        self.assertEqual(pidmc("check", model, "--trace", saved, "--store", self.store).result["status"], "error")
        self.assertIn("has ended", plain("replay", model, saved).out)
        self.assertEqual(plain("verify", self.store).code, 0)
