#include "pnml_text.hpp"
#include "reading.hpp"

namespace pidmc::test {
namespace {

using Kind = Property::Kind;
using testing::ElementsAre;
using testing::IsEmpty;

const std::string kModel = R"(type Line = enum { M, E, A }; const N = 2;
    place p, q, r, W, GF, "ea.1", "p-1", line(Line); init p; transition t { take p; })";

Expr formulaOf(Kind kind, const std::string& text, const std::string& model = kModel) {
  Net net = read(model);
  return readFormula(net, {"formula", text}, kind, "name").formula;
}

/// Each foreign text must give the very formula that the language's own spelling does. In that, `#p` stands
/// for
/// `(count(p) > 0)`.
void expectMeanings(Kind kind, std::initializer_list<Case> cases) {
  for (Case one : cases) {
    for (size_t at = 0; (at = one.expected.find('#')) != std::string::npos;)
      one.expected.replace(at, 2, "(count(" + one.expected.substr(at + 1, 1) + ") > 0)");
    EXPECT_EQ(refusalOf([&] {
                EXPECT_TRUE(formulaOf(kind, one.text) == formulaOf(kind, one.expected)) << one.text;
              }),
              "accepted");
  }
}

TEST(Spellings, OfStateFormulas) {
  expectMeanings(
      Kind::Invariant,
      {
          {"p and not q OR NOT r", "#p && !#q || !#r"},
          {R"(p /\ -q \/ ~r & p | q)", "#p && !#q || !#r && #p || #q"},
          {"¬p ∧ q → r", "!#p && #q -> #r"},
          {"p + 2 * q = N => r <> 1", "count(p) + 2 * count(q) == 2 -> count(r) != 1"},
          {"p <-> q && r", "(!#p) == (!(#q && #r))"},
          {"not p + q > 1", "!(count(p) + count(q) > 1)"},
          {"!count(p) >= 1", "!(count(p) >= 1)"},
          {"FIREABLE(t) OR DEADLOCK OR FALSE", "enabled(t) || deadlock"},
          {"ea.1 = {p-1} and line(E) = 0", R"(count("ea.1") == count("p-1") && count(line(E)) == 0)"},
          {"forall line(x): not x = M", "forall line(x): !(x == M)"},
      });
}

TEST(Spellings, OfLtl) {
  expectMeanings(Kind::Ltl,
                 {
                     {"[]<> p -> <>[] q", "G F #p -> F G #q"},
                     {"FG p || XXq || GFr", "F G #p || X X #q || G F #r"},
                     {"always (p implies eventually () q)", "G (#p -> F X #q)"},
                     {"p V q && p until r", "#p R #q && #p U #r"},
                     {"G 1 && 1 U p", "G true && true U #p"},
                     {"p mod 2 = 0 imply F q", "count(p) % 2 == 0 -> F #q"},
                     {"p W q", "#q R (#p || #q)"},
                     {"A G count(p) + 1 <= 2", "G (count(p) + 1 <= 2)"},
                     {"G F p = 1 U q", "(G F (count(p) == 1)) U #q"},
                     // A name of the model beats a keyword, and what was accepted before keeps its reading.
                     {"[] (GF W W)", "G (#W R (count(GF) > 0 || #W))"},
                     {"G enabled(t) = deadlock", "(G enabled(t)) == deadlock"},
                 });
}

TEST(Spellings, OfCtl) {
  expectMeanings(
      Kind::Ctl,
      {
          {"AGEF p", "AG EF #p"},
          {"A(G(E(F(p))))", "AG EF #p"},
          {"A[] p or EF q", "AG #p || EF #q"},
          {"ALLPATH ALWAYS EXPATH NEXTSTATE p = 1", "AG EX (count(p) == 1)"},
          {"E(p and q U r)", "E[#p && #q U #r]"},
          {"EF (p = 1) and q", "EF (count(p) == 1) && #q"},
          {"(EF p = 1) and q", "EF (count(p) == 1) && #q"},
          {"EF deadlock && enabled(t)", "(EF deadlock) && enabled(t)"},
          {"A[p R q]", "!E[!#p U !#q]"},
          {"EF exists line(x): x == E || A == x", R"(EF exists line(x): x == "E" || "A" == x)"},
          {"E[count(line(E)) == 1 U line(A)]", R"(E[count(line("E")) == 1 U count(line("A")) > 0])"},
      });
}

TEST(Spellings, TwoReadingsAreBothNamed) {
  for (const auto& [kind, text, complaint] :
       std::initializer_list<std::tuple<Kind, std::string, std::string>>{
           {Kind::Invariant, "p -> q <-> r", "(a -> b) <-> c or a -> (b <-> c)"},
           {Kind::Invariant, "p xor q or r", "(a xor b) || c or a xor (b || c)"},
           {Kind::Invariant, "p-1 > 0", "could be one name or start with the name 'p'"},
           {Kind::Ctl, "EF p = 1 and q = 1", "EF (p = 1 and q = 1) or (EF p = 1) and q = 1"},
           {Kind::Ctl, "A[] p and q", "A[] (p and q) or (A[] p) and q"},
           {Kind::Ctl, "AG p = 1 or q = 1 or r", "AG (p = 1 or q = 1 or r) or (AG p = 1) or q = 1 or r"},
           {Kind::Ctl, "EF count(p) == 1 && count(q) == 1", "(EF count(p) == 1) && count(q) == 1"},
           {Kind::Ctl, "r and not EF (p + q) > 1 imply q", "EF ((p + q) > 1 imply q)"},
           {Kind::Ltl, "r xor GFp xor q", "GF (p xor q) or (GF p) xor q"},
           {Kind::Ltl, "p ~> q", "'~>' (leads to)"},
           {Kind::Ltl, "p ~ q", "found '~'"},
           {Kind::Invariant, "p = 0 or 1", "type error"},
           {Kind::Ctl, "E G F p = 1", "the negation of what follows E"},
           {Kind::Ltl, "<> t", "is enabled or that it fires"},
           {Kind::Ctl, "G p", "on every path or on some"},
           {Kind::Ltl, "EF p", "belong in 'ctl'"},
           {Kind::Invariant, "AG p", "speaks of one state"},
           {Kind::Ltl, repeated("p W ", 40) + "q", "too many nested"}}) {
    EXPECT_THAT(refusalOf([&, kind = kind, text = text] { formulaOf(kind, text); }), HasSubstr(complaint));
  }
}

TEST(Spellings, WorkInAModelFileWhichThenGoesOnInItsOwn) {
  EXPECT_EQ(read(kModel + "ltl a: []<> p; invariant b: p = 1; transition u { give q; }").properties.size(),
            2);
  expectRefusals({{kModel + "ltl a: [] p; transition u { when N = 2; }", "'=='"}});
}

TEST(Spellings, LolasFilesDecideTheirOwnKinds) {
  Net net = read(kModel);
  const std::vector<Property> properties =
      readPropertyFile(net, {"file",
                             "{ first } FORMULA IMPOSSIBLE p-1 = 1 AND q # 0; /* next */ EF ea.1 > 0 : FG p "
                             ": AGEF q : MAX(p + q) : r"});
  std::vector<Kind> kinds(properties.size());
  std::transform(properties.begin(), properties.end(), kinds.begin(),
                 [](const Property& one) { return one.kind; });
  EXPECT_THAT(refusalOf([&] { readPropertyFile(net, {"file", "EF p = oo"}); }), HasSubstr("coverability"));
  EXPECT_THAT(refusalOf([&] { readPropertyFile(net, {"file", "p -> q -> r"}); }), HasSubstr("could mean"));
  ASSERT_THAT(kinds,
              ElementsAre(Kind::Invariant, Kind::Reachable, Kind::Ltl, Kind::Ctl, Kind::Bound, Kind::Ctl));
  EXPECT_TRUE(properties[0].formula ==
              formulaOf(Kind::Invariant, R"(!(count("p-1") == 1 && count(q) != 0))"));
  EXPECT_EQ(properties[1].name, "EF ea.1 > 0");
}

TEST(Names, WhatAnEditorShowsWorksInAFormula) {
  const std::string net =
      pnml(place("stock", label("name", "Goods on\n the shelf")) + place("sold", label("name", "stock")) +
           place("a", label("name", R"(twin\n)")) + place("b", label("name", "twin")));
  const auto placeIn = [&](const std::string& text, const std::string& model) {
    return formulaOf(Kind::Bound, text, model).value;
  };
  EXPECT_EQ(placeIn(R"(count("Goods on the shelf"))", net), 0);
  EXPECT_EQ(placeIn(R"("Goods on\nthe  shelf")", net), 0);
  EXPECT_EQ(placeIn("stock", net), 0);
  EXPECT_EQ(placeIn("{on sale}", "pl a pl b : {on sale}"), 1);
  EXPECT_EQ(placeIn("later", "pl a pl b lb b later"), 1);
  EXPECT_THAT(refusalOf([&] { placeIn("count(twin)", net); }), HasSubstr("write one of 'a', 'b'"));
  EXPECT_THAT(refusalOf([&] { placeIn("count(shelf)", net); }),
              HasSubstr("there are 'Goods on the shelf', 'stock'"));
  EXPECT_THAT(refusalOf([&] { placeIn("shelf", net); }),
              HasSubstr("there are 'Goods on the shelf', 'stock'"));
}

TEST(Names, APlaceMayBeCalledAsAKeyword) {
  const std::string letters = "pl A pl E pl U";
  EXPECT_TRUE(formulaOf(Kind::Ltl, "A U E", letters) == formulaOf(Kind::Ltl, "{A} U {E}", letters));
  EXPECT_TRUE(formulaOf(Kind::Ctl, "E(A U E)", letters) == formulaOf(Kind::Ctl, "E({A} U {E})", letters));
  for (const auto& [text, advice] : std::initializer_list<Case>{{"threads <= 1", "write count(threads)"},
                                                                {"not deadlock", "write count(deadlock)"}}) {
    Net net = read("pl threads (3) pl deadlock");
    readFormula(net, {"formula", text}, Kind::Invariant, "name");
    EXPECT_THAT(net.warnings, ElementsAre(HasSubstr(advice)));
  }
}

TEST(Names, TapaalsOnlyComponentMayQualifyThem) {
  const std::string net =
      element("pnml", element("net", place("stock") + transition("sell"), "id='Shop' active='true'"));
  EXPECT_TRUE(formulaOf(Kind::Ctl, "EF (Shop.stock >= 2 or enabled(Shop.sell))", net) ==
              formulaOf(Kind::Ctl, "EF (stock >= 2 or enabled(sell))", net));
}

TEST(Typos, ANearMissOrAnIdleVariableDrawsAWarning) {
  const auto warningsOf = [](const std::string& rest) {
    return read(
               "type Phase = enum { idle, waiting }; const LIMIT = 3; const STEPS = 2;"
               "type Word = enum { ok, req, ack, Done, inside, S }; const retries = 2; const N = 1; place "
               "w(Word);"
               "place at(Phase), n(0..3), on(bool); init at(idle);" +
               rest)
        .warnings;
  };
  for (const auto& [rest, warning] : std::initializer_list<Case>{
           {"transition t { take at(wating); when wating != idle; }", "did you mean 'waiting'?"},
           {"invariant i: forall at(Idle): exists at(Idle): true;", "did you mean 'idle'?"},
           {"transition t { take n(LIMT); give n(LIMT - 1); }", "did you mean 'LIMIT'?"},
           {"transition t { take n(limit); give n(limit - 1); }", "did you mean 'LIMIT'?"},
           {"transition t { take n(LIMT); give n(LIMT - 1), n(LIMIT); }", "did you mean 'LIMIT'?"},
           {"transition t { take w(Ok); when Ok != req; }", "did you mean 'ok'?"},
           {"transition t { take w(akc); when akc != req; }", "did you mean 'ack'?"},
           {"transition t { take w(v); give w(v); }", "write 'read w(_)'"},
           {"transition t { take on(ture); when ture; }", "did you mean 'true'?"},
           {"transition t { take at(busy); give at(busy); }", "'busy' constrains nothing"},
           {"invariant i: exists at(busy): busy == busy;", "'busy' constrains nothing"}}) {
    EXPECT_THAT(warningsOf(rest), ElementsAre(HasSubstr(warning))) << rest;
  }
  for (const char* rest : {"transition t { take n(step); give n(step + 1); }",
                           "transition t { take n(limit); when limit < LIMIT; }",
                           "transition t { take n(idler); give n(idler - 1); }",
                           "transition t { take n(tries), n(entries), n(n); when tries < entries + n; }",
                           "transition t { take w(res), w(rep), w(act); when res != rep && rep != act; }",
                           "transition t { take w(one), w(side), w(s); when one != side && s != S; }",
                           "transition t { choose idly in Phase; take at(idly); }",
                           "invariant i: forall at(phase): count(at(phase)) == 1;"}) {
    EXPECT_THAT(warningsOf(rest), IsEmpty()) << rest;
  }
  EXPECT_THAT(refusal("const X = true; place p;", {.defines = {{"X", "0"}}}), HasSubstr("write -D X=false"));
}

}  // namespace
}  // namespace pidmc::test
