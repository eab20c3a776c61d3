"""Stores of earlier releases whose models are now read in another way, or refused."""

import shutil

from case import Case, plain
from harness import ROOT, pidmc


def verdicts(done):
    return {entry["name"]: entry["verdict"] for entry in done.result["properties"]}


class Migration(Case):
    def copy(self, name):
        shutil.rmtree(self.store, ignore_errors=True)
        shutil.copytree(ROOT / "tests/data/stores" / name, self.store)

    def shares(self):
        return sorted(path.name for path in self.store.glob("share-*"))

    def test_a_marked_store_is_unconfirmed_until_it_is_migrated(self):
        for name in ("2-misread-program", "2-misread-promela"):
            self.copy(name)
            info = pidmc("info", self.store)
            self.assertEqual((set(verdicts(info).values()), info.result["finished"]), ({"unknown"}, False))
            self.assertIn("may have misread", info.result["unconfirmed"])
            self.assertEqual(plain("info", self.store, "--finished").code, 3)
            for command in ("info", "report"):
                self.assertIn("unconfirmed: it was true", plain(command, self.store).out)
            for command in ("dump", "verify"):
                done = plain(command, self.store)
                self.assertEqual((done.code, f"resume {self.store}" in done.err), (4, True))

            done = pidmc("resume", self.store)
            self.assertEqual((done.code, verdicts(done)["assertions"]), (1, "false"))
            self.assertIn("starts over", done.err)
            self.assertNotIn("unconfirmed", done.result)
            self.assertEqual((self.shares(), plain("verify", self.store, "--deep").code), (["share-1-0"], 0))
            self.assertNotIn("starts over", pidmc("resume", self.store).err)

    def test_a_migration_is_a_checkpointed_run_beside_the_old_one(self):
        self.copy("2-misread-program")
        self.assertEqual(pidmc("resume", self.store, "--max-states", 20).code, 3)
        self.assertEqual(self.shares(), ["share-0-0", "share-1-0"])
        self.assertIn("unconfirmed: it was true", plain("info", self.store).out)
        self.assertIn(f"resume {self.store}", plain("dump", self.store).err)
        done = pidmc("resume", self.store)
        self.assertEqual((done.code, "starts over" in done.err, self.shares()), (1, False, ["share-1-0"]))

    def test_a_store_of_format_1_gets_the_weights_that_it_ignored(self):
        self.copy("1-tool-weight")
        self.assertEqual(pidmc("info", self.store).result["store_format"], 1)
        done = pidmc("resume", self.store)
        self.assertEqual((done.result["states"], done.result["edges"]), (21, 20))
        self.assertIn("tool-specific <weight>", done.err)
        self.assertEqual(pidmc("info", self.store).result["store_format"], 3)

    def test_a_refused_property_alone_becomes_unknown(self):
        self.copy("2-refused-property")
        done = pidmc("resume", self.store)
        self.assertEqual((done.code, verdicts(done)),
                         (5, {"small": "unknown", "made": "true", "never_stuck": "unknown"}))
        self.assertIn("heap.tnet:4: in a model that uses 'fresh'", done.result["properties"][0]["reason"])
        self.assertEqual(len(plain("dump", self.store, "--format", "jsonl").out.splitlines()), 2)

    def test_a_refused_model_opens_and_dumps_but_does_not_go_on(self):
        self.copy("2-refused-model")
        done = pidmc("resume", self.store)
        self.assertEqual((done.code, done.result["states"], set(verdicts(done).values())), (5, 2, {"unknown"}))
        self.assertIn("compared whole", done.err)
        self.assertEqual(len(plain("dump", self.store, "--format", "jsonl").out.splitlines()), 2)

    def test_an_unmarked_store_resumes_at_once_without_its_files(self):
        self.copy("2-includes")
        done = pidmc("resume", self.store)
        self.assertEqual((done.code, "starts over" in done.err, self.shares()), (0, False, ["share-0-0"]))
        self.assertEqual(len(plain("dump", self.store, "--format", "jsonl", "--where", "x == N").out.splitlines()), 4)
