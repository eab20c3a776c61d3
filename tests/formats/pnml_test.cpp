#include <sstream>

#include "formats/write_net.hpp"
#include "naive_explorer.hpp"
#include "pnml_text.hpp"
#include "reading.hpp"

namespace pidmc::test {
namespace {

std::string marked(const std::string& id, const std::string& tokens) {
  return place(id, label("initialMarking", tokens));
}

std::string weight(const std::string& tokens) { return label("inscription", tokens); }

/// Three tokens in p, which t takes one by one, and `more`.
std::string draining(const std::string& more) {
  return pnml(marked("p", "3") + transition("t") + arc("p", "t") + more);
}

std::string asPnml(const Net& net) {
  std::ostringstream out;
  writePnml(net, out);
  return out.str();
}

TEST(Pnml, ReadsTheArcsAndLabelsOfEditors) {
  expectFigures({
      {draining(""), "4/3"},
      {draining(arc("p", "t", weight("\n 02 "))), "2/1"},
      {draining(arc("p", "t", "<type value='test'/>" + weight("2"))), "3/2"},
      {draining(arc("p", "t", label("arctype", "reset"))), "2/1"},
      {draining(arc("p", "t", label("type", "biflow"))), "3/2"},
      {draining(place("q") + arc("t", "q") + arc("q", "t", "<type value='inhibitor'/>")), "2/1"},
      {draining(place("q") + arc("t", "q") + "<inhibitorArc source='q' target='t' weight='2'/>"), "3/2"},
      {draining(place("q", "<capacity><value>2</value></capacity>") + arc("t", "q")), "3/2"},
      {draining(place("q", label("capacity", "1") + label("initialMarking", "1")) + arc("t", "q") +
                arc("q", "t")),
       "4/3"},
      {draining(transition("u", label("priority", "2")) + arc("p", "u", weight("2"))), "3/2"},
      {draining(transition("u", label("timed", "false")) + arc("p", "u", weight("3"))), "2/1"},
      {draining("<finalmarkings><marking><place idref='p'/></marking></finalmarkings>"), "4/3"},
      {pnml("<place id='p' initialMarking='2'/>" + place("q") + transition("t") +
            "<transportArc source='p' transition='t' target='q' inscription='[0, inf)'/>"),
       "3/2"},
      {pnml("<token id='Red'/><token id='Blue'/>" + marked("p", "Red,1,Blue,4") + transition("t") +
            arc("p", "t", weight("Red,0,Blue,2"))),
       "3/2"},
      {"<?xml version='1.0' encoding='UTF-16'?><x:pnml><x:net><x:transition id='t'/></x:net></x:pnml>",
       "1/1"},
  });
}

TEST(Pnml, FlattensPagesSubprocessesAndComponents) {
  const std::string part = "<place id='s' name='s'/>" + transition("t") + arc("s", "t");
  expectFigures({
      {draining(element("page",
                        "<referencePlace id='a' ref='b'/><referencePlace id='b' ref='p'/>"
                        "<referenceTransition id='r' ref='t'/>" +
                            arc("a", "r"))),
       "2/1"},
      {draining(element("page",
                        element("net", place("p") + transition("inner") + arc("p", "inner", weight("3"))),
                        "id='t'")),
       "2/1"},
      {element("pnml", "<shared-place name='s' initialMarking='1'/>" +
                           element("net", part, "id='A' active='true'") +
                           element("net", part, "id='B' active='true'") +
                           element("net", part, "id='C' active='false'")),
       "2/2"},
  });
}

TEST(Pnml, AsksWhichNet) {
  const std::string two =
      element("pnml", element("net", place("a"), "id='one'") +
                          element("net", label("name", "second") + place("b"), "id='two'"));
  EXPECT_THAT(refusal(two), HasSubstr("--net: 'one', 'two' (second)"));
  EXPECT_EQ(read(two, {.net = "one"}).places[0].name, "a");
  EXPECT_EQ(read(two, {.net = "second"}).places[0].name, "b");
  EXPECT_THAT(refusal(two, {.net = "three"}), HasSubstr("no single net"));
}

TEST(Pnml, DropsUnsupportedFeaturesOnlyOnRequest) {
  const Case cases[] = {
      {draining(place("q") + arc("q", "t", "<type value='stopwatch'/>")), "arcs of type 'stopwatch'"},
      {draining(place("q") + "<transition id='u' guard='x &gt; 1'/>" + arc("q", "u")), "data guards"},
      {draining(place("q") + "<arc source='t' target='q' inscription='[1,2]'/>"), "time intervals"},
      {draining("<place id='q' invariant='&lt;= 5'/>"), "age invariants"},
      {draining(place("q", "<fifo/>")), "<fifo> elements"},
  };
  for (const Case& one : cases) {
    EXPECT_THAT(refusal(one.text), HasSubstr(one.expected + " are not supported; pass --underlying-net"));
    const Net net = read(one.text, {.underlyingNet = true});
    EXPECT_EQ(exploreNaively(net), "4/3");
    EXPECT_THAT(net.warnings, testing::ElementsAre(HasSubstr("ignoring all " + one.expected)));
  }
}

TEST(Pnml, RefusesBrokenFiles) {
  expectRefusals({
      {"<pnml>\n<net>", "model:2:"},
      {"<svg/>", "not <pnml>"},
      {draining("") + draining(""), "second XML document"},
      {"<!DOCTYPE pnml [<!ENTITY three '3'>]>" + pnml(marked("p", "&three;")), "entities"},
      {draining("&more;"), "entities"},
      {repeated("<page>", 5000) + repeated("</page>", 5000), "nested deeper"},
      {draining(place("t")), "two nodes have the id"},
      {draining(arc("p", "nowhere")), "no place or transition has the id 'nowhere'"},
      {draining(arc("p", "p")), "joins two places"},
      {draining("<referencePlace id='a' ref='a'/>" + arc("a", "t")), "cycle"},
      {draining(marked("q", "-1")), "not a count"},
      {draining(marked("q", "1,5")), "not a count"},
      {draining(place("q", "<initialMarking><multiset/></initialMarking>")), "<multiset>"},
      {draining(place("q", label("initialMarking", "2") + label("capacity", "1"))), "exceeds this capacity"},
      {draining(arc("p", "t", weight("9223372036854775807"))), "64 bits"},
  });
}

TEST(Pnml, NamesNodesByLabelWhereIdsAreGenerated) {
  Net net = read(pnml(place("n1", label("name", "in stock")) + place("n2", label("name", "n1")) +
                      place("buffer", label("name", "other")) + place("n4", label("name", "twin")) +
                      place("n5", label("name", "twin"))));
  std::vector<std::string> names;
  names.reserve(net.places.size());
  for (const Place& one : net.places) names.push_back(one.name);
  EXPECT_THAT(names, testing::ElementsAre("in stock", "n1", "buffer", "twin_n4", "twin_n5"));
  const auto counted = [&](const char* text) {
    return readFormula(net, {"f", text}, Property::Kind::Bound, "f").formula.value;
  };
  EXPECT_EQ(counted("count(\"in stock\")"), 0);
  EXPECT_EQ(counted("count(n1)"), 1);
  EXPECT_EQ(counted("count(n4)"), 3);
  const std::string bound =
      "<property-set><property><id>b</id><formula><place-bound><place>n1</place>"
      "</place-bound></formula></property></property-set>";
  EXPECT_EQ(readPropertyFile(net, {"f", bound})[0].formula.value, 0);
}

TEST(PnmlWriter, KeepsTheStateSpaceAndTheNames) {
  const Net net = read(R"(place "a <&> b", t; init "a <&> b" * 3, "a <&> b", t;
                          transition t { take "a <&> b", "a <&> b"; read t; }
                          transition never { when false; })");
  const Net again = read(asPnml(net));
  EXPECT_EQ(exploreNaively(again), "3/2");
  EXPECT_EQ(again.places[0].name, "a <&> b");
  EXPECT_EQ(again.transitions[0].name, "t");
}

TEST(PnmlWriter, RefusesWhatItCannotSayBeforeWriting) {
  const Case cases[] = {{"absent p;", "inhibitor"},
                        {"reset p;", "reset arcs"},
                        {"priority 1;", "priorities"},
                        {"thread h;", "threads"},
                        {"give p * (1 / 0);", "division by zero"}};
  for (const Case& one : cases) {
    const Net net = read("place p; transition a {} transition b {" + one.text + "}");
    std::ostringstream out;
    EXPECT_THAT(refusalOf([&] { writePnml(net, out); }), HasSubstr(one.expected));
    EXPECT_EQ(out.str(), "");
  }
}

std::string propertySet(const std::string& id, const std::string& formula) {
  return element("property-set", element("property", element("id", id) + element("formula", formula)));
}

TEST(ContestProperties, MeanWhatTheirTwinsInTheLanguageDo) {
  using Kind = Property::Kind;
  const std::string fires = "<is-fireable><transition>t</transition></is-fireable>";
  const std::string few =
      "<integer-le><tokens-count><place>p</place><place> q </place></tokens-count>"
      "<integer-constant>2</integer-constant></integer-le>";
  const auto all = [](const char* path, const std::string& inside) {
    return element("all-paths", element(path, inside));
  };
  const std::tuple<const char*, std::string, Kind, const char*> cases[] = {
      {"a", all("globally", few), Kind::Invariant, "count(p) + count(q) <= 2"},
      {"a", element("exists-path", element("finally", element("negation", fires))), Kind::Reachable,
       "!enabled(t)"},
      {"a", "<place-bound><place>q</place></place-bound>", Kind::Bound, "count(q)"},
      {"x-LTLFireability-00", all("next", fires), Kind::Ltl, "X enabled(t)"},
      {"x-CTLFireability-00", all("next", fires), Kind::Ctl, "AX enabled(t)"},
      {"a", all("globally", element("finally", fires)), Kind::Ltl, "G F enabled(t)"},
      {"a", all("until", element("reach", "<deadlock/>") + element("before", fires)), Kind::Ctl,
       "A[enabled(t) U deadlock]"},
  };
  Net net = read(draining(place("q")));
  for (const auto& [id, formula, kind, twin] : cases) {
    const Property property = readPropertyFile(net, {"file", propertySet(id, formula)}).at(0);
    EXPECT_EQ(property.name, id);
    EXPECT_EQ(property.kind, kind) << twin;
    EXPECT_TRUE(property.formula == readFormula(net, {"twin", twin}, kind, id).formula) << twin;
  }
  const Case mistakes[] = {
      {element("globally", fires), "neither LTL nor CTL"},
      {"<is-fireable><transition>u</transition></is-fireable>", "unknown transition 'u'"},
      {"<is-live/>", "<is-live> is not supported"}};
  for (const Case& one : mistakes) {
    EXPECT_THAT(refusalOf([&] {
                  readPropertyFile(net, {"file", propertySet("a", one.text)});
                }),
                HasSubstr(one.expected));
  }
}

}  // namespace
}  // namespace pidmc::test
