"""Runs the `console` blocks of the docs, a page's blocks in one directory.

Every line that a block shows must be printed, in that order; a line `...` stands for any. A block
of another kind whose first line is `// FILE` is saved under that name first.
"""

import os
import re
import subprocess

from case import Case, plain
from harness import PIDMC, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


class Docs(Case):
    def run_block(self, block, directory):
        environment = {**os.environ, "PATH": f"{PIDMC.parent}:{os.environ['PATH']}"}
        for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
            done = subprocess.run(["bash", "-c", command], cwd=directory, env=environment, text=True,
                                  stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
            self.assertIn(done.returncode, (0, 1, 3), f"{command}\n{done.stdout}")
            printed = iter(done.stdout.splitlines())
            for line in shown.splitlines():
                self.assertTrue(line == "..." or line in printed, f"{command}\nlacks: {line}\n{done.stdout}")
            yield command

    def test_commands_print_what_the_docs_show(self):
        commands = []
        for page in PAGES:
            directory = self.folder / page.stem
            directory.mkdir()
            (directory / "examples").symlink_to(ROOT / "examples")
            (directory / "build").symlink_to(PIDMC.parent)
            for kind, block in re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL):
                if kind == "console":
                    commands += self.run_block(block, directory)
                elif name := re.match(r"// (\S+\.tnet)\n", block):
                    (directory / name.group(1)).write_text(block)
        self.assertGreater(len(commands), 15)

    def test_the_page_on_commands_knows_every_command_and_flag(self):
        page = (ROOT / "docs/commands.md").read_text()
        commands = re.findall(r"^  ([a-z]+)   ", plain("--help").out, re.MULTILINE)
        self.assertEqual(sorted(commands), sorted(re.findall(r"^\| `([a-z]+) (?:MODEL|STORE)", page, re.MULTILINE)))
        for command in commands:
            for spellings in re.findall(r"^  (-\S+)", plain(command, "--help").out, re.MULTILINE):
                self.assertRegex(page, f"[` ]({spellings.replace(',', '|')})[` ]", command)

    def test_links_lead_somewhere(self):
        for page in PAGES:
            for target in re.findall(r"\]\(([^):#]+)[#)]", page.read_text()):
                self.assertTrue((page.parent / target).exists(), f"{page.name}: {target}")
