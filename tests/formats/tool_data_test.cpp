#include "naive_explorer.hpp"
#include "pnml_text.hpp"
#include "reading.hpp"

namespace pidmc::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

std::string tool(const std::string& inside, const std::string& name = "Editor") {
  return element("toolspecific", inside, "tool='" + name + "' version='1'");
}

/// t moves four tokens from p to q. Each argument goes into one element.
struct Shop {
  std::string onPlace, onTransition, onArc, arcAttributes, transitionAttributes, more;

  std::string text() const {
    return pnml(place("p", label("initialMarking", "4")) + place("q", onPlace) +
                element("transition", onTransition, "id='t' " + transitionAttributes) +
                element("arc", onArc, "source='p' target='t' " + arcAttributes) + arc("t", "q") + more);
  }
};

std::string withFlagArc(const std::string& data) {
  return Shop{.more = place("flag", label("initialMarking", "1")) + arc("flag", "t", data)}.text();
}

TEST(ToolData, WeightsAndTypesAreRead) {
  expectFigures({
      {Shop{.onArc = tool("<weight>2</weight>")}.text(), "3/2"},
      {Shop{.onArc = tool("<arc_weight value='2'/>") + label("inscription", "1")}.text(), "3/2"},
      {Shop{.onArc = tool("<property key='Multiplicity'>4</property>")}.text(), "2/1"},
      {Shop{.onArc = "<toolspecific tool='x' weight='4'/>"}.text(), "2/1"},
      {Shop{.onArc = element("inscription", tool(label("weight", "2")))}.text(), "3/2"},
      {Shop{.arcAttributes = "multiplicity='2'"}.text(), "3/2"},
      {withFlagArc(tool("<arcType>Inhibitor</arcType>")), "1/0"},
      {withFlagArc(tool("<inhibitor/>")), "1/0"},
      {withFlagArc(tool("<informational>true</informational>")), "5/4"},
      {withFlagArc(tool("<informational>false</informational><arcType>normal</arcType>")), "2/1"},
      {withFlagArc("<type value='inhibitorArc'/>" + tool("<arcType>inhibitor</arcType>")), "1/0"},
      {Shop{.more = "<arc source='p' target='t' kind='reset'/>"}.text(), "2/1"},
  });
}

TEST(ToolData, WhatLooksLikeBehaviourIsRefusedByName) {
  expectRefusals({
      {Shop{.onArc = tool("<weight>n + 1</weight>")}.text(), "<weight>"},
      {Shop{.onArc = tool("<weight>2</weight>") + label("inscription", "3")}.text(), "differ"},
      {Shop{.onArc = tool("<arcType>transfer</arcType>")}.text(), "'transfer'"},
      {Shop{.onArc = tool("<details><minWeight>2</minWeight></details>")}.text(), "<minWeight>"},
      {Shop{.arcAttributes = "guard='x'"}.text(), "'guard' attributes"},
      {Shop{.onPlace = tool("<maxTokens>1</maxTokens>")}.text(), "<maxTokens>"},
      {Shop{.onPlace = tool("<capacity>1</capacity>")}.text(), "<capacity>"},
      {Shop{.onTransition = tool("<timeDelay>5</timeDelay>")}.text(), "<timeDelay>"},
      {Shop{.onTransition = tool("<delay min='1' max='2'/>")}.text(), "<delay>"},
      {Shop{.onTransition = tool("<firingGuard>a</firingGuard>")}.text(), "<firingGuard>"},
      {Shop{.onTransition = tool("<priority>1</priority>"), .more = transition("u")}.text(), "priorities"},
      {Shop{.transitionAttributes = "distribution='uniform' a='1' b='5'"}.text(), "'distribution'"},
  });
}

TEST(ToolData, WhatIsHarmlessIsSilentAndWhatIsUnknownIsNamedOnce) {
  for (const Shop& shop : std::initializer_list<Shop>{
           {.onArc = tool(
                "<spline><point x='1'/></spline><lineType>dashed</lineType><fontWeight>bold</fontWeight>")},
           {.onTransition = tool("<time>5</time><timeUnit>1</timeUnit><trigger type='200'/>", "WoPeD")},
           {.onTransition =
                tool("<timeDelay>0.0</timeDelay><guard>true</guard><rate>2</rate><priority>3</priority>")},
           {.onTransition = "<toolspecific tool='ProM' activity='$invisible$' localNodeID='1'/>"},
           {.onTransition = "<silent>true</silent><invisible/>" + label("priority", "high")},
           {.onPlace =
                label("capacity", "Unlimited") + label("tagged", "false") + label("finalMarking", "4")},
           {.onArc = "<type value='ordinary'/>"}}) {
    const Net net = read(shop.text());
    EXPECT_THAT(net.warnings, IsEmpty()) << shop.text();
    EXPECT_EQ(exploreNaively(net), "5/4") << shop.text();
  }
  EXPECT_THAT(
      read(Shop{.onPlace = tool("<flavour/>"), .onArc = tool("<flavour/>"), .arcAttributes = "mood='x'"}
               .text())
          .warnings,
      ElementsAre(HasSubstr("<flavour>"), HasSubstr("'mood'")));
}

TEST(ToolData, AHarmlessWordDoesNotHideBehaviour) {
  expectRefusals({
      {Shop{.onPlace = label("queueSize", "1")}.text(), "<queueSize>"},
      {Shop{.onPlace = label("maxSize", "1")}.text(), "<maxSize>"},
      {Shop{.onPlace = label("size", "1")}.text(), "<size>"},
      {Shop{.onPlace = label("lineCapacity", "1")}.text(), "<lineCapacity>"},
      {Shop{.onArc = label("arcStyle", "inhibitor")}.text(), "<arcStyle> elements of value 'inhibitor'"},
      {Shop{.onTransition = "<event><guard>x</guard></event>"}.text(), "<guard>"},
      {Shop{.onPlace = tool("<bufferSize>1</bufferSize>")}.text(), "<bufferSize>"},
      {Shop{.onArc = tool("<arcRole>inhibitor</arcRole>")}.text(), "<arcRole>"},
      {Shop{.onArc = tool("<lineType>Reset</lineType>")}.text(), "<lineType>"},
      {Shop{.onTransition = tool("<delayOffset>5</delayOffset>")}.text(), "<delayOffset>"},
      {Shop{.onTransition = tool("<joinType>XOR</joinType>")}.text(), "<joinType>"},
      {Shop{.arcAttributes = "style='inhibitor'"}.text(), "'style' attributes of value 'inhibitor'"},
      {Shop{.arcAttributes = "role='read'"}.text(), "'role'"},
      {Shop{.more = tool("<inhibitorArcs><arc ref='a'/></inhibitorArcs>")}.text(), "<inhibitorArcs>"},
      {Shop{.more = tool("<more><resetArcs><arc id='a'/></resetArcs></more>")}.text(), "<resetArcs>"},
      {Shop{.more = tool("<capacities><place id='q'>1</place></capacities>")}.text(), "<capacities>"},
      {Shop{.more = tool("<arcs><arc id='a' type='reset'/></arcs>")}.text(), "'type' attributes"},
      {Shop{.onPlace = "<initialMarking tokens='2'/>"}.text(), "'tokens'"},
  });
  for (const auto& [text, name] : std::initializer_list<Case>{
           {Shop{.onArc = tool("<annotation><weight>2</weight></annotation>")}.text(), "<weight>"},
           {Shop{.onPlace = tool("<resource capacity='1'/>")}.text(), "'capacity'"},
           {Shop{.onPlace = tool("<size>1</size>")}.text(), "<size>"},
           {Shop{.onPlace = "<capacity max='1'/>"}.text(), "'max'"},
           {Shop{.more = tool("<defaultCapacity>1</defaultCapacity>")}.text(), "<defaultCapacity>"}}) {
    EXPECT_THAT(read(text).warnings, ElementsAre(HasSubstr(name))) << text;
  }
  expectFigures({
      {Shop{.onArc = "<inscription weight='2'/>"}.text(), "3/2"},
      {Shop{.onArc = "<inscription text='2'/>"}.text(), "3/2"},
      {withFlagArc("<type kind='inhibitor'/>"), "1/0"},
  });
}

TEST(ToolData, ABehaviouralWordInAHarmlessSenseIsSilent) {
  for (const Shop& shop : std::initializer_list<Shop>{
           {.onPlace = tool("<finalMarking>4</finalMarking><type>sink</type><size width='3' height='3'/>")},
           {.onPlace = tool("<markingOffsetX>3</markingOffsetX><showCapacity>true</showCapacity>")},
           {.onTransition = tool("<createdTime>12:00</createdTime><lastModifiedTime>9</lastModifiedTime>")},
           {.onTransition = tool("<transitionType>silent</transitionType><activityType>user</activityType>")},
           {.onTransition = tool("<role>test</role><logevent><type>complete</type></logevent>")},
           {.onArc = tool("<type>input</type><name>reset</name><font weight='bold' size='9'/>")},
           {.more = tool("<inhibitorArcs/><type>PT</type><font weight='bold'/><size places='2'/>")}}) {
    const Net net = read(shop.text());
    EXPECT_THAT(net.warnings, IsEmpty()) << shop.text();
    EXPECT_EQ(exploreNaively(net), "5/4") << shop.text();
  }
}

TEST(ToolData, TapaalsDelaysCountOnlyInAStochasticNet) {
  const auto withFeature = [](const std::string& stochastic) {
    std::string text =
        Shop{.transitionAttributes = "distribution='constant' value='1.0' weight='1.0'"}.text();
    return text.insert(text.rfind("</pnml>"), "<feature isStochastic='" + stochastic + "'/>");
  };
  EXPECT_THAT(read(withFeature("false")).warnings, IsEmpty());
  expectRefusals({{withFeature("true"), "'distribution'"}});
}

TEST(ToolData, TheUnderlyingNetNamesEveryKindThatItDrops) {
  std::string data;
  for (int kind = 0; kind < 70; ++kind) data += element("delay" + std::to_string(kind), "1");
  const Net net = read(Shop{.onTransition = tool(data)}.text(), {.underlyingNet = true});
  ASSERT_EQ(net.warnings.size(), 70);
  EXPECT_THAT(net.warnings.back(), HasSubstr("<delay69>"));
  const Shop nested{.onTransition = tool("<behaviour><guard>x</guard><delay>3</delay><mood/></behaviour>")};
  EXPECT_THAT(read(nested.text(), {.underlyingNet = true}).warnings,
              ElementsAre(HasSubstr("<guard> el"), HasSubstr("<delay> el"), HasSubstr("<mood> el")));
}

TEST(ToolData, WhatTheFirstReadingIgnoredIsACorrectionOrARefusal) {
  for (const Shop& shop :
       std::initializer_list<Shop>{{.onArc = tool("<weight>2</weight>")},
                                   {.onArc = tool("<arcType>inhibitor</arcType>")},
                                   {.more = place("r", label("marking", "1")) + arc("r", "t")},
                                   {.more = place("r") + arc("r", "t", "<type value='ordinary'/>")}}) {
    const Net net = read(shop.text(), {.acceptedBy = 1});
    EXPECT_EQ(exploreNaively(net), exploreNaively(read(shop.text()))) << shop.text();
    ASSERT_EQ(net.reading.corrections.size(), 1U) << shop.text();
    EXPECT_EQ(net.reading.corrections[0].since, kSecondReading);
  }
  EXPECT_TRUE(read(Shop().text(), {.acceptedBy = 1}).reading.corrections.empty());
  EXPECT_THAT(
      read(Shop{.onTransition = tool("<timeDelay>5</timeDelay>")}.text(), {.acceptedBy = 1}).reading.refusal,
      HasSubstr("not supported"));
}

TEST(Pnml, ReadsModulesCapacityListsAndConstants) {
  const std::string net = element("net", place("p", label("initialMarking", "2")) +
                                             transition("t", "<receive idref='a'/>") + arc("p", "t"));
  const std::string constant =
      element("pnml", "<constant name='Pack' value='2'/>" +
                          element("net", "<place id='p' initialMarking='4'/>" + transition("t") +
                                             "<arc source='p' target='t' weight='Pack'/>"));
  expectFigures({
      {element("pnml", element("module", "<ports><port id='x'><input id='a'/></port></ports>" + net)), "3/2"},
      {Shop{.onPlace = label("capacity", "Default,1")}.text(), "2/1"},
      {Shop{.onPlace = label("capacity", "Default,0")}.text(), "5/4"},
      {constant, "3/2"},
  });
  expectFigures({{constant, "2/1"}}, {.defines = {{"Pack", "3"}}});
}

TEST(Markings, FinalOnesAreReadOrFoundAndBothCanBeReplaced) {
  const auto finalsOf = [](const Shop& shop, const ReadOptions& options = {}) {
    return read(shop.text(), options).finalMarkings;
  };
  const auto listing = [](const std::string& id, const std::string& count) {
    return element("marking", element("place", element("text", count), "idref='" + id + "'"));
  };
  EXPECT_THAT(finalsOf({}), ElementsAre(ElementsAre(0, 4)));
  EXPECT_THAT(finalsOf({.onPlace = label("finalMarking", "3")}), ElementsAre(ElementsAre(0, 3)));
  EXPECT_THAT(finalsOf({.onPlace = tool(label("finalMarking", "3"))}), ElementsAre(ElementsAre(0, 3)));
  EXPECT_THAT(finalsOf({.more = "<place id='r' finalMarking='2'/>"}), ElementsAre(ElementsAre(0, 0, 2)));
  EXPECT_THAT(finalsOf({.more = tool(element("finalmarkings", listing("q", "2")))}),
              ElementsAre(ElementsAre(0, 2)));
  EXPECT_THAT(
      finalsOf({.more = element("finalmarkings", listing("p", "1") + listing("q", "0") + listing("q", "2"))}),
      ElementsAre(ElementsAre(1, 0), ElementsAre(0, 2)));
  EXPECT_THAT(read(Shop{.more = element("finalmarkings", listing("gone", "1"))}.text()).warnings,
              ElementsAre(HasSubstr("ignoring a final marking")));
  EXPECT_THAT(finalsOf({}, {.finalMarking = "q = 2, p"}), ElementsAre(ElementsAre(1, 2)));

  expectFigures({{Shop().text(), "3/2"}}, {.initialMarking = "p=2, q=7"});
  expectFigures({{"place n(0..3); transition t { take n(x); when x > 1; }", "3/2"}},
                {.initialMarking = "n(2)=2, n(1)"});
  for (const auto& [marking, complaint] :
       std::initializer_list<Case>{{"r=1", "--initial:1:1: error: unknown place 'r'"},
                                   {"p=1, p=2", "twice"},
                                   {"p=-1", "--initial:1:3"},
                                   {"p=1 q=2", "','"}}) {
    EXPECT_THAT(refusal(Shop().text(), {.initialMarking = marking}), HasSubstr(complaint));
  }
  EXPECT_THAT(refusal(Shop{.more = place("r") + arc("t", "r")}.text(), {.workflow = true}),
              HasSubstr("no single sink of plain tokens (it has 'q', 'r')"));
}

TEST(Markings, ADoubtfulGuessIsNamedAndAGivenOneWins) {
  const std::string shared = "pl i (1) pl r (1) tr a i r -> o r";
  EXPECT_THAT(read(shared, {.workflow = true}).warnings,
              ElementsAre(testing::AllOf(HasSubstr("'i=1, r=1'"), HasSubstr("'o=1'"), HasSubstr("--final"))));
  EXPECT_THAT(read("pl i (2) tr a i*2 -> o", {.workflow = true}).warnings, ElementsAre(HasSubstr("'o=2'")));
  EXPECT_THAT(read("tr a i r -> busy tr b busy -> o r", {.workflow = true}).warnings,
              ElementsAre(HasSubstr("'i=1', which never marks 'r'")));
  EXPECT_THAT(read(shared).warnings, IsEmpty());
  EXPECT_THAT(read(shared, {.finalMarking = "o, r", .workflow = true}).warnings, IsEmpty());
  EXPECT_THAT(read("tr a i -> o", {.workflow = true}).warnings, IsEmpty());
  EXPECT_EQ(exploreNaively(read("tr a i -> o", {.initialMarking = "i=0", .workflow = true})), "1/0");
}

}  // namespace
}  // namespace pidmc::test
