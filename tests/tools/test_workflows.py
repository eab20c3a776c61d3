"""Warnings, markings and soundness, as the program shows them."""


from case import Case, plain
from harness import ROOT, pidmc

ORDER = "tr accept start -> bill pack\ntr charge bill -> billed\ntr ship billed pack -> end\n"
TYPO = ("type Phase = enum { idle, waiting }; place at(Phase); init at(idle);"
        "transition t { take at(wating); when wating != idle; }")


class Workflows(Case):
    def test_a_net_without_markings_gets_them_from_its_source_and_sink(self):
        net = self.write(ORDER, "order.net")
        self.assertIn("--initial 'start=1'", pidmc("check", net).err)
        sound = pidmc("check", net, "--examination", "Soundness")
        self.assertEqual((sound.code, sound.err, sound.result["states"]), (0, "", 4))
        self.assertEqual(pidmc("check", net, "--examination", "Soundness", "--final", "billed=1, pack=1").code, 1)

    def test_a_deadlock_that_is_the_final_marking_says_so_and_stays_a_deadlock(self):
        net = self.write(ORDER, "order.net")
        pidmc("check", net, "--initial", "start=2", "--store", self.store, "--max-depth", 2)
        done = plain("resume", self.store)
        self.assertEqual((done.code, "This deadlock is the final marking" in done.out), (1, True))
        self.assertTrue(pidmc("info", self.store).result["properties"][0]["ends_in_final_marking"])
        self.assertIn("which is the final marking", plain("explore", net, "--initial", "start").out)
        self.assertNotIn("final", plain("check", net, "--initial", "start", "--final", "bill").out)

    def test_each_fault_has_its_names_or_a_trace_that_replays(self):
        trace = self.folder / "trace.json"
        for fault, part in [("tr lose pack ->", "option_to_complete"), ("tr copy bill -> bill billed", "bounded")]:
            net = self.write(ORDER + fault + "\ntr never bill*2 -> end", "order.net")
            parts = {entry["name"]: entry for entry in
                     pidmc("check", net, "--examination", "Soundness", "--trace", trace).result["properties"]}
            self.assertEqual((parts["Soundness"]["verdict"], parts[part]["verdict"]), ("false", "false"))
            self.assertEqual(pidmc("replay", net, trace).code, 0)
        self.assertEqual(parts["bounded"]["loop_start"], 1)
        net = self.write(ORDER + "tr never bill*2 -> end", "order.net")
        self.assertIn("false (never enabled: never)", plain("check", net, "--examination", "Soundness").out)


class Warnings(Case):
    def test_every_command_shows_them_and_can_make_them_fatal(self):
        model, trace = self.write(TYPO), self.folder / "trace.json"
        self.assertEqual(plain("check", model, "--store", self.store, "--warnings-as-errors").code, 2)
        self.assertFalse(self.store.exists())
        plain("check", model, "--store", self.store, "--trace", trace)
        commands = [[name, model] for name in ("explore", "check", "lint", "simulate", "convert")]
        commands += [[name, self.store] for name in ("resume", "info", "dump", "verify", "report")]
        for command in [*commands, ["replay", model, trace]]:
            done = plain(*command)
            self.assertEqual((done.code < 2, done.err.count("did you mean 'waiting'?")), (True, 1), command)
            self.assertEqual(plain(*command, "--warnings-as-errors").code, 2, command)
        self.assertIn("did you mean 'idle'?", plain("dump", self.store, "--where", "exists at(idel): true").err)

    def test_no_example_draws_one(self):
        for model in (ROOT / "examples").glob("*.tnet"):
            done = plain("lint", model)
            self.assertEqual((done.code, done.err.count("warning:")), (0, 0), model)

    def test_convert_keeps_final_markings_or_names_what_it_loses(self):
        model = self.write("place i, o, r; init i, r; transition t { take i; give o; } fair t; ltl ends: F deadlock;")
        asked = ["--examination", "Soundness"]
        for final, verdict in (("o=1, r=1", "true"), ("o=1", "false")):
            done = plain("convert", model, "--final", final, "-o", target := self.folder / f"{verdict}.pnml")
            self.assertRegex(done.err, "(?s)warning: .* 'ends'.*warning: .*fairness.* 't'")
            self.assertNotIn("final", done.err)
            self.assertEqual(pidmc("check", target, *asked).result["properties"][0]["verdict"], verdict)
        self.assertIn("final marking 'o=1, r=1'", plain("convert", self.folder / "true.pnml", "--format", "tnet").err)
        dead = self.write("place p(0..1), q; init p(0); transition never { take p(1); give q; }")
        self.assertIn("can never fire is left out: 'never'", plain("convert", dead, "--format", "pnml").err)

    def test_a_report_has_the_warnings_of_the_text(self):
        model = self.write("tr t [1,2] p -> q\npl p (1)\n", "timed.net")
        self.assertIn("underlying net", pidmc("explore", model, "--underlying-net", "--store", self.store).err)
        self.assertIn("results are those of the underlying net", plain("report", self.store).out)
