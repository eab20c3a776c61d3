#include "pnml_text.hpp"
#include "reading.hpp"

namespace pidmc::test {
namespace {

using Text = std::string;

Text term(const Text& tag, std::initializer_list<Text> operands, const Text& attributes = "") {
  Text inside;
  for (const Text& operand : operands) inside += element("subterm", operand);
  return element(tag, inside, attributes);
}

Text sort(const Text& id) { return "<usersort declaration='" + id + "'/>"; }
Text variable(const Text& id) { return "<variable refvariable='" + id + "'/>"; }
Text call(const Text& id, std::initializer_list<Text> operands = {}) {
  return term("useroperator", operands, "declaration='" + id + "'");
}
Text number(int value) { return "<numberconstant value='" + std::to_string(value) + "'/>"; }
Text times(int count, const Text& inside) { return term("numberof", {number(count), inside}); }
Text all(const Text& id) { return element("all", sort(id)); }
Text structure(const Text& tag, const Text& inside) { return element(tag, element("structure", inside)); }
Text classOf(const Text& inside) { return term("partitionelementof", {inside}, "refpartition='Half'"); }

Text declare(const Text& tag, const Text& id, const Text& inside = "") {
  return element(tag, inside, "id='" + id + "'");
}

Text unaryOperator(const Text& id, const Text& body) {
  return declare(
      "namedoperator", id,
      element("parameter", declare("variabledecl", id + "_arg", sort("C"))) + element("def", body));
}

/// C = {a, b, c}, Half = {low = {a, c}, high = {b}}, R = 2..4 and Pair = C x dot x R.
Text symmetric(const Text& nodes) {
  const Text declarations =
      declare("namedsort", "Pair", element("productsort", sort("C") + "<dot/>" + sort("R"))) +
      declare("namedsort", "C",
              element("cyclicenumeration",
                      declare("feconstant", "a") + declare("feconstant", "b") + declare("feconstant", "c"))) +
      declare("namedsort", "R", "<finiteintrange start='2' end='4'/>") +
      declare("namedsort", "Loop", sort("Loop")) +
      declare("partition", "Half",
              sort("C") + declare("partitionelement", "low", call("a") + call("c")) +
                  declare("partitionelement", "high", call("b"))) +
      declare("variabledecl", "x", sort("C")) + declare("variabledecl", "y", sort("C")) +
      declare("variabledecl", "r", sort("R")) + declare("variabledecl", "pair", sort("Pair")) +
      declare("variabledecl", "flag", "<bool/>") + declare("variabledecl", "n", "<natural/>") +
      unaryOperator("twice", times(2, variable("twice_arg"))) +
      unaryOperator("endless", call("endless", {variable("endless_arg")}));
  return pnml(nodes + structure("declaration", element("declarations", declarations)));
}

/// One state, with an edge for each binding that satisfies `guard`.
Text guarded(const Text& guard) { return symmetric(transition("t", structure("condition", guard))); }

Text taking(const Text& sortId, const Text& marking, const Text& inscription) {
  return symmetric(place("p", structure("type", sort(sortId)) + structure("hlinitialMarking", marking)) +
                   transition("t") + arc("p", "t", structure("hlinscription", inscription)));
}

const Text kX = variable("x"), kY = variable("y"), kR = variable("r"), kFlag = variable("flag");
const Text kA = call("a"), kB = call("b"), kDot = "<dotconstant/>";

TEST(SymmetricNets, EvaluateGuards) {
  const Text same = term("equality", {kX, kY});
  expectFigures({
      {guarded(same), "1/3"},
      {guarded(term("inequality", {kX, kY})), "1/6"},
      {guarded(term("not", {term("lessthan", {kX, kY})})), "1/6"},
      {guarded(term("imply", {kFlag, same})), "1/12"},
      {guarded(term("or", {"<booleanconstant value='false'/>", same, term("and", {kFlag})})), "1/12"},
      {guarded(term("lessthan", {term("successor", {kX}), kX})), "1/1"},
      {guarded(term("lessthan", {term("predecessor", {kR}), kR})), "1/2"},
      {guarded(term("greaterthanorequal", {kR, "<finiteintrangeconstant value='3'/>"})), "1/2"},
      {guarded(term("equality", {term("mod", {term("addition", {kR, number(1)}), number(2)}), number(1)})),
       "1/2"},
      {guarded(term("equality", {variable("pair"), term("tuple", {kA, kDot, kR})})), "1/3"},
      {guarded(term("equality", {classOf(kX), call("low")})), "1/2"},
      {guarded(term("equality", {kX, call("high")})), "1/1"},
      {guarded(term("gtp", {classOf(kX), classOf(kY)})), "1/2"},
      {guarded(term("contains", {term("add", {kA, kB}), term("add", {kX, kY})})), "1/2"},
      {guarded(term("equality", {term("add", {kX, kY}), term("add", {kB, kA})})), "1/2"},
      {guarded(term("equality", {term("cardinalityof", {term("add", {all("C"), kA}), kX}), number(2)})),
       "1/1"},
      {guarded(term("equality", {term("cardinality", {term("subtract", {all("C"), kX, kY})}), number(1)})),
       "1/6"},
  });
}

TEST(SymmetricNets, EvaluateMultisets) {
  expectFigures({
      {taking("C", all("C"), kX), "8/12"},
      {taking("C", call("low"), kX), "4/4"},
      {taking("C", term("scalarproduct", {number(2), all("C")}), call("twice", {kX})), "8/12"},
      {taking("C", kA, term("add", {element("empty", sort("C")), kX})), "2/1"},
      {taking("C", all("C"), term("subtract", {all("C"), kX})), "4/3"},
      {taking("C", times(3, kA), term("subtract", {term("add", {kA, kA, kA}), times(2, kA)})), "4/3"},
      {taking("C", kA, term("subtract", {term("add", {kX, kY}), kB})), "2/2"},
      {taking("C", kA, term("subtract", {kA, times(2, kX)})), "2/4"},
      {taking("Pair", term("tuple", {term("add", {kA, kB}), kDot, all("R")}),
              term("tuple", {kX, kDot, all("R")})),
       "4/4"},
      {taking("Pair",
              term("subtract", {all("Pair"), term("tuple", {all("C"), kDot, number(2)}),
                                term("tuple", {call("low"), kDot, all("R")})}),
              variable("pair")),
       "4/4"},
  });
}

TEST(SymmetricNets, KeepVariablesWholeForMatching) {
  const Transition transition = read(taking("Pair", all("Pair"), times(1, variable("pair")))).transitions[0];
  ASSERT_EQ(transition.variables.size(), 2U);
  EXPECT_TRUE(transition.variables[1].chosen);
  EXPECT_TRUE(transition.takes[0].binds());
  EXPECT_TRUE(transition.takes[0].arguments[1] == Expr::variable(1));
}

TEST(SymmetricNets, RefuseWhatTheyCannotMean) {
  Text huge = term("add", {kA, kB});
  for (int i = 0; i < 5; ++i) huge = term("tuple", {huge, huge});
  expectRefusals({
      {taking("C", kA, kR), "another sort"},
      {taking("Pair", all("Pair"), kX), "components"},
      {taking("R", number(5), kR), "outside the sort"},
      {taking("C", kX, kX), "no variables"},
      {taking("Loop", kA, kX), "defined by itself"},
      {taking("C", call("endless", {kA}), kX), "nested deeper"},
      {taking("C", huge, kX), "expand to more than"},
      {taking("C", call("d"), kX), "unknown constant"},
      {guarded(term("lt", {variable("n"), number(3)})), "infinite sort"},
      {symmetric(place("p") + transition("t") + arc("p", "t", "<type value='read'/>") +
                 arc("p", "t", structure("hlinscription", term("numberof", {kR, kDot})))),
       "varying weight"},
      {guarded("<stringconstant/>"), "<stringconstant> is not supported"},
      {symmetric(transition("t", label("condition", "x = y"))), "guards without a <structure>"},
      {symmetric(place("p", structure("type", sort("C"))) + transition("t") + arc("p", "t")),
       "names no colour"},
      {symmetric(place("p") + transition("t") + arc("p", "t", label("hlinscription", "2`dot"))),
       "needs a <structure>"},
  });
}

}  // namespace
}  // namespace pidmc::test
