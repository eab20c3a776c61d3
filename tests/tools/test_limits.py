"""Large inputs under a cap on memory. What they cost in time is for the benchmark `reading`."""

from benchmark.large_inputs import GROWING, LIMITS, SORT, coloured_place, each, symmetric
from case import Case, plain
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

    def test_inscriptions_that_expand_too_far_are_refused(self):
        colours = each(1030, '<subterm><useroperator declaration="c#"/></subterm>')
        every = f"<subterm><add>{colours}</add></subterm>"
        pairs = coloured_place("p", f"<productsort>{SORT * 2}</productsort>", f"<tuple>{every * 2}</tuple>")
        done = pidmc("explore", self.write(symmetric(pairs, 1030), "pairs.pnml"), "--memory", "1G")
        self.assertEqual((done.code, f"limit of {2**22} terms" in done.err), (2, True))

    def test_code_past_the_limit_is_interpreted_with_the_same_effect(self):
        step = f"x = (x + {each(1000, 'one % 5', ' + ')}) % 7;"
        model = self.write(f"var x: int; var one: int = 1; process P() {{ {step * 600} one = 0; }} init P();"
                           f"invariant sum: one == 1 || x == {600 * 1000 % 7};")
        self.assertIn("code is too long", plain("lint", model).out)
        done = pidmc("check", model, "--memory", "1G")
        self.assertEqual((done.code, done.result["states"]), (0, 602))

    def test_the_cap_holds_for_a_model_whose_code_is_much_of_it(self):
        body = each(20_000, "x = (x * 3 + a[x % 10] + #) % 7;")
        model = self.write(f"var x: int; var a: [0..9] int; process P() {{ {body} }} init P(); invariant i: x == 0;")
        for cap in (184, 192, 200, 256):
            done = pidmc("check", model, "--memory", f"{cap}M", "--store", self.folder / str(cap))
            if done.code not in (2, 4):  # or else it is refused
                self.assertLessEqual(done.result["peak_memory"], cap << 20)
        self.assertEqual(done.code, 1)
