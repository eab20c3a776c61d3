"""The one rule for the files that commands write, and the stores that runs make for themselves."""

import json
import os
import signal
import subprocess

from case import Case, plain
from harness import PIDMC, example, pidmc, run

BROKEN = '#include "limit.h"\nbyte x; init { do :: x < LIMIT -> x++ :: else -> break od; assert(false) }'


class Outputs(Case):
    def setUp(self):
        super().setUp()
        self.header, self.model = self.write("#define LIMIT 40\n", "limit.h"), self.write(BROKEN, "model.pml")
        plain("check", self.model, "--store", self.store)
        self.writers = {"trace": ["resume", self.store, "--trace"], "run": ["simulate", self.model, "--trace"],
                        "report": ["report", self.store, "-o"], "model": ["convert", *example("kanban"), "-o"]}

    def test_only_an_empty_file_or_an_output_of_the_same_kind_is_replaced(self):
        for earlier, first in self.writers.items():
            for kind, second in self.writers.items():
                target = self.write("", "target")
                self.assertIn(plain(*first, target).code, (0, 1))
                before, done = target.read_text(), plain(*second, target)
                if kind == earlier != "model" or {kind, earlier} == {"trace", "run"}:
                    self.assertIn(done.code, (0, 1), done.err)
                else:
                    self.assertEqual((done.code, "--force" in done.err, target.read_text()), (2, True, before))
                    self.assertIn(plain(*second, target, "--force").code, (0, 1))

    def test_no_input_is_overwritten(self):
        result = self.write(plain("info", self.store, "--json").out, "result.json")
        settings = self.write('{"model": "mine", "size": 3}', "settings.json")
        for target in (self.model, self.header, self.store / "manifest", result, settings):
            before = target.read_bytes()
            for command in self.writers.values():
                self.assertEqual((plain(*command, target).code, target.read_bytes()), (2, before))
        new = self.folder / "new"
        new.mkdir()
        self.assertEqual(plain("check", self.model, "--store", new, "--trace", new / "manifest").code, 2)
        self.assertEqual(plain("verify", new).code, 0)

    def test_links_are_followed_and_pipes_written_in_place(self):
        (link := self.folder / "link").symlink_to("real.json")
        for _ in range(2):
            plain(*self.writers["trace"], link)
            self.assertEqual((link.is_symlink(), "trace" in json.loads(link.read_text())), (True, True))
            link.chmod(0o600)
        plain(*self.writers["run"], link)
        self.assertEqual(link.stat().st_mode & 0o777, 0o600)
        os.mkfifo(pipe := self.folder / "pipe")
        with subprocess.Popen(["cat", pipe], stdout=subprocess.PIPE, text=True) as reader:
            plain(*self.writers["model"], pipe)
            self.assertEqual((reader.stdout.read(), pipe.is_fifo()), (plain(*self.writers["model"], "-").out, True))
        self.assertRegex(plain(*self.writers["trace"], "/dev/stdout").out, r'^status(?s:.*)\{"model"')

    def test_a_full_disk_leaves_the_old_file_whole(self):
        plain(*self.writers["report"], target := self.folder / "report.html")
        before = (target.read_text(), sorted(self.folder.iterdir()))
        done = self.launch(*self.writers["report"], target, launcher=["bash", "-c", 'ulimit -f 4; exec "$@"', "bash"])
        self.assertEqual((done.code, target.read_text(), sorted(self.folder.iterdir())), (4, *before))
        self.assertEqual(plain(*self.writers["report"], "/dev/full").code, 4)

    def test_a_signal_ends_the_printing_of_a_trace(self):
        model = self.write("int x; init { do :: x < 9000 -> x++ :: else -> assert(false) od }", "long.pml")
        command = [PIDMC, "check", model, "--store", self.folder / "long"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
            child.stdout.readline()  # No more is read, so it cannot get to its end.
            child.send_signal(signal.SIGTERM)
            self.assertEqual((child.wait(60), b"resume" in child.stderr.read()), (3, True))

    def test_an_empty_name_is_refused(self):
        for command in (["check", self.model, "--store"], ["resume"], *self.writers.values()):
            self.assertEqual(plain(*command, "").code, 2, command)


class TemporaryStores(Case):
    def test_a_directory_that_is_passed_over_is_named(self):
        for folder, reason in [(self.folder / "none", "No such file"), ("/dev/shm", "would take memory")]:
            done = run(["env", f"TMPDIR={folder}", PIDMC, "explore", *example("kanban")])
            self.assertRegex(done.err, f"TMPDIR, {folder}, is passed over .*{reason}")

    def test_a_killed_run_has_named_its_store_and_the_next_one_does(self):
        here = ["env", f"TMPDIR={self.folder}"]
        child = self.start("explore", *example("kanban", N=30), "--memory", "64M", "--quiet", launcher=here)
        store = child.stderr.readline().split()[-1]
        self.assertEqual(pidmc("explore", *example("kanban"), "--max-states", 9, launcher=here).err.count("killed"), 0)
        child.kill()
        child.wait()
        self.assertRegex(pidmc("explore", *example("kanban"), launcher=here).err, f"killed .*: {store}\n$")
        self.assertGreater(pidmc("resume", store, "--max-states", 1).result["states"], 1000)
