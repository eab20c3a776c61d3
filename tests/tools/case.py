"""What the tests of the program share."""

import subprocess
import time
import unittest

from harness import PIDMC, pidmc, run, scratch

FIGURES = ("status", "states", "edges", "depth", "deadlocks", "max_tokens_in_place", "max_tokens_in_marking")


def outcome(done):
    result = done.result
    return ([result[key] for key in FIGURES],
            [(entry["verdict"], entry.get("trace_length")) for entry in result["properties"]])


def plain(*arguments):
    return run([PIDMC, *arguments])


class Case(unittest.TestCase):
    def setUp(self):
        self.folder = self.enterContext(scratch())
        self.store = self.folder / "store"

    def write(self, text, name="model.tnet"):
        path = self.folder / name
        path.write_text(text)
        return path

    def launch(self, *arguments, launcher):
        return run([*launcher, PIDMC, *arguments])

    def start(self, *arguments, launcher=()):
        child = subprocess.Popen([str(word) for word in (*launcher, PIDMC, *arguments, "--json")], text=True,
                                 stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        self.addCleanup(child.communicate)
        self.addCleanup(child.terminate)
        return child

    def await_states(self, least):
        """Returns what `info` says once a live run has committed that many states."""
        deadline = time.monotonic() + 120
        while time.monotonic() < deadline:
            info = pidmc("info", self.store)
            if info.code == 0 and info.result["states"] >= least:
                return info.result
            time.sleep(0.02)
        self.fail(f"the run never committed {least} states")
