"""Inputs of any size: for each reader some that grow in the usual ways, and one for each stated limit."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path


def each(count: int, piece: str, between: str = "\n") -> str:
    """`piece` for each number below `count`, which stands for `#`; `@` is the next one, round a ring."""
    return between.join(piece.replace("#", str(number)).replace("@", str((number + 1) % count))
                        for number in range(count))


def nested(count: int, opening: str, core: str, closing: str) -> str:
    return opening * count + core + closing * count


def pnml(body: str, kind: str = "ptnet", declarations: str = "") -> str:
    return (f'<pnml><net id="n" type="http://www.pnml.org/version-2009/grammar/{kind}">'
            f'<page id="page">{body}</page>{declarations}</net></pnml>')


def symmetric(body: str, colours: int = 2) -> str:
    members = each(colours, '<feconstant id="c#" name="c#"/>')
    return pnml(body, "symmetricnet", '<declaration><structure><declarations><namedsort id="C" name="C">'
                f'<cyclicenumeration>{members}</cyclicenumeration></namedsort>'
                '<variabledecl id="x" name="x"><usersort declaration="C"/></variabledecl>'
                '</declarations></structure></declaration>')


SORT = '<usersort declaration="C"/>'
ALL = f"<all>{SORT}</all>"
MARKED = '<place id="start"><initialMarking><text>1</text></initialMarking></place>'
VARIABLE = '<hlinscription><structure><variable refvariable="x"/></structure></hlinscription>'


def coloured_place(name: str, sort: str = SORT, marking: str = "") -> str:
    tokens = f"<hlinitialMarking><structure>{marking}</structure></hlinitialMarking>" if marking else ""
    return f'<place id="{name}"><type><structure>{sort}</structure></type>{tokens}</place>'


def pnml_ring(count: int, place: str, label: str = "") -> str:
    return each(count, f'{place}<transition id="t#"/><arc id="a#" source="p#" target="t#">{label}</arc>'
                       f'<arc id="b#" source="t#" target="p@">{label}</arc>')


def contest_properties(count: int) -> str:
    formula = ("<exists-path><finally><integer-le><integer-constant>#</integer-constant>"
               "<tokens-count><place>p</place></tokens-count></integer-le></finally></exists-path>")
    properties = each(count, f"<property><id>f#</id><formula>{formula}</formula></property>")
    return f"<property-set>{properties}</property-set>"


@dataclass
class Input:
    name: str
    size: int
    text: Callable[[int], str]
    complaint: str = ""  # for a limit: a part of the refusal of one more
    is_properties: bool = False  # then they are about ONE_PLACE

    def write(self, size: int, folder: Path) -> list[str | Path]:
        """Returns the arguments that name it."""
        text = self.text(size)
        (folder / "input").write_text(text)
        for name in re.findall(r'#include "(.*)"', text):
            (folder / name).touch()
        if not self.is_properties:
            return [folder / "input"]
        (folder / "model").write_text(ONE_PLACE)
        return [folder / "model", "--properties", folder / "input"]


ONE_PLACE = "place p; init p;"

# Each size is that of a large input of its kind, so that the program's start is a small part of the cost.
GROWING = [
    Input(".tnet: places and transitions", 10_000,
          lambda n: each(n, "place p#;") + each(n, "transition t# { take p#; give p@; }") + "init p0;"),
    Input(".tnet: one wide transition", 10_000,
          lambda n: each(n, "place p#;") + f"transition t {{ take {each(n, 'p#', ', ')}; }} init p0;"),
    Input(".tnet: initial tokens", 2_000, lambda n: f"place p(int); init {each(n, 'p(#)', ', ')};"),
    Input(".tnet: constants and enum members", 10_000,
          lambda n: each(n, "const K# = #;") + f"type E = enum {{ {each(n, 'e#', ', ')} }}; place p(E); init p(e0);"),
    Input(".tnet: properties", 10_000, lambda n: ONE_PLACE + each(n, "invariant i#: count(p) <= # + 1;")),
    Input(".tnet: statements", 5_000,
          lambda n: f"var x: int; process P() {{ var y: int; {each(n, 'y = x + #; x = y;')} }} init P();"),
    Input(".tnet: branches", 2_000,
          lambda n: f"var x: int; process P() {{ {each(n, 'l#: if x == # { x = @; } else { skip; }')} }} init P();"),
    Input(".tnet: processes and variables", 3_000,
          lambda n: each(n, "var x#: bool; process P#() { x# = true; spawn P@(); }") + "init P0();"),
    Input("Promela: statements", 5_000,
          lambda n: f"int x; active proctype p() {{ int y; {each(n, 'y = x + #; x = y;')} }}"),
    Input("Promela: labels and jumps", 2_000,
          lambda n: f"int x; active proctype p() {{ {each(n, 'l#: if :: x == # -> goto l@ :: else -> x = # fi;')} }}"),
    Input("Promela: macros and variables", 3_000,
          lambda n: "".join(f"#define K{i} {i}\nint x{i} = K{i};\n" for i in range(n))
          + f"init {{ {each(n, 'x# = x@;')} }}"),
    Input("PNML: P/T", 10_000, lambda n: pnml(MARKED + pnml_ring(n, '<place id="p#"/>'))),
    Input("PNML: symmetric", 3_000,
          lambda n: symmetric(coloured_place("start", marking=ALL)
                              + pnml_ring(n, coloured_place("p#"), VARIABLE))),
    Input("PNML: colours", 3_000, lambda n: symmetric(coloured_place("start", marking=ALL), n)),
    Input("TINA .net", 10_000, lambda n: each(n, "tr t# p# -> p@") + "\npl p0 (1)\n"),
    Input("TINA .ndr", 10_000,
          lambda n: "p 0.0 0.0 start 1 n\n" + each(n, "p 1.0 1.0 p# 0 n\nt 2.0 2.0 t# 0 w n") + "\n"
          + each(n, "e p# t# 1 n\ne t# p@ 1 n") + "\nh ring\n"),
    Input("LoLA", 10_000,
          lambda n: f"PLACE {each(n, 'p#', ', ')}; MARKING p0: 1;\n"
          + each(n, "TRANSITION t# CONSUME p#: 1; PRODUCE p@: 1;")),
    Input("The contest's properties", 10_000, contest_properties, is_properties=True),
    Input("LoLA's formulas", 10_000, lambda n: each(n, "EF (p > #)", ":\n"), is_properties=True),
]

# Each is read at its size, and refused at one more.
LIMITS = [
    Input("Bytes of a file", 2**28, lambda n: ONE_PLACE.ljust(n), "256 MiB"),
    Input("Nesting of an expression", 499, lambda n: f"place p; invariant i: {'!' * n}deadlock;", "500"),
    Input("Nesting of parentheses", 999, lambda n: f"place p; invariant i: {nested(n, '(', 'deadlock', ')')};", "1000"),
    Input("Nesting of XML", 997, lambda n: pnml(MARKED + nested(n, "<graphics>", "", "</graphics>")), "1000"),
    Input("Nesting of a term in PNML", 496,
          lambda n: symmetric(coloured_place("p", marking=nested(n, "<add><subterm>", ALL, "</subterm></add>"))),
          "limit"),
    Input("Columns", 256, lambda n: f"place p({each(n, 'bool', ', ')});", "256"),
    Input("Columns in PNML", 256,
          lambda n: symmetric(coloured_place("p", f"<productsort>{SORT * n}</productsort>")), "256"),
    Input("Values of a choose", 2**32, lambda n: f"place p; transition t {{ take p; choose _x in 1..{n}; }}",
          str(2**32)),
    Input("Values of a choose in a process", 2**24,
          lambda n: f"var x: int; process P() {{ await false; choose x in 1..{n}; }} init P();", str(2**24)),
    Input("Values of a quantifier around a temporal formula", 256,
          lambda n: f"place p; ctl c: forall i in 1..{n}: EF count(p) == i;", "256"),
    Input("Terms of its copies", 65,
          lambda n: f"place p; ctl c: forall i in 1..{n}: EF {each(997, 'count(p)', ' + ')} == i;", str(2**16)),
    Input("Fields", 1024, lambda n: f"type R = record {{ {each(n, 'f#: bool', ', ')} }};", "1024"),
    Input("Rounds of an arc", 2**24, lambda n: f"place p; transition t {{ take p; give p for _i in 1..{n}; }}",
          str(2**24)),
    Input("Rounds of init", 2**24, lambda n: f"place p; init p for _i in 1..{n};", str(2**24)),
    Input("Pairs of priorities", 2048,
          lambda n: ONE_PLACE + each(n, "transition a# { take p; } transition b# { take p; }")
          + f"priority {each(n, 'a#', ', ')} > {each(n, 'b#', ', ')};", str(2**22)),
    Input("Pairs of priorities in TINA", 2048,
          lambda n: each(n, "tr a# p ->\ntr b# p ->") + f"\npr {each(n, 'a#', ' ')} > {each(n, 'b#', ' ')}\n",
          str(2**22)),
    Input("Nesting of types", 31, lambda n: f"type T = {'set of ' * n}bool;", "32"),
    Input("Nesting of statements", 199, lambda n: f"process P() {{ {nested(n, 'if true {', 'skip;', '}')} }}", "200"),
    Input("Scalars", 2**16, lambda n: f"var x: [1..{n}] bool;", str(2**16)),
    Input("First threads", 2**17, lambda n: f"process P() {{ skip; }} init P() * {n};", str(2**17)),
    Input("Symmetric values", 1024, lambda n: f"type S = symmetric {n}; var x: [S] bool;", "1024"),
    Input("All symmetric values", 64, lambda n: each(n, "type S# = symmetric 1024;"), str(2**16)),
    Input("Locals", 1024, lambda n: f"process P() {{ {each(n, 'var x#: bool;')} skip; }} init P();", "1024"),
    Input("Instructions", 2**17 - 1, lambda n: f"process P() {{ {'skip;' * n} }} init P();", str(2**17)),
    Input("Terms of a call", 15,
          lambda n: "var y: int; def f0() = y;" + "".join(f"def f{i + 1}() = f{i}() - f{i}();" for i in range(n))
          + f"invariant i: f{n}() == 0;", str(2**16)),
    Input("Terms of all calls", 523,
          lambda n: f"var y: int; def f() = {each(1000, 'y', ' + ')}; process P() {{ {'y = f();' * n} }} init P();",
          str(2**19)),
    Input("Promela: MiB", 15, lambda n: "init {" + ("skip".ljust(1022) + ";\n") * 1024 * n + "}", "16 MiB"),
    Input("Promela: files", 1000,
          lambda n: "".join(f'#include "part{i}"\n' for i in range(n)) + "init { skip }", "1000"),
    Input("Promela: words after macros", 2047,
          lambda n: f"#define M {'; ' * 1024}\ninit {{ skip\n" + "M\n" * n + "}", str(2**21)),
    Input("Promela: words from inlines", 20,
          lambda n: "inline f0() { skip" + ";" * 100_000 * 2 + "} init { " + "f0();" * n + " }", str(2**22)),
    Input("Promela: nesting", 197, lambda n: f"init {{ {nested(n, 'if :: ', 'skip', ' fi')} }}", "200"),
    Input("Promela: statements", 2**17 - 1, lambda n: f"byte x; init {{ {'x++;' * n} }}", str(2**17)),
    Input("Promela: an array", 2**16, lambda n: f"byte x[{n}]; init {{ x[0] = x[1] }}", str(2**16)),
    Input("Promela: scalars", 16,
          lambda n: each(n, "bit x#[65000];") + f"init {{ {each(n, 'x#[0] = x@[1];')} }}", str(2**20)),
]
