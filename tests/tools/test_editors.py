import json
import re
import shutil
import unittest

from case import Case
from harness import ROOT, run

VIM = ROOT / "tools/editors/tnet.vim"
GRAMMAR = json.loads((ROOT / "tools/editors/tnet.tmLanguage.json").read_text())


def scope_of(word):
    return next((rule["name"] for rule in GRAMMAR["patterns"] if re.fullmatch(rule.get("match", ""), word)), None)


class Editors(Case):
    def test_both_grammars_know_the_same_words(self):
        in_vim = {word for line in re.findall(r"syntax keyword \w+ (.*)", VIM.read_text()) for word in line.split()}
        in_textmate = {word for rule in GRAMMAR["patterns"]
                       for words in re.findall(r"^\\b\(\?:(.*)\)", rule.get("match", "")) for word in words.split("|")}
        self.assertEqual(in_vim, in_textmate)

    def test_every_declaration_of_the_examples_is_coloured(self):
        words = {word for model in (ROOT / "examples").glob("*.tnet")
                 for word in re.findall(r"^[a-z]+\b", model.read_text(), re.MULTILINE)}
        self.assertEqual({scope_of(word) for word in words}, {"keyword.other.declaration.tnet"})

    @unittest.skipUnless(shutil.which("vim"), "Vim is not installed")
    def test_vim_colours_a_model(self):
        model, groups = self.write('place "take"; // give'), self.folder / "groups"
        names = "map([1, 9, 19], 'synIDattr(synID(1, v:val, 1), \"name\")')"
        run(["vim", "-esu", "NONE", "-i", "NONE", "-N", model, "-c", "syntax on", "-c", f"source {VIM}",
             "-c", f"call writefile({names}, '{groups}')", "-c", "quit"], kill_after=20)
        self.assertEqual(groups.read_text().split(), ["tnetDeclaration", "tnetName", "tnetComment"])
