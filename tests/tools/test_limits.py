"""Large inputs under a cap on memory. What they cost in time is for the benchmark `reading`."""

from benchmark.large_inputs import GROWING, LIMITS, SORT, coloured_place, each, symmetric
from benchmark.strain import long_step, many_threads, wide_choice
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

    def test_what_is_just_within_each_limit_is_read(self):
        for case in LIMITS:
            with self.subTest(case.name):
                done = pidmc("lint", *case.write(case.size, self.folder))
                self.assertEqual(done.code, 0, done.err[:300])

    def test_the_memory_for_a_net_does_not_grow_with_its_square(self):
        ring = GROWING[0].write(100_000, self.folder)
        self.assertEqual(self.check(*ring, "--max-depth", 3, "--store", self.store).result["states"], 4)

    def test_long_packed_keys_give_the_right_counts(self):
        ring = each(300, "place p#;") + each(300, "transition t# { take p#; give p@; }") + "init p0 * 2;"
        result = self.check(self.write(ring)).result
        self.assertEqual((result["states"], result["edges"]), (300 * 301 // 2, 300 * 300))

    def test_the_limits_of_one_step_from_both_sides(self):
        # A change of the record counts 1,001 values.
        record = f"type R = record {{ {each(1000, 'f#: int', ', ')} }}; var r: R;"
        for text, within, past, complaint in [
                ("var x: int; process P() { atomic { while x < N { x += 1; } } }", 999_999, 10**6, "a million rounds"),
                ("var x: int; process P() { atomic { for i in 1..N { x = 1; } } }", 999_999, 10**6, "million rounds"),
                (record + "process P() { atomic { for i in 1..N { r.f0 = i; } } assert false; }", 16_700, 16_800,
                 str(2**24))]:
            model = self.write(f"const N = 1; {text} init P();")
            self.assertNotIn("error", self.check(model, "-D", f"N={within}").result)
            self.assertIn(complaint, self.check(model, "-D", f"N={past}").result["error"]["message"])

    def test_a_long_step_is_printed_in_short_and_within_the_cap(self):
        done = pidmc("check", self.write(long_step(200_000), "long.pml"), "--memory", "96M")
        statements = done.result["properties"][1]["trace"][0]["statements"]
        self.assertEqual(sum(1 + one.get("left_out_before", 0) for one in statements), 3 * 200_000 + 2)
        self.assertLess(len(done.out), 50_000)
        self.assertLessEqual(done.result["peak_memory"], 96 << 20)

    def test_a_long_atomic_has_a_short_trace_that_replays(self):
        model = self.write(long_step(100_000).replace("d_step", "atomic"), "long.pml")
        self.assertEqual(self.check(model, "--trace", trace := self.folder / "trace").code, 1)
        self.assertEqual((trace.stat().st_size < 50_000, plain("replay", model, trace).code), (True, 0))

    def test_the_cap_holds_for_a_net_with_large_counters(self):
        done = pidmc("explore", *GROWING[0].write(20_000, self.folder), "--memory", "128M")
        self.assertEqual((done.result["states"], done.result["peak_memory"] <= 128 << 20), (20_000, True))

    def test_a_step_that_never_ends_is_named_within_the_cap(self):
        model = self.write("bit x; init { skip;\n  atomic { do :: x = 1 :: x = 0 :: break od } }", "endless.pml")
        done = pidmc("check", model, "--memory", "64M")
        self.assertEqual([done.result["error"][key] for key in ("line", "column")], [2, 12])
        self.assertLessEqual(done.result["peak_memory"], 64 << 20)

    def test_a_step_with_more_open_choices_than_fit_asks_for_memory(self):
        model = self.write("int n, i; init { do :: n < 9000 -> n++ :: else -> break od;"
                           "atomic { do :: i < 900000 -> i++ :: break od } }", "deep.pml")
        done = pidmc("check", model, "--memory", "64M", "--store", self.store)
        self.assertEqual((done.code, "a very long step" in done.err), (4, True))
        self.assertLessEqual(done.peak_mib, 64)

    def test_many_threads_and_wide_choices_end_in_good_time(self):
        self.assertEqual(self.check(self.write(many_threads(1000))).code, 0)
        self.assertEqual(self.check(self.write(wide_choice(70_000))).code, 0)

    def test_a_key_past_the_limit_is_not_blamed_on_the_memory(self):
        done = self.check(self.write("process P() { skip; } init P() * 131072;"), "--store", self.store)
        self.assertEqual((done.code, "limit of 256 KiB" in done.err, "--memory" in done.err), (4, True, False))
        self.assertNotIn("resume", done.err)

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
