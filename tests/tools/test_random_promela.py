"""Seeded random Promela models against Spin. PIDMC_ROUNDS multiplies their number."""

import itertools
import os

from case import Case
from harness import pidmc
from random_promela import AnyModel, SymmetricModel
from spin_reference import Answers, Spin, disagreements

ROUNDS = int(os.environ.get("PIDMC_ROUNDS", 1))
FIRST_SEED = int(os.environ.get("PIDMC_SEED", 0))
SEEDS_FOR_EACH_MODEL = 100


def without_counts(text):
    """pan counts a claim among the processes."""
    return text.replace("do :: _nr_pr < 5 ->", "if ::").replace("mine) od", "mine) fi").replace("_nr_pr > 2", "b")


class RandomModels(Case):
    def compare(self, count, write, ask):
        """Compares so many models on which pan has answered, and returns its verdicts. `ask` gives a list of its
        answers, each with pidmc's options. Spin gets no `hidden`, with which its results depend on its search."""
        verdicts, compared = set(), 0
        for seed in itertools.islice(itertools.count(FIRST_SEED), SEEDS_FOR_EACH_MODEL * count * ROUNDS):
            text = write(seed)
            model, shown = self.write(text, "model.pml"), self.write(text.replace("hidden ", ""), "shown.pml")
            sized = pidmc("explore", shown, "--reduction", "none", "--max-states", 30_000, "--threads", 1)
            spin = Spin(shown, self.folder, 20)
            self.assertFalse(sized.code == 2 and spin.accepts, sized.err + text)
            if not spin.accepts or sized.result["status"] != "complete" or sized.result["states"] < 40:
                continue
            asked = [(theirs, options) for theirs, *options in ask(spin, text) if theirs.verdicts]
            for theirs, options in asked:
                verdicts.update(theirs.verdicts.items())
                if "hidden " in text:
                    theirs.states = None
                with self.subTest(seed=seed):
                    self.assertEqual(disagreements(model, theirs, *options), [], text)
            compared += bool(asked)
            if compared == count * ROUNDS:
                return verdicts
        self.fail(f"pan has answered on {compared} models only")

    def test_states_assertions_and_end_states(self):
        def write(seed):
            writer = (SymmetricModel if seed % 4 == 0 else AnyModel)(seed)
            writer.hides = seed % 4 == 1
            return writer.text()
        self.assertEqual(len(self.compare(10, write, lambda spin, text: [(spin.safety(),)])), 4)

    def test_formulas_with_and_without_fairness(self):
        def write(seed):
            writer = (SymmetricModel if seed % 2 == 0 else AnyModel)(seed, asserts=False)
            return without_counts(writer.text()) + writer.formulas()

        def ask(spin, text):
            found = spin.cycles({name + flag: ["-a", "-N", name, *flag.split()] for name in spin.formulas
                                 for flag in ("", " -f")})
            fair = {name[:-3]: found[name] for name in found if name.endswith("-f")}
            return [(Answers(None, {name: found[name] for name in spin.formulas if name in found}),),
                    (Answers(None, fair), "--weak-fairness")]
        self.assertEqual({verdict for _, verdict in self.compare(4, write, ask)}, {True, False})

    def test_claims(self):
        def write(seed):
            writer = (SymmetricModel if seed % 2 == 0 else AnyModel)(seed, asserts=False)
            return without_counts(writer.text()) + writer.claim()
        self.assertTrue(self.compare(3, write, lambda spin, text: [(Answers(None, spin.cycles({"never": ["-a"]})),)]))

    def test_acceptance_and_progress(self):
        def write(seed):
            writer = (SymmetricModel if seed % 2 == 0 else AnyModel)(seed, ["accept", "progress"], asserts=False)
            return without_counts(writer.text())

        def ask(spin, text):
            found = spin.cycles({"no_acceptance_cycle": ["-a", "-E"]} if "accept" in text else {})
            return [(Answers(None, found | spin.cycles({"progress": ["-l"]}, "-DNP")), "--non-progress")]
        self.assertTrue(self.compare(3, write, ask))
