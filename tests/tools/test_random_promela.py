"""Seeded random Promela models against Spin. PIDMC_ROUNDS multiplies their number."""

import itertools
import os

from case import Case
from harness import pidmc
from random_promela import AnyModel, SymmetricModel
from spin_reference import Answers, Spin, disagreements

ROUNDS = int(os.environ.get("PIDMC_ROUNDS", 1))
FIRST_SEED = int(os.environ.get("PIDMC_SEED", 0))


def without_counts(text):
    """pan counts a claim among the processes."""
    return text.replace("do :: _nr_pr < 5 ->", "if ::").replace("mine) od", "mine) fi").replace("_nr_pr > 2", "b")


class RandomModels(Case):
    def small_models(self, count, write):
        """Yields those that Spin accepts, and that are neither trivial nor slow to search."""
        seeds = itertools.count(FIRST_SEED)
        for _ in range(count * ROUNDS):
            while True:
                seed = next(seeds)
                model = self.write(write(seed), "model.pml")
                sized = pidmc("explore", model, "--reduction", "none", "--max-states", 30_000, "--threads", 1)
                self.assertNotEqual(sized.code, 2, sized.err)
                if sized.result["status"] != "complete" or sized.result["states"] < 40:
                    continue
                spin = Spin(model, self.folder, 20)
                if spin.accepts:
                    break
            yield seed, model, spin

    def compare(self, seed, model, theirs, *options):
        with self.subTest(seed=seed):
            self.assertEqual(disagreements(model, theirs, *options), [], model.read_text())

    def test_states_assertions_and_end_states(self):
        verdicts = set()
        models = self.small_models(10, lambda seed: (SymmetricModel if seed % 4 == 0 else AnyModel)(seed).text())
        for seed, model, spin in models:
            theirs = spin.safety()
            verdicts.update(theirs.verdicts.items())
            self.compare(seed, model, theirs)
        self.assertEqual(len(verdicts), 4)

    def test_formulas_with_and_without_fairness(self):
        def write(seed):
            writer = (SymmetricModel if seed % 2 == 0 else AnyModel)(seed, asserts=False)
            return without_counts(writer.text()) + writer.formulas()
        verdicts = set()
        for seed, model, spin in self.small_models(4, write):
            found = spin.cycles({name + flag: ["-a", "-N", name, *flag.split()] for name in spin.formulas
                                 for flag in ("", " -f")})
            verdicts.update(found.values())
            self.compare(seed, model, Answers(None, {name: found[name] for name in spin.formulas if name in found}))
            self.compare(seed, model, Answers(None, {name[:-3]: found[name] for name in found if name.endswith("-f")}),
                         "--weak-fairness")
        self.assertEqual(verdicts, {True, False})

    def test_acceptance_and_progress(self):
        def write(seed):
            writer = (SymmetricModel if seed % 2 == 0 else AnyModel)(seed, ["accept", "progress"], asserts=False)
            return without_counts(writer.text())
        for seed, model, spin in self.small_models(3, write):
            found = spin.cycles({"no_acceptance_cycle": ["-a", "-E"]} if "accept" in model.read_text() else {})
            found |= spin.cycles({"progress": ["-l"]}, "-DNP")
            self.compare(seed, model, Answers(None, found), "--non-progress")
