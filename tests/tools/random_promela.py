"""Seeded random Promela models with few states."""

import random


class Writer:
    """What both kinds share: the control flow. A statement that is `plain` never blocks."""

    def __init__(self, seed, marks=(), asserts=True):
        self.dice = random.Random(seed)
        self.marks = ["end", *marks]
        self.asserts = asserts
        self.labels = []
        self.count = 0
        self.name = ""

    def pick(self, *forms):
        form = self.dice.choice(forms)
        return form() if callable(form) else form

    def chance(self, share):
        return self.dice.random() < share

    def label(self, place, is_target=True):
        if "d_step" in place or not self.chance(0.25):
            return ""
        self.count += 1
        label = f"{self.pick('L', *self.marks)}{self.count}"
        self.labels += [label] if is_target and ("atomic" not in place or self.chance(0.3)) else []
        return label + ": "

    def sequence(self, depth, place):
        """`place` is a set of: loop, atomic, d_step. No label stands first, where Spin refuses one in a block."""
        parts = [self.statement(depth, place, first=True)]
        for _ in range(self.dice.randrange(3)):
            parts.append(self.label(place) + self.statement(depth, place))
        if "d_step" not in place and self.chance(0.2):
            parts.append(self.pick("break" if "loop" in place else "skip", "goto @"))
        return "; ".join(parts)

    def options(self, depth, place):
        options = [f":: {self.label(place, False) if self.chance(0.4) else ''}"
                   f"{self.guard() + ' -> ' if self.chance(0.6) else ''}{self.sequence(depth - 1, place)}"
                   for _ in range(self.dice.randint(1, 3))]
        return " ".join(options)

    def statement(self, depth, place, first=False):
        if "d_step" in place and not first:
            return self.pick(self.plain, lambda: f"if :: {self.test()} -> {self.plain()} :: {self.test()} "
                                                 f":: else -> {self.plain()} fi")
        if depth <= 0 or "d_step" in place or self.chance(0.45):
            return self.pick(self.plain, self.plain, self.test if "d_step" in place else self.guard)
        inner = depth - 1
        forms = [lambda: f"if {self.options(depth, place)} fi",
                 lambda: f"if :: {self.test()} -> {self.sequence(inner, place)} "
                         f":: else -> {self.sequence(inner, place)} fi",
                 lambda: f"atomic {{ {self.sequence(inner, place | {'atomic'})} }}",
                 lambda: f"d_step {{ {self.sequence(inner, {'d_step'})} }}",
                 lambda: f"if :: d_step {{ {self.test()} -> {self.plain()} }} "
                         f":: d_step {{ else -> {self.plain()} }} fi",
                 lambda: f"d_step {{ {self.receive()}; {self.plain()} }}",
                 lambda: f"{{ {self.sequence(inner, place)} }}"]
        if "atomic" not in place:
            forms.append(lambda: f"do {self.options(depth, place | {'loop'})} :: {self.test()} -> break od")
        if not first:
            forms.append(lambda: f"{{ {self.sequence(inner, place)} }} unless {{ {self.escape()}; {self.plain()} }}")
        return self.pick(*forms)

    def escape(self):
        return self.test()

    def body(self, loops):
        self.labels = []
        text = self.sequence(2, set())
        if loops:
            text = f"{self.plain()}; {self.pick('', 'end: ')}do {self.options(3, set())} od"
            self.labels = [label for label in self.labels if label + ":" in text]
        while "goto @" in text:
            text = text.replace("goto @", f"goto {self.dice.choice(self.labels)}" if self.labels else "skip", 1)
        return text

    def claim(self):
        def row():
            steps = [self.pick("true", "skip", self.atom, self.atom) for _ in range(self.dice.randint(1, 4))]
            self.count += 1
            mark = f"accept{self.count}: " if self.chance(0.3) else ""
            return f":: {mark}{'; '.join(steps)}{self.pick('', '', '; goto accept_last')}"
        return (f"never {{ do :: true {row()} {row()} :: {self.atom()} -> goto accept_last od;\n"
                f"  accept_last: do {row()} od }}\n").replace("do :: true", self.pick("do :: true", "do"))

    def formulas(self):
        forms = ["[] <> {0}", "<> [] {0}", "[] ({0} -> <> {1})", "{0} U {1}", "<> {0}", "[] ({0} || {1})"]
        return "".join(f"ltl f{index} {{ {self.pick(*forms).format(self.atom(), self.atom())} }}\n"
                       for index in range(3))


class AnyModel(Writer):
    """Uses most of the language. With `hides`, two of its variables are hidden."""

    hides = False

    def receive(self):
        return f"{self.pick('meet', 'meet', 'one')}?{self.pick('v', 'v', 'w', 'a')}"

    def variable(self):
        return self.pick("a", "b", "v", "w", lambda: f"row[{self.pick('0', 'b', 'w % 2')}]", "s.f")

    def value(self):
        return self.pick("0", "1", "2", self.variable, "_pid", lambda: f"({self.variable()} + 1) % 3",
                         lambda: f"({self.variable()} {self.pick('&', '|', '^', '>>', '*')} {self.variable()}) % 3",
                         lambda: f"(({self.variable()} - 2) {self.pick('/', '%')} 2 + 1)",
                         lambda: f"({self.test()} -> 1 : 2)", lambda: f"len({self.pick('q', 'one')})")

    def test(self):
        return self.pick(lambda: f"{self.variable()} {self.pick('==', '!=', '<', '>=')} {self.pick('0', '1', '2')}",
                         lambda: f"{self.variable()} {self.pick('==', '!=', '<=')} {self.variable()}",
                         self.variable, "!b", "skip", "len(q) < 2",
                         lambda: self.pick("_nr_pr > 2", "q?[1, _]", "q??[_, 0]", self.own_label))

    def own_label(self):
        return f"{self.name}[_pid]@{self.dice.choice(self.labels)}" if self.labels else "b"

    def atom(self):
        return self.pick("(a == 0)", "(a != 1)", "b", "(!b)", "(len(q) == 0)", "(row[0] == 0)")

    def escape(self):
        return self.pick(self.test, "a == 2", "one?v", "timeout")

    def guard(self):
        pattern = f"{self.pick('v', '_', '1', 'eval(a)')}, {self.pick('w', '_', '0')}"
        return self.pick(self.test, "timeout", lambda: f"q{self.pick('!', '!!')}{self.value()}, {self.pick('0', 'b')}",
                         lambda: f"q{self.pick('?', '?', '??')}{pattern}", f"q?<{pattern}>",
                         lambda: f"{self.pick('meet', 'meet', 'one', 'c')}!{self.value()}",
                         lambda: f"{self.pick('meet', 'meet', 'one', 'c')}?{self.pick('v', 'a', '1', '_')}")

    def plain(self):
        return self.pick(lambda: f"{self.variable()} = {self.value()}", lambda: f"{self.variable()} = {self.value()}",
                         lambda: f"{self.variable()} = {self.value()}", "skip",
                         lambda: f"c = {self.pick('meet', 'one')}",
                         lambda: f"assert({self.test()} || {self.test()})" if self.asserts else "skip",
                         lambda: self.pick("select(v : 0 .. 1)", "select(w : 0 .. a)", "for (v : 1 .. 2) { b = 1 - b }",
                                           "swap(v, a)", 'printf("%d", v)', "pick(w)", "count_to(v, 2)",
                                           "select(row[1] : 0 .. 1)", "for (w : 0 .. 1) { skip; skip; skip }",
                                           'printf("."); skip; skip', "row[0] = v; row[1] = row[0]; a = row[1]"))

    def text(self):
        hidden = "hidden " if self.hides else ""
        text = (f"typedef S {{ bit g = 1; byte f }}\nbyte a; bit b; {hidden}byte row[2]; {hidden}S s;\n"
                "inline pick(x) { select(x : 0 .. 1) }\n"
                "inline count_to(x, n) { x = 0; again: if :: x < n -> x++; goto again :: else fi }\n"
                "chan q = [2] of { byte, bit }; chan meet = [0] of { byte }; chan one = [1] of { byte };\n"
                "inline swap(x, y) { byte t = x; x = y; y = t; t = 0 }\n")
        locals_ = "byte v; short w = 1; chan c = meet;"
        ranks = self.chance(0.15)
        for name in ("P", "Q"):
            self.name = name
            provided = "provided (a != 2)" if self.chance(0.1) else ""
            priority = f"priority {self.pick(1, 2, 3)}" if ranks else ""
            text += (f"active [{self.pick(1, 1, 1, 2)}] proctype {name}() {priority} {provided} {{ {locals_}\n"
                     f"  {self.body(self.chance(0.5))} }}\n")
        if self.chance(0.4):
            self.name = "R"
            text += f"proctype R(byte v; chan c) {{ short w; {self.body(False)} }}\n"
            start = self.pick("run R(1, meet)", "atomic { run R(0, one); row[1] = run R(0, meet) }",
                              "end: do :: _nr_pr < 5 -> run R(a, mine) od")
            text += f"init {{ chan mine = [1] of {{ byte }}; {start} }}\n"
        # To pan, a rendezvous without a partner is enabled, and outranks the others.
        return text.replace("meet = [0]", "meet = [1]") if ranks else text


class SymmetricModel(Writer):
    """Its processes pass their numbers about, and only compare them."""

    def number(self):
        return self.pick("_pid", "_pid", "owner", "mine", "link[_pid]", "NONE", self.named)

    def receive(self):
        return self.pick("meet?mine", "line?mine")

    def named(self):
        return self.pick("0", "1") if self.chance(0.04) else "_pid"

    def test(self):
        return self.pick(lambda: f"{self.number()} {self.pick('==', '!=')} {self.number()}", "flag[_pid]", "busy",
                         "!busy",
                         "owner != NONE && flag[owner]", "owner == NONE", "len(line) == 0", "line?[eval(_pid)]")

    def atom(self):
        return self.pick("busy", "(!busy)", "(owner == NONE)", "(len(line) == 0)", "(owner != NONE && flag[owner])")

    def guard(self):
        return self.pick(self.test, self.test, "line!_pid", "line?mine", "line??eval(_pid)", "meet!_pid", "meet?mine",
                         "box[_pid]?_", "atomic { mine != NONE -> box[mine]!1 }", "call[_pid]?mine")

    def plain(self):
        return self.pick(lambda: f"{self.pick('owner', 'mine', 'link[_pid]')} = {self.number()}",
                         lambda: f"{self.pick('busy', 'flag[_pid]')} = {self.pick('0', '1', '!busy')}",
                         "if :: mine != NONE -> link[mine] = _pid :: else fi",
                         lambda: f"assert({self.test()} || {self.test()})" if self.asserts else "skip")

    def text(self):
        text = ("#define NONE 9\nbyte owner = NONE, link[6] = NONE; bool flag[6], busy;\n"
                "chan line = [2] of { byte }; chan meet = [0] of { byte };\n"
                "chan box[6] = [1] of { bit }; chan call[6] = [0] of { byte };\n")
        count, is_run = self.pick(2, 3, 3), self.chance(0.3)
        text += (f"{'' if is_run else f'active [{count}] '}proctype P() {{ byte mine = NONE;\n"
                 f"  {self.body(self.chance(0.7))} }}\n")
        if is_run:
            text += f"init {{ byte i; atomic {{ for (i : 1 .. {count}) {{ run P() }} }} }}\n"
        elif self.chance(0.5):
            text += (f"active [{self.pick(1, 2)}] proctype Q() {{ byte mine = NONE;\n"
                     f"  meet?mine; call[mine]!_pid; {self.body(False)} }}\n")
        return text
