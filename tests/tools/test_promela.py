"""Promela models through the commands: includes, stores, traces and folding."""

import codecs
import gzip
import json
import shutil

from case import Case, outcome, plain
from harness import ROOT, pidmc, run
from spin_reference import Spin, disagreements

MCS, HANDOFF = ROOT / "examples/mcs.pml", ROOT / "examples/handoff.pml"


class Promela(Case):
    def test_the_models_of_the_tests_and_examples_agree_with_spin(self):
        compared = 0
        for model in [MCS, HANDOFF, *(ROOT / "tests/language/promela").glob("*.pml")]:
            theirs = Spin(model, self.folder, 20).safety()
            compared += theirs.states is not None
            with self.subTest(model.name):
                self.assertEqual(disagreements(model, theirs), [])
        self.assertGreaterEqual(compared, 10)

    def test_the_store_holds_what_is_included(self):
        (self.folder / "source/parts").mkdir(parents=True)
        self.write('#ifndef SIZES\n#define SIZES\n#include "../model.pml"\n#define N 50\n#endif\n',
                   "source/parts/sizes.h")
        self.write('#include "sizes.h"\ninline count(v) {\n  v = (v + 1) % N; assert(v != 40)\n}\n',
                   "source/parts/count.h")
        model = self.write('#ifndef MODEL\n#define MODEL\n#include "parts/count.h"\n'
                           '#if 0\n#include "absent.h"\n#endif\n'
                           "byte x; init { do :: count(x) od }\n#endif\n", "source/model.pml")
        self.assertEqual(pidmc("check", model, "--store", self.store, "--max-depth", 5).code, 3)
        shutil.rmtree(self.folder / "source")
        last = pidmc("resume", self.store).result["properties"][1]["trace"][-1]
        self.assertEqual((last["file"].rsplit("/")[-1], last["line"], last["statement"]),
                         ("count.h", 3, "assert(x != 40)"))
        self.assertEqual(plain("verify", self.store, "--deep").code, 0)

    def test_encodings_and_line_ends_change_nothing(self):
        text = MCS.read_text().replace("The MCS", "Die Schlüssel")
        expected = outcome(pidmc("check", MCS, "-D", "WAIT=0"))
        for data in [text.replace("\n", "\r\n").encode(), text.replace("\n", "\r").encode(), text.encode("latin-1"),
                     text.encode("utf-16"), codecs.BOM_UTF8 + text.encode(), gzip.compress(text.encode())]:
            (self.folder / "lock.h").write_bytes(data)
            for model in (self.folder / "lock.h", self.write('#include "lock.h"', "outer")):
                self.assertEqual(outcome(pidmc("check", model, "-DWAIT=0")), expected)

    def test_a_define_that_has_no_effect_is_named(self):
        model = self.write("#define N 2\nactive [N] proctype P() { skip }", "model.pml")
        done = pidmc("explore", model, "-D", "N=5", "-D", "M")
        self.assertEqual(done.result["folded"], ["P 0, 1"])
        self.assertRegex(done.err, "(?s)replaces -D N.*-D M has no effect")

    def test_traces_replay_under_the_options_that_made_them(self):
        saved = self.folder / "trace.json"
        for model, *options in [(HANDOFF,), (MCS,), (MCS, "--reduction", "none"), (MCS, "-DWAIT=0", "--weak-fairness"),
                                (MCS, "--non-progress", "-DSAFETY_ONLY"),
                                (MCS, "--reachable", "client[2]@critical", "--invariant", "tail != 3")]:
            self.assertEqual(pidmc("check", model, *options, "--trace", saved).code, 1, options)
            self.assertIn("valid:", plain("replay", model, saved).out, options)

    def test_a_trace_shows_each_statement_and_what_it_prints(self):
        steps = pidmc("check", HANDOFF).result["properties"][1]["trace"]
        self.assertEqual("".join(step.get("printed", "") for step in steps), "job 1 is done\njob 2 is done\n")
        meeting = next(step for step in steps if len(step["statements"]) == 2)
        self.assertEqual([(one["process"], one["thread"]) for one in meeting["statements"]],
                         [("init", "0"), ("worker", "1")])
        self.assertEqual(meeting["changed"], {"worker[1]:size": "1", "worker[1]:reply": "init#1:answers"})

    def test_folding_keeps_verdicts_and_says_what_prevents_it(self):
        folded, exact = (pidmc("check", MCS, "--weak-fairness", "--reduction", how).result for how in ("auto", "none"))
        self.assertEqual([entry["verdict"] for entry in folded["properties"] + exact["properties"]], ["true"] * 6)
        self.assertEqual(folded["folded"], ["client 1, 2, 3"])
        self.assertLess(folded["states"], exact["states"] / 5)
        for body, reason in [("owner = _pid + 1", "computes with"), ("owner = _pid; owner < 2", "orders it"),
                             ("owner = _pid; owner++", "computed|computes"), ("_nr_pr == 1", "_nr_pr"),
                             ("row[_pid] = 1; row[owner % 2] = 0", "computed"), ("flag = _pid", "do not fit"),
                             ("line!!_pid", "sorted"), ("owner = _last", "numbers of all"),
                             ("chan own = [1] of { bit }; own!1", "channel")]:
            model = self.write("byte owner = 9, row[3]; bit flag; chan line = [3] of { byte };\n"
                               f"active [3] proctype P() {{ {body} }}", "model.pml")
            self.assertRegex(pidmc("explore", model).err,
                             f"model.pml:2: the processes of 'P' are not folded: .*({reason})")

    def test_a_claim_that_spin_makes_of_a_formula_gives_its_verdict(self):
        verdicts = set()
        for formula in ["[] <> p", "<> [] p", "[] (p -> <> q)", "p U q", "[] (p || !q)", "<> q"]:
            claim = run(["spin", "-f", f"!({formula})"]).out
            model = self.write("#define p (x != 1)\n#define q (x == 2)\n"
                               "byte x; init { do :: x = (x + 1) % 3 :: x == 2 -> x = 2 od }\n"
                               f"{claim} ltl same {{ {formula} }}", "model.pml")
            found = {entry["name"]: entry["verdict"] for entry in pidmc("check", model).result["properties"]}
            self.assertEqual(found["never"], found["same"], formula)
            verdicts.add(found["never"])
        self.assertEqual(verdicts, {"true", "false"})

    def test_stored_states_are_shown_in_the_words_of_the_model(self):
        pidmc("explore", MCS, "-DN=3", "--store", self.store)
        rows = plain("dump", self.store, "--format", "jsonl", "--where",
                     "inside == 1 && client[0]@want").out.splitlines()
        self.assertTrue(rows)
        for state in map(json.loads, rows):
            self.assertEqual((state["variables"]["inside"], state["processes"]["0"]["labels"]), (1, ["want"]))
            self.assertIn(state["variables"]["tail"], (1, 2))
        self.assertIn("tells apart", plain("dump", self.store, "--where", "tail == 2").err)
        self.assertEqual(plain("dump", self.store, "--format", "csv").out.splitlines()[0],
                         "depth,tail,next,inside,locked,processes")
        for command in (["dump", "--format", "dot"], ["dump", "--format", "trees"], ["report"], ["info"]):
            self.assertEqual(plain(command[0], self.store, *command[1:]).code, 0, command)

    def test_macros_without_end_are_refused(self):
        lines = [f"#define M{level} M{level + 1} M{level + 1} M{level + 1} M{level + 1}" for level in range(30)]
        self.assertEqual(plain("lint", self.write("\n".join([*lines, "init { M0 }"]), "model.pml")).code, 2)
