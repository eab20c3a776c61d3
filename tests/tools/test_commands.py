import csv
import io
import json
import re
import subprocess

from case import Case, outcome, plain
from harness import PIDMC, ROOT, example, pidmc, run


class Commands(Case):
    def test_examples_have_their_pinned_figures(self):
        with open(ROOT / "tests/data/examples.csv") as table:
            for row in csv.DictReader(table):
                defines = [word for define in row["defines"].split() for word in ("-D", define)]
                result = pidmc("check", *example(row["model"]), *defines).result
                self.assertEqual(" ".join(entry["verdict"] for entry in result["properties"]), row["verdicts"])
                self.assertEqual(pidmc("explore", *example(row["model"]), *defines).result["states"],
                                 int(row["states"]), row)

    def test_exit_codes(self):
        self.assertEqual(pidmc("check", *example("server")).code, 0)
        self.assertEqual(pidmc("check", *example("fifo_lock")).code, 1)
        self.assertEqual(pidmc("explore", *example("server"), "--memory", "63M").code, 2)
        self.assertEqual(pidmc("explore", *example("server"), "--store", self.store, "--max-depth", 3).code, 3)
        self.assertEqual(pidmc("resume", self.folder).code, 4)

    def test_bad_input_has_a_position_and_leaves_no_store(self):
        done = pidmc("explore", self.write("place slots;\ninit slotz;\n"), "--store", self.store)
        self.assertRegex(done.err, r"model.tnet:2:6: error: .*slots.*\n.*init slotz;")
        self.assertEqual((done.code, done.result["status"], self.store.exists()), (2, "error", False))

    def test_every_help_has_an_example(self):
        commands = re.findall(r"^  ([a-z]+)   ", plain("--help").out, re.MULTILINE)
        self.assertEqual(len(commands), 12)
        for command in commands:
            self.assertIn(f"Example:\n  pidmc {command} ", plain(command, "--help").out)

    def test_a_directory_that_is_no_store_is_left_alone(self):
        self.write("precious", "notes")
        for command in (["explore", *example("server"), "--store"], ["resume"], ["verify"], ["dump"]):
            self.assertEqual(plain(*command, self.folder).code, 4)
        self.assertEqual([path.name for path in self.folder.iterdir()], ["notes"])

    def test_a_temporary_store_is_kept_only_when_cut_short(self):
        in_folder = ["env", f"TMPDIR={self.folder}"]
        pidmc("explore", *example("server"), launcher=in_folder)
        self.assertEqual(list(self.folder.iterdir()), [])
        kept = pidmc("explore", *example("server"), "--max-states", 50, launcher=in_folder).result["store"]
        next(self.folder.iterdir()).rename(self.store)
        self.assertIn(str(self.folder), kept)
        self.assertEqual(pidmc("resume", self.store).result["states"], 655)

    def test_dump_formats_and_filters(self):
        pidmc("explore", *example("server"), "--store", self.store)
        before = {path: path.stat().st_mtime_ns for path in self.store.rglob("*")}

        def dump(*options):
            return plain("dump", self.store, *options).out

        self.assertEqual(len(set(dump().splitlines())), 655)
        states = [json.loads(line) for line in dump("--format", "jsonl").splitlines()]
        self.assertEqual(len(list(csv.DictReader(io.StringIO(dump("--format", "csv"))))), 655)
        self.assertEqual(dump("--format", "trees").count("root"), 655)
        self.assertEqual(len(dump("--depth", 4).splitlines()), sum(state["depth"] == 4 for state in states))
        self.assertEqual(len(dump("--where", "threads == 5").splitlines()),
                         sum(len(state["threads"]) == 5 for state in states))
        self.assertEqual(len(dump("--limit", 7).splitlines()), 7)
        graph = dump("--format", "aut").splitlines()
        self.assertEqual((graph[0], len(graph)), ("des (0, 2643, 655)", 2644))
        dot = dump("--format", "dot")
        self.assertEqual((dot.count(" -> "), "quotient" in dot), (2643, True))
        refused = plain("dump", self.store, "--where", "exists parsing(a): exists parsing(b): ancestor(a, b)")
        self.assertEqual((refused.code, "ancestor" in refused.err), (2, True))
        plain("info", self.store)
        self.assertEqual(plain("verify", self.store, "--deep").code, 0)
        self.assertEqual({path: path.stat().st_mtime_ns for path in self.store.rglob("*")}, before)

    def test_dump_is_quiet_when_its_pipe_closes_but_not_when_its_disk_is_full(self):
        pidmc("explore", *example("kanban", N=3), "--store", self.store)
        piped = run(["bash", "-c", '"$0" dump "$1" | head -1; exit ${PIPESTATUS[0]}', PIDMC, self.store])
        self.assertEqual((piped.code, piped.err), (0, ""))
        self.assertEqual(run(["bash", "-c", '"$0" dump "$1" >/dev/full', PIDMC, self.store]).code, 4)

    def test_names_stay_text(self):
        name = '=cmd|"a", <b>\\'
        pidmc("explore", self.write(f"place {json.dumps(name)}; init {json.dumps(name)};"), "--store", self.store)
        self.assertEqual(json.loads(plain("dump", self.store, "--format", "jsonl").out)["marking"], {name: 1})
        header = next(csv.reader(io.StringIO(plain("dump", self.store, "--format", "csv").out)))
        self.assertEqual(header, ["depth", "'" + name])

    def test_replay_accepts_a_trace_and_refuses_a_changed_one(self):
        trace = self.folder / "trace.json"
        for model in (example("fifo_lock", CLIENTS=4), example("spin_lock")):
            self.assertEqual(pidmc("check", *model, "--trace", trace).code, 1)
            self.assertEqual(pidmc("replay", model[0], trace).code, 0)
            saved = json.loads(trace.read_text())
            for changed in (saved["trace"][:-1], saved["trace"][1:]):
                trace.write_text(json.dumps({**saved, "trace": changed}))
                self.assertEqual(pidmc("replay", model[0], trace).code, 2)

    def test_simulate_is_seeded_and_can_be_stepped(self):
        trace = self.folder / "trace.json"
        runs = [pidmc("simulate", *example("server"), "--seed", seed, "--trace", trace).result["trace"]
                for seed in (1, 1, 2)]
        self.assertTrue(runs[0] == runs[1] != runs[2])
        self.assertEqual(pidmc("replay", *example("server"), trace).result["trace"], runs[2])
        stepped = subprocess.run([PIDMC, "simulate", *example("server"), "-i", "--json"], input="1 1 u 2 q",
                                 capture_output=True, text=True)
        self.assertEqual([step["transition"] for step in json.loads(stepped.stdout)["trace"]],
                         ["start_listener", "accept"])

    def test_convert_keeps_the_state_space(self):
        expected = outcome(pidmc("explore", *example("philosophers")))
        for name in ("out.pnml", "out.tnet"):
            plain("convert", *example("philosophers"), "-o", self.folder / name)
            self.assertEqual(outcome(pidmc("explore", self.folder / name)), expected)
        self.assertIn("pids", plain("convert", *example("server"), "--to", "pnml").err)

    def test_lint_and_contest_lines(self):
        self.assertEqual(pidmc("lint", *example("supervisor")).result["relations"], ["parent", "ancestor"])
        self.assertIn("STATE_SPACE STATES 4600 ", plain("explore", *example("kanban"), "--mcc").out)
        self.assertIn("FORMULA Liveness TRUE ",
                      plain("check", *example("kanban"), "--examination", "Liveness", "--mcc").out)

    def test_an_unbounded_net_stops_at_its_limit_and_names_what_grows(self):
        model = self.write("place heap, on; init on; transition add { read on; give heap; }")
        result = pidmc("check", model, "--max-states", 1000, "--store", self.store).result
        self.assertEqual((result["status"], result["properties"][0]["verdict"]), ("stopped", "unknown"))
        self.assertIn("'heap'", result["growing"])

    def test_a_model_error_is_replayed_with_the_trace_that_belongs_to_it(self):
        trace = self.folder / "trace.json"
        model = self.write("place go, n(int); init go; transition t { take go; choose x in 0..299; give n(x); }"
                           "transition u { take n(x); give n(1000 + x); when x < 1000; }"
                           "transition v { read n(x); when 1 / ((x - 1100) * (x - 1200)) == 7; }")
        pidmc("explore", model, "--store", self.store, "--max-states", 400)
        for limit in (500, 600, 100000):
            pidmc("resume", self.store, "--max-states", limit, "--trace", trace)
        self.assertIn("division by zero", pidmc("replay", model, trace).result["error"])
        pidmc("check", *example("kanban"), "--invariant", "2 / count(free1) > 0", "--trace", trace)
        self.assertIn("division by zero", pidmc("replay", *example("kanban"), trace).result["error"])

    def test_a_result_that_cannot_be_written_is_an_error(self):
        self.assertEqual(run(["bash", "-c", '"$@" >/dev/full', "bash", PIDMC, "check", *example("server")]).code, 4)
