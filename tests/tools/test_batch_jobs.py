"""What batch schedulers and the Model Checking Contest do to a run."""

import os
import signal
import subprocess

from case import Case, plain
from harness import PIDMC, example, pidmc, run, slurm_script

TOO_LARGE = " || ".join(f"G (count(free1) != {number})" for number in range(70))


class Schedulers(Case):
    def test_every_warning_signal_checkpoints_and_stops(self):
        for warning in (signal.SIGUSR1, signal.SIGUSR2, signal.SIGXCPU, signal.SIGTERM):
            self.store = self.folder / warning.name
            child = self.start("explore", *example("kanban", N=30), "--store", self.store, "--checkpoint-every", "9ms")
            self.await_states(1)
            child.send_signal(warning)
            self.assertIn("Stopped by a signal, at a checkpoint", child.communicate()[1])
            self.assertEqual(child.returncode, 3)

    def test_the_manual_s_script_goes_on_until_no_property_is_open(self):
        self.write("place p(int); init p(0); transition t { take p(n); when n < 25; give p(n + 1); }"
                   "invariant early: count(p(2)) == 0; invariant late: count(p) == 1;")
        # Each job gets ten layers further.
        stand_ins = {"sbatch": 'echo >>submitted; exec bash "$1"',
                     "mpirun": 'shift 2; exec "$@" --max-depth $((10 * $(cat submitted | wc -l) + 10))'}
        for name, body in stand_ins.items():
            self.write(f"#!/bin/bash\n{body}\n", name).chmod(0o755)
        run(["env", f"PATH={self.folder}:{PIDMC.parent}:{os.environ['PATH']}", f"SCRATCH={self.folder}", "bash",
             self.write(slurm_script(), "job.sh")], cwd=self.folder, kill_after=60)
        result = pidmc("info", self.folder / "run1").result
        self.assertEqual([entry["verdict"] for entry in result["properties"]], ["false", "true"])
        self.assertEqual((result["finished"], (self.folder / "submitted").read_text()), (True, "\n\n"))
        self.assertEqual([plain("info", store, "--finished").code for store in (self.folder / "run1", self.store)],
                         [0, 4])


class Contest(Case):
    def test_a_killed_run_has_printed_its_answers(self):
        command = [PIDMC, "check", *example("kanban", N=30), "--invariant", "count(free1) >= 0", "--reachable",
                   "count(free1) < 29", "--mcc", "--quiet", "--store", self.store, "--time-limit", "100s"]
        with subprocess.Popen([str(word) for word in command], stdout=subprocess.PIPE, text=True) as child:
            line = child.stdout.readline()
            child.kill()
        self.assertEqual((line, child.returncode), ("FORMULA count(free1)_<_29 TRUE TECHNIQUES EXPLICIT\n", -9))

    def test_a_failure_has_its_keyword_after_the_answers_so_far(self):
        self.assertEqual(plain("explore", self.write("place"), "--mcc").out, "DO_NOT_COMPETE\n")
        self.assertEqual(plain("check", *example("kanban"), "--examination", "New", "--mcc").out, "DO_NOT_COMPETE\n")
        self.assertEqual(plain("explore", *example("kanban"), "--store", self.folder, "--mcc").out, "CANNOT_COMPUTE\n")
        failed = self.launch("check", *example("kanban", N=5), "--reachable", "true", "--invariant", "true", "--mcc",
                             "--store", self.store, "--checkpoint-every", "1ms",
                             launcher=["bash", "-c", 'ulimit -f 4000; exec "$@"', "bash"])
        self.assertEqual((failed.code, failed.out), (4, "FORMULA true TRUE TECHNIQUES EXPLICIT\nCANNOT_COMPUTE\n"))

    def test_a_formula_that_cannot_be_decided_is_unknown_alone(self):
        done = pidmc("check", *example("kanban"), "--ltl", TOO_LARGE, "--ltl", "G F !deadlock", "--store", self.store)
        large, small = done.result["properties"]
        self.assertEqual((done.code, large["verdict"], small["verdict"]), (5, "unknown", "true"))
        self.assertIn("too large", large["reason"])
        self.assertEqual((pidmc("resume", self.store).code, plain("info", self.store, "--finished").code), (5, 0))
        self.assertEqual(pidmc("check", *example("kanban", N=30), "--ltl", TOO_LARGE, "--invariant", "false").code, 1)
        done = plain("check", *example("kanban"), "--ltl", TOO_LARGE, "--ctl", "AG !deadlock", "--mcc")
        self.assertEqual(done.code, 5)
        self.assertRegex(done.out, "^FORMULA \\S+ CANNOT_COMPUTE\nFORMULA AG_!deadlock TRUE TECHNIQUES EXPLICIT\n$")


class Loading(Case):
    def test_the_time_limit_holds_while_the_input_does_not_come(self):
        os.mkfifo(pipe := self.folder / "model.tnet")
        for command in ("explore", "simulate"):
            done = pidmc(command, pipe, "--time-limit", "10ms", kill_after=60)
            self.assertEqual((done.code, done.result["stopped_by"]), (3, "time-limit"))
        self.assertEqual(plain("explore", pipe, "--time-limit", "10ms", "--mcc").out, "CANNOT_COMPUTE\n")

    def test_a_run_that_is_stopped_while_its_model_is_read_resumes(self):
        model = self.write("place p(0..9); init p((i * i + i / 3) % 10) for i in 1..16000000;")
        done = pidmc("explore", model, "--time-limit", "0s", "--store", self.store)
        self.assertIn("before the model was loaded", done.err)
        self.assertEqual((done.code, plain("info", self.store, "--finished").code), (3, 3))
        self.assertEqual(pidmc("resume", self.store).result["max_tokens_in_marking"], 16000000)

    def test_the_cap_holds_while_a_model_is_read_and_unfolded(self):
        with open(wide := self.folder / "wide.pnml", "w") as file:
            file.write("<pnml><net id='n'>")
            file.writelines(f"<place id='p{number}'/>" for number in range(900_000))
            file.write("</net></pnml>")
        for model in (wide, self.write("place p(int); init p(i) for i in 1..16000000;")):
            done = pidmc("explore", model, "--memory", "64M", "--store", self.store)
            self.assertEqual((done.code, "larger --memory" in done.err, self.store.exists()), (2, True, False))
            self.assertLessEqual(done.peak_mib, 64)

    def test_simulate_has_a_time_limit(self):
        model = self.write("place p, q; init p; transition s { take p; give q; } transition t { read q; "
                           "choose a in 1..1000000000; choose b in 1..1000000000; when a + b < 0; }")
        done = pidmc("simulate", model, "--time-limit", "1s", kill_after=60)
        self.assertEqual((done.code, done.result["stopped_by"], len(done.result["trace"])), (3, "time-limit", 1))
