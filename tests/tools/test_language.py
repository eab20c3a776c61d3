"""Runs every model under tests/language, and compares the result with its leading comment.

    // states: 4                    any figure of `check --json`: edges, depth, deadlocks, status...
    // verdict safe: true           a property's verdict; `value` and `trace_length` work alike
    // error 5:6: did you mean      its line, its column and a part of its text; `warning` works alike
    // warnings: none
    // options: -D N=2

A line of any other form is prose.
"""

import json
import re
import shlex
import unittest

from harness import ROOT, pidmc

EXPECTATION = re.compile(r"// (?:(verdict|value|trace_length) (\S+)|(error|warning) (\d+:\d+)|([a-z_]+)): (.*)")


def expectations(model):
    header = re.match(r"(//.*\n)*", model.read_text()).group()
    return [found.groups() for found in map(EXPECTATION.fullmatch, header.splitlines()) if found]


def as_text(value):
    return value if isinstance(value, str) else json.dumps(value)


class Language(unittest.TestCase):
    def check(self, model):
        expected = expectations(model)
        options = [word for *_, field, text in expected if field == "options" for word in shlex.split(text)]
        expected = [entry for entry in expected if entry[4] != "options"]
        self.assertTrue(expected, "the model expects nothing")
        done = pidmc("check", model, "--threads", 1, "--max-states", 1_000_000, *options)
        self.assertIn(done.code, (1, 2) if any(entry[2] == "error" for entry in expected) else (0, 1, 5), done.err)
        for aspect, name, severity, position, field, text in expected:
            if severity:
                self.assertRegex(done.err, f":{position}: {severity}: .*{re.escape(text)}")
            elif aspect:
                properties = {entry["name"]: entry for entry in done.result["properties"]}
                self.assertEqual(as_text(properties[name][aspect]), text, f"{aspect} of {name}")
            elif (field, text) == ("warnings", "none"):
                self.assertNotIn("warning:", done.err)
            else:
                self.assertEqual(as_text(done.result[field]), text, field)

    def test_every_model_gives_what_it_expects(self):
        models = sorted(path for path in (ROOT / "tests/language").rglob("*") if path.is_file())
        self.assertTrue(models)
        for model in models:
            with self.subTest(str(model.relative_to(ROOT))):
                self.check(model)
