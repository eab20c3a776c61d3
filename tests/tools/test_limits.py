"""Large inputs under a cap on memory. What they cost in time is for the benchmark `reading`."""

from benchmark.large_inputs import GROWING, LIMITS, each
from case import Case
from harness import pidmc


class Limits(Case):
    def check(self, *arguments):
        return pidmc("check", *arguments, "--memory", "512M", "--time-limit", "100s", kill_after=200)

    def test_just_past_each_limit_is_refused_by_its_figure(self):
        for case in LIMITS:
            with self.subTest(case.name):
                done = self.check(*case.write(case.size + 1, self.folder))
                self.assertEqual(done.code, 2, done.err[:300])
                self.assertIn(case.complaint, done.err.partition("\n")[0].partition("error: ")[2])

    def test_the_memory_for_a_net_does_not_grow_with_its_square(self):
        ring = GROWING[0].write(100_000, self.folder)
        self.assertEqual(self.check(*ring, "--max-depth", 3, "--store", self.store).result["states"], 4)

    def test_long_packed_keys_give_the_right_counts(self):
        ring = each(300, "place p#;") + each(300, "transition t# { take p#; give p@; }") + "init p0 * 2;"
        result = self.check(self.write(ring)).result
        self.assertEqual((result["states"], result["edges"]), (300 * 301 // 2, 300 * 300))

    def test_a_loop_past_the_limit_is_a_model_error(self):
        model = self.write("var x: int; process P() { atomic { while x <= 1000000 { x += 1; } } } init P();")
        self.assertIn("a million rounds", self.check(model).result["error"]["message"])

    def test_a_key_past_the_limit_is_not_blamed_on_the_memory(self):
        done = self.check(self.write("process P() { skip; } init P() * 131072;"), "--store", self.store)
        self.assertEqual((done.code, "limit of 256 KiB" in done.err, "--memory" in done.err), (4, True, False))
