import json
import os
import re
import shutil
import unittest

from case import Case, plain
from harness import ROOT, example, pidmc, run

CHROMIUM = shutil.which("chromium")


@unittest.skipUnless(CHROMIUM, "Chromium is not installed")
class Report(Case):
    def render(self, script=""):
        """The page's elements after its own script and then `script` have run."""
        page = self.write(plain("report", self.store).out + f"<script>{script}</script>", "run.html")
        self.assertNotRegex(page.read_text(), r"(src|href)=[\"']?(https?:)?//")
        flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
                 "--disable-background-networking", "--disable-component-update",
                 f"--user-data-dir={self.folder}/profile", *(["--no-sandbox"] if os.geteuid() == 0 else [])]
        dom = run([CHROMIUM, *flags, "--dump-dom", page.as_uri()], kill_after=120).out
        return dom[dom.index("<main"):dom.index("</main>")]

    def test_a_counterexample_has_a_lane_per_thread_and_can_be_stepped(self):
        pidmc("check", *example("fifo_lock"), "--store", self.store)
        dom = self.render("for (const _ of [1, 2]) document.querySelector('.back').click()")
        self.assertEqual((dom.count('class="lane"'), dom.count('class="column"')), (4, 5))
        self.assertIn("step 2 of 4", dom)
        tree = re.search(r'<pre class="tree">(.*?)</pre>', dom, re.DOTALL).group(1)
        self.assertEqual(re.findall(r"queued\((.*?)\)", tree), ["1.1", "1.2"])

    def test_a_program_s_lanes_show_its_lines(self):
        model = self.write("var n: int;\nprocess Adder() { n += 1; assert n < 2; }\ninit Adder() * 2;")
        pidmc("check", model, "--store", self.store)
        dom = self.render()
        for text in ("Adder 1.1", "Adder 1.2", "n += 1;", "assert n &lt; 2;"):
            self.assertIn(text, dom)

    def test_a_rendezvous_joins_the_lanes_of_both_processes(self):
        model = self.write("chan c = [0] of { bit };\nproctype Taker() { c?1; assert(false) }\n"
                           "init { run Taker(); c!1 }", "meet.pml")
        pidmc("check", model, "--store", self.store)
        dom = self.render()
        self.assertEqual((dom.count('class="lane"'), dom.count('class="link"')), (2, 1))
        self.assertIn(">Taker 1</text>", dom)

    def test_every_kind_of_run_is_drawn(self):
        model = self.write("var x: bool;\nprocess P() { if !x { x = true; } }\ninit P();\n"
                           "invariant never: !x; invariant one: threads <= 2;")
        for command, shown, hidden in [
                (["decide", model, "--methods", "walk,invariants"], ["by walk", "one: proved by", "P 1.1"], "layer"),
                (["check", model, "--partial-order"], ["not those of the model", "P, line 2"], "proved"),
                (["check", ROOT / "examples/handoff.pml"], ["worker 1", "total = ", "States per layer"], "Record"),
                (["explore", *example("kanban"), "--max-depth", 2], ["stopped"], "Verdicts")]:
            shutil.rmtree(self.store, ignore_errors=True)
            pidmc(*command, "--store", self.store)
            dom = self.render()
            self.assertEqual([text for text in [*shown, hidden] if text in dom], shown)

    def test_names_stay_text(self):
        name = json.dumps("</script><img src=x><!--")
        model = self.write(f"place {name}; init {name}; transition {name} {{ take {name}; }} "
                           f"invariant {name}: !deadlock;")
        pidmc("check", model, "--store", self.store)
        dom = self.render()
        self.assertIn("&lt;/script&gt;&lt;img src=x&gt;", dom)
        self.assertNotIn("<img", dom)
