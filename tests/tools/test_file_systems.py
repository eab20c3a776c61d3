"""Runs on file systems and machines other than this one, as tests/support/pretend.cpp imitates them."""

import json
import os
import shutil
import signal

from case import Case, outcome
from harness import example, pidmc, pretending

ENDLESS = ["explore", *example("kanban", N=30), "--memory", "64M", "--threads", 1, "--checkpoint-every", "50ms"]
# Root may read anything, unless it gives that up.
UNPRIVILEGED = ["setpriv", "--bounding-set=-dac_override,-dac_read_search"] if os.geteuid() == 0 else []


class Locks(Case):
    def contents(self):
        return {path: path.read_bytes() for path in self.store.rglob("*") if path.is_file()}

    def start_owner(self, **pretence):
        owner = self.start(*ENDLESS, "--store", self.store, launcher=pretending(**pretence))
        self.addCleanup(owner.kill)
        self.await_states(1000)
        return owner

    def test_a_second_writer_is_refused_by_name_and_a_killed_one_blocks_nothing_on_its_host(self):
        for locks in ("granted", "ENOLCK", "ENOSYS"):
            self.store = self.folder / locks
            owner = self.start_owner(locks=locks, host="one")
            for host, command in [("one", ["resume"]), ("two", ["resume"]), ("one", ["verify"]),
                                  ("two", [*ENDLESS, "--store"])]:
                second = pidmc(*command, self.store, launcher=pretending(locks=locks, host=host), kill_after=60)
                self.assertEqual(second.code, 4, second.err)
                self.assertIn(f"process {owner.pid} on one", second.err)
            self.assertTrue(pidmc("info", self.store, launcher=pretending(locks=locks, host="two")).result["running"])
            owner.kill()
            here = pretending(locks=locks, host="one")
            resumed = pidmc("resume", self.store, "--max-states", 1, launcher=here)
            self.assertEqual((resumed.code, "waiting" in resumed.err), (3, False), resumed.err)
            self.assertEqual(pidmc("verify", self.store, launcher=here).code, 0)

    def test_real_locks_keep_a_suspended_run_s_store(self):
        owner = self.start_owner(host="one")
        owner.send_signal(signal.SIGSTOP)
        os.waitid(os.P_PID, owner.pid, os.WSTOPPED)
        before = self.contents()
        second = pidmc("resume", self.store, launcher=pretending(host="two"), kill_after=60)
        self.assertEqual((second.code, f"process {owner.pid} on one" in second.err), (4, True))
        self.assertEqual(self.contents(), before)

    def test_without_locks_another_host_takes_over_from_a_suspended_run_which_then_writes_nothing(self):
        owner = self.start_owner(locks="granted", host="one")
        owner.send_signal(signal.SIGSTOP)
        second = pidmc("resume", self.store, "--max-states", 1, launcher=pretending(locks="granted", host="two"))
        self.assertEqual((second.code, "waiting up to 20 s" in second.err), (3, True), second.err)
        before = self.contents()
        owner.send_signal(signal.SIGCONT)
        self.assertIn("lost its claim", owner.communicate(timeout=60)[1])
        self.assertEqual((owner.returncode, self.contents()), (4, before))

    def test_a_copy_of_a_live_store_is_free(self):
        owner = self.start_owner(locks="granted")
        owner.send_signal(signal.SIGSTOP)
        os.waitid(os.P_PID, owner.pid, os.WSTOPPED)
        copy = shutil.copytree(self.store, self.folder / "copy")
        resumed = pidmc("resume", copy, "--max-states", 1, launcher=pretending(locks="granted"))
        self.assertEqual((resumed.code, "waiting" in resumed.err), (3, False))


class Systems(Case):
    def test_no_hard_links_and_large_pages_change_nothing(self):
        job = ["explore", *example("kanban", N=5), "--memory", "64M"]
        for number, pretence in enumerate([{"no_links": 1}, {"page_bytes": 65536}]):
            store = self.folder / str(number)
            done = pidmc(*job, "--store", store, launcher=pretending(**pretence))
            self.assertEqual(outcome(done)[0][:3], ["complete", 2546432, 24460016])
            self.assertLessEqual(done.peak_mib, 64)
            self.assertEqual(pidmc("verify", store).result["indexed"], 2546432)

    def test_more_memory_than_there_is_draws_a_warning(self):
        small = pretending(memory_bytes=1 << 30)
        first = pidmc("explore", *example("server"), "--memory", "2G", "--max-depth", 2, "--store", self.store,
                      launcher=small)
        self.assertIn("warning: --memory is 2048 MiB, but the machine and its cgroup have only 1024 MiB", first.err)
        self.assertIn("warning: --memory", pidmc("resume", self.store, "--max-depth", 3, launcher=small).err)
        self.assertEqual(pidmc("resume", self.store, "--memory", "1G", launcher=small).err, "")

    def test_what_may_not_be_read_is_not_called_missing(self):
        pidmc("explore", *example("server"), "--store", self.store, "--max-depth", 5)
        share = self.store / "share-0-0"
        for path, commands in [(self.store, ["info", "resume", "dump", "verify"]), (self.store / "manifest", ["info"]),
                               (share, ["resume", "verify"]), (share / "visited", ["resume", "verify"]),
                               (next(share.glob("visited/*.sst")), ["resume", "verify"])]:
            mode = path.stat().st_mode
            path.chmod(0)
            failures = [self.launch(command, self.store, launcher=UNPRIVILEGED) for command in commands]
            path.chmod(mode)
            for failure in failures:
                self.assertEqual(failure.code, 4, path)
                self.assertIn("Permission denied", failure.err)
                self.assertNotRegex(failure.err, "missing|damaged")
        self.assertEqual(pidmc("resume", self.store).result["states"], 655)

    def test_a_read_only_store_is_verified_and_gives_its_result(self):
        for name, limit, code in [("finished", [], 0), ("stopped", ["--max-depth", 5], 4)]:
            store = self.folder / name
            pidmc("explore", *example("server"), "--store", store, *limit)
            store.chmod(0o555)
            self.addCleanup(store.chmod, 0o755)
            self.assertEqual(pidmc("verify", store, launcher=UNPRIVILEGED).code, 0)
            resumed = pidmc("resume", store, launcher=UNPRIVILEGED)
            self.assertEqual((resumed.code, "Permission denied" in json.dumps(resumed.result)), (code, code != 0))
