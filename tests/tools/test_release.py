"""The scripts and the consumer of the first release, taken from the history, against today's program and library."""

import re
import sys

from case import Case
from harness import PIDMC, ROOT, run

RELEASE = "6d04558"


class Release(Case):
    def setUp(self):
        super().setUp()
        if run(["git", "-C", ROOT, "archive", "--output", self.folder / "release.tar", RELEASE]).code != 0:
            self.skipTest(f"this copy has no history back to {RELEASE}")
        self.succeed("tar", "xf", "release.tar")

    def succeed(self, *command, inside="."):
        done = run(command, cwd=self.folder / inside)
        self.assertEqual(done.code, 0, done.out + done.err)

    def test_its_tests_of_the_commands_pass(self):
        names = re.findall(r"def (test_\w+)", (self.folder / "tests/tools/test_commands.py").read_text())
        names.remove("test_every_help_has_an_example")  # It counts the commands, and there are more now.
        self.succeed("env", f"PIDMC={PIDMC}", f"PYTHONPATH={self.folder}/tools", sys.executable, "-B", "-m", "unittest",
                     *(f"test_commands.Commands.{name}" for name in names), inside="tests/tools")

    def test_its_consumer_builds_and_runs(self):
        self.succeed("cmake", "--install", PIDMC.parent, "--prefix", "prefix")
        self.succeed("cmake", "-S", "tests/api/consumer", "-B", "consumer", "-G", "Ninja",
                     f"-DCMAKE_PREFIX_PATH={self.folder}/prefix")
        self.succeed("cmake", "--build", "consumer")
        self.succeed("consumer/consumer", "examples", ".")
