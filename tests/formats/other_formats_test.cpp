#include "reading.hpp"

namespace pidmc::test {
namespace {

TEST(Drawings, AreReadAsTinasEditorSavesThem) {
  const std::string nodes =
      "# drawn\np 30.0 30.0 {in stock} 4 n {a label} ne\np 9.0 -3.0 sold 0 n\n"
      "t 130.0 30.0 sell n 0 w n {Sell one} w\nt 1.0 1.0 e 0 w c\nn 5.0 5.0 note 1 {two\nlines}\n";
  const std::string selling = nodes + "e {in stock} 0.1 50.0 sell 0.6 60.0 2 n\ne sell sold 1 n\n";
  expectFigures({
      {selling + "h shop normal white", "3/5"},
      {selling + "e sold sell ?-1 n\ne sold e 1K s", "2/1"},
      {selling + "e sold e ?2 n", "3/3"},
      {selling + "e sell e 1 n", "3/3"},
  });
  EXPECT_EQ(read(selling).transitions[0].label, "Sell one");
  expectRefusals({
      {nodes + "t 1.0 1.0 late 2 5 n", "time intervals"},
      {nodes + "t 1.0 1.0 open -0 w n", "time intervals"},
      {nodes + "e sold sell !1 n", "stopwatch"},
      {nodes + "e sold sel 1 n", "model:8:8: error: unknown transition 'sel'"},
      {nodes + "e sell sold ?1 n", "expected a count"},
      {nodes + "p 1.0 1.0 q n", "5 fields"},
  });
}

TEST(OtherFormats, AreNamedWithAWayToConvertThem) {
  expectRefusals({
      {"PEP\nPTNet\nFORMAT_N\nPL\n1\"a\"M1", "PEP's format"},
      {"// shop\n.name \"x\"\n.type LPN\n.places\n", "apt pn_convert apt pnml"},
      {"# stg\n.model m\n.inputs a\n.graph\n", "Petrify"},
      {"#expected result: safe\nvars\n x0 x1\nrules\n x0 >= 1 -> x0' = x0 - 1;", "mist"},
      {"|0|\n|\nf 0 2 0 1 0 0 0\n", "GreatSPN"},
      {"<?xml version='1.0'?><project name='x'>\n<gspn/></project>", "GreatSPN"},
      {"<?xml version='1.0'?>\n<!DOCTYPE workspaceElements PUBLIC '-//CPN//DTD'>\n<workspaceElements/>",
       "CPN Tools"},
      {"<!-- <pnml> --><bpmn2:definitions/>", "BPMN"},
      {"(* a spec *)\n---- MODULE M ----\nVARIABLE x\n====", "TLA+"},
      {"-- german\nconst N: 3;\nvar x: boolean;\nStartstate begin x := true end;", "Murphi"},
      {"tr t p -> q\nnew\ntr u q -> p\nmerge 2", "ndrio"},
      {"load a.ndr\nload b.ndr\nsync 2", ".tpn"},
      {"place \"i\" init 1;\ntrans \"t\" in \"i\";", "Woflan"},
  });
}

TEST(OtherFormats, DoNotHideAMistakeInOneThatIsRead) {
  expectRefusals({
      {"place p,\n  rule,\n  active;\ninit pp;", "unknown place 'pp'"},
      {"pl p (1)\ntr t p ->\n  merge\ntr u [1,2] p -> q", "time intervals"},
      {"pl p (1)\ntr t p ->\n  source new\ntr u [1,2] p -> q", "time intervals"},
      {"// Port of the Promela proctype worker\nplace a; init b;", "unknown place 'b'"},
      {"plaec a; // a proctype\ninit a; /* another\nproctype */", "did you mean 'place'?"},
      {"type T = enum {\n rule,\n end\n};\ninit b;", "unknown place 'b'"},
      {"place proctype;\ntrans t { take proctype; }", "expected a declaration"},
      {"# a proctype\npl p (1)\ntr proctype [1,2] p -> q", "time intervals"},
  });
}

}  // namespace
}  // namespace pidmc::test
