#include "support/random_programs.hpp"

#include <fmt/core.h>

#include <functional>
#include <optional>
#include <utility>

namespace pidmc::test {
namespace {

/// Dice are thrown only in statements of their own or inside braces, whose order of evaluation is fixed, so a
/// seed gives one program under every compiler.
class ProgramMaker {
 public:
  ProgramMaker(Dice& dice, bool aboutLoop) : dice_(dice), aboutLoop_(aboutLoop) {}

  ProgramSyntax make() {
    program_.symmetricValues = dice_.oneIn(3) ? 3 : 2;
    for (size_t count = dice_.below(3); count > 0; --count)
      relations_.push_back(dice_.pick<std::string>({"parent", "ancestor", "prev_sibling", "elder_sibling"}));
    program_.fields = {scalarType(true),
                       dice_.oneIn(3) ? Syntax{"set of $", {scalarType(false)}} : scalarType(true)};
    program_.columns = {elementType(), scalarType(false)};
    program_.variables = {{"var $: $ = $;", {{"gs"}, {"S"}, {"any S"}}},
                          {"var $: $ = $;", {{"gp"}, {"pid"}, {"root"}}},
                          {"var $: $ = $;", {{"gas"}, {"0..2"}, {"2"}}}};
    scope_ = {{{"gs"}, {"S"}, dice_.oneIn(2)}, {{"gp"}, {"pid"}, dice_.oneIn(2)}};
    for (size_t count = 2 + dice_.below(2); count > 0; --count)
      program_.variables.push_back(declare(fmt::format("g{}", count), false));
    const size_t shared = scope_.size();
    scope_.push_back({{"d"}, {"pid"}});
    program_.test = condition(1);
    hasTest_ = true;
    scope_.resize(shared);
    for (size_t count = dice_.below(4); count > 1 && !aboutLoop_; --count)
      program_.transitions.push_back(transition());

    inThread_ = true;
    scope_.push_back({{"a"}, program_.helpParameter = scalarType(false), true});
    program_.help = {"{}", {declare("b", true), acting(1), statement(1)}};
    hasHelp_ = true;
    scope_.resize(shared);
    for (const char* name : {"P", "Q"}) program_.processes[name].parameter = scalarType(false);
    for (const char* name : {"P", "Q"}) {
      process(name);
      scope_.resize(shared);
    }
    inThread_ = false;
    firstThreads();
    properties();
    return program_;
  }

 private:
  struct Path {
    Syntax term, type;
    bool assignable = false;
  };
  using Wanted = std::function<bool(const Syntax&)>;

  static bool isSet(const Syntax& type) { return type.form == "set of $"; }
  static bool isQueue(const Syntax& type) { return type.form == "queue[2] of $"; }
  static bool isArray(const Syntax& type) { return type.form == "[$] $"; }
  static bool isName(const Syntax& type) { return type.form == "pid" || type.form == "S"; }
  static bool anyType(const Syntax& /*type*/) { return true; }
  static bool isComparable(const Syntax& type) {
    return !isArray(type) || (type.parts[0].form != "pid" && isComparable(type.parts[1]));
  }
  static Wanted just(const Syntax& wanted) {
    return [wanted](const Syntax& type) { return type == wanted; };
  }
  static Wanted holding(const Syntax& wanted) {
    return [wanted](const Syntax& type) { return type == wanted || type == Syntax{"$?", {wanted}}; };
  }

  Syntax scalarType(bool withStart) {
    const Syntax type{dice_.pick<std::string>({"pid", "pid", "pid", "S", "S", "bool", "0..2"})};
    return isName(type) && (withStart || dice_.oneIn(5)) ? Syntax{"$?", {type}} : type;
  }

  Syntax elementType() {
    if (dice_.oneIn(4)) return {"R"};
    return dice_.oneIn(6) ? Syntax{"set of $", {scalarType(false)}} : scalarType(false);
  }

  Syntax variableType(int depth) {
    switch (dice_.below(depth > 0 ? 9 : 6)) {
      case 0: return {"R"};
      case 1:
      case 2: return {"set of $", {elementType()}};
      case 3: return {"queue[2] of $", {elementType()}};
      case 4:
      case 5: return scalarType(true);
      default:
        return {"[$] $", {{dice_.pick<std::string>({"pid", "pid", "S", "bool"})}, variableType(depth - 1)}};
    }
  }

  Syntax declare(const std::string& name, bool isLocal) {
    const bool initialised = isLocal && dice_.oneIn(2);
    const Syntax type = initialised ? elementType() : variableType(isLocal ? 1 : 2);
    Syntax declaration{initialised ? "var $: $ = $;" : "var $: $;", {{name}, type}};
    if (initialised) declaration.parts.push_back(value(type, 1));
    scope_.push_back({{name}, type, true});
    return declaration;
  }

  /// A variable, or a part of one.
  std::optional<Path> path(const Wanted& wanted, int depth, bool assignable = false) {
    for (int attempt = 0; attempt < 12; ++attempt) {
      // Inside a `for`, the latest name is its variable.
      Path found = inFor_ && dice_.oneIn(3) ? scope_.back() : dice_.pick(scope_);
      while (depth > 0 && (!wanted(found.type) || !dice_.oneIn(5))) {
        if (isArray(found.type)) {
          found.term = {"$[$]", {found.term, value(found.type.parts[0], depth - 1)}};
          found.type = Syntax(found.type.parts[1]);
        } else if (found.type.form == "R" && (!wanted(found.type) || dice_.oneIn(2))) {
          const size_t field = dice_.below(2);
          found.term = {field == 0 ? "$.x" : "$.y", {found.term}};
          found.type = program_.fields[field];
        } else {
          break;
        }
      }
      if (wanted(found.type) && (found.assignable || !assignable)) return found;
    }
    return std::nullopt;
  }

  Syntax value(const Syntax& type, int depth) {
    if (depth > 0 && dice_.oneIn(4)) {
      if (const auto queue = path(just({"queue[2] of $", {type}}), depth))
        return {
            "($ ? $ : $)",
            {{"($ > $)", {{"size($)", {queue->term}}, {"0"}}}, {"$.front", {queue->term}}, value(type, 0)}};
    }
    if (const auto found = dice_.oneIn(3) ? std::nullopt : path(holding(type), depth)) {
      if (found->type != type)
        return {"($ ? $ : $)", {{"($ != $)", {found->term, {"null"}}}, found->term, literal(type, 0)}};
      if (type.form == "0..2" && dice_.oneIn(2)) return {"(($ + 1) % 3)", {found->term}};
      if (type.form == "bool" && dice_.oneIn(2)) return {"!$", {found->term}};
      if (type.form != "$?" || dice_.oneIn(2)) return found->term;
    }
    return literal(type, depth);
  }

  Syntax literal(const Syntax& type, int depth) {
    if (type.form == "$?") return dice_.oneIn(5) ? Syntax{"null"} : value(type.parts[0], depth);
    if (type.form == "R")
      return {"(R { x: $, y: $ })", {value(program_.fields[0], depth), value(program_.fields[1], depth)}};
    if (isSet(type) && dice_.oneIn(3)) return {"{ }"};
    if (isSet(type)) return {"{$, $}", {value(type.parts[0], depth), value(type.parts[0], 0)}};
    if (type.form == "bool") return {dice_.oneIn(2) ? "true" : "false"};
    if (type.form == "0..2") return {std::to_string(dice_.below(3))};
    return {type.form == "S" ? "gs" : inThread_ ? "self" : "gp"};
  }

  /// Arrays and queues have no literals.
  Syntax valueLike(const Path& other) {
    if (!isArray(other.type) && !isQueue(other.type)) return value(other.type, 1);
    return path(just(other.type), 1).value_or(other).term;
  }

  /// A finite type, threads or a set, and the type of its values.
  Path range(bool withThreads) {
    if (const auto set = dice_.oneIn(2) ? path(isSet, 1) : std::nullopt)
      return {set->term, set->type.parts[0]};
    if (withThreads && dice_.oneIn(2))
      return {{dice_.pick<std::string>({"thread", "thread", "P", "P", "Q", "Q", "heap"})}, {"pid"}};
    const Syntax type{dice_.pick<std::string>({"S", "S", "S", "bool", "0..2"})};
    return {type, type};
  }

  Syntax bind(const Syntax& type) {
    Syntax name{fmt::format("v{}", ++bound_)};
    scope_.push_back({name, type});
    return name;
  }

  Syntax condition(int depth) {
    const Syntax pid{"pid"};
    switch (dice_.below(depth > 0 ? 13 : 9)) {
      case 0: return {"alive($)", {value(pid, 1)}};
      case 1:
      case 2:
        if (relations_.empty()) break;
        return {"$($, $)", {{dice_.pick(relations_)}, value(pid, 1), value(pid, 1)}};
      case 3:
      case 4:
        if (const auto set = path(isSet, 1)) return {"($ in $)", {value(set->type.parts[0], 1), set->term}};
        break;
      case 5:
        if (hasTest_ && dice_.oneIn(2)) return {"test($)", {value(pid, 1)}};
        return {"($ > $)",
                {{dice_.pick<std::string>({"count(box)", "count(P@end)", "count(Q@here)"})}, {"0"}}};
      case 9: return {"!$", {condition(depth - 1)}};
      case 10:
        return {dice_.oneIn(2) ? "($ && $)" : "($ || $)", {condition(depth - 1), condition(depth - 1)}};
      case 11:
      case 12: {
        const Path values = range(true);
        Syntax term{
            dice_.pick<std::string>({"(forall $ in $: $)", "(exists $ in $: $)", "(count($ in $: $) > 1)"}),
            {bind(values.type), values.term, condition(depth - 1)}};
        scope_.pop_back();
        return term;
      }
      default: break;
    }
    const Path left = path(isComparable, 1).value();
    return {dice_.oneIn(2) ? "($ == $)" : "($ != $)", {left.term, valueLike(left)}};
  }

  /// Most conditions of `await` and `assert` should hold, or few programs would get anywhere.
  Syntax likely() { return {"($ || $)", {condition(1), {"!$", {condition(0)}}}}; }

  static Syntax guarded(Syntax condition, std::vector<Syntax> statements) {
    statements.insert(statements.begin(), {"await $;", {std::move(condition)}});
    return {"atomic $", {{"{}", std::move(statements)}}};
  }

  static Syntax rationed(Syntax statement) {
    return guarded({"($ > $)", {{"gas"}, {"0"}}}, {{"$ -= $;", {{"gas"}, {"1"}}}, std::move(statement)});
  }

  Syntax spawn(const std::string& process) {
    Syntax statement{"spawn $($);", {{process}, value(program_.processes[process].parameter, 1)}};
    const auto target = path(holding({"pid"}), 1, true);
    if (!target || dice_.oneIn(4)) return statement;
    return {"$ = spawn $($);", {target->term, statement.parts[0], statement.parts[1]}};
  }

  Syntax tokens() {
    const std::vector<Syntax>& columns = program_.columns;
    if (dice_.below(5) < 3)
      return guarded({"($ > $)", {{"2"}, {"count(box)"}}},
                     {{"give box($, $);", {value(columns[0], 1), value(columns[1], 1)}}});
    Syntax statement{dice_.pick<std::string>(
                         {"take box($, $);", "take box($, $);", "read box($, $);", "absent box($, $);"}),
                     {{"_"}, {"_"}}};
    const size_t column = dice_.below(2);
    const auto target = statement.form[0] == 'a' ? std::nullopt : path(holding(columns[column]), 0, true);
    if (target) statement.parts[column] = {"?$", {target->term}};
    if (!target || (column == 1 && dice_.oneIn(3))) statement.parts[0] = value(columns[0], 1);
    return inAtomic_
               ? statement
               : Syntax{"if $ $ else $", {{"($ > $)", {{"count(box)"}, {"0"}}}, {"{}", {statement}}, {"{}"}}};
  }

  Syntax assignment() {
    const auto target = path(anyType, 2, true);
    if (!target) return {"skip;"};
    if (isSet(target->type) && !dice_.oneIn(4))
      return {dice_.oneIn(3) ? "$ -= $;" : "$ += $;",
              {target->term, {"{$}", {value(target->type.parts[0], 1)}}}};
    if (!isQueue(target->type)) return {"$ = $;", {target->term, valueLike(*target)}};
    const auto front = dice_.oneIn(3) ? path(holding(target->type.parts[0]), 1, true) : std::nullopt;
    if (front) return {"$ = $.pop();", {front->term, target->term}};
    return {"$.push($);", {target->term, value(target->type.parts[0], 1)}};
  }

  Syntax simple() {
    const bool makesPids = inThread_ && !inFor_;
    switch (dice_.below(16)) {
      case 0: return {"await $;", {likely()}};
      case 1: return {"assert $;", {likely()}};
      case 2:
      case 3: {
        const Path values = range(false);
        if (const auto target = path(holding(values.type), 0, true))
          return {"choose $ in $;", {target->term, values.term}};
        break;
      }
      case 4:
        if (makesPids && hasHelp_) return rationed(spawn(dice_.oneIn(4) ? "P" : "Q"));
        break;
      case 5:
      case 6:
        if (const auto target = makesPids ? path(holding({"pid"}), 1, true) : std::nullopt) {
          const Syntax statement{"$ = $;", {target->term, {"fresh"}}};
          return dice_.oneIn(3) ? statement : rationed(statement);
        }
        break;
      case 7:
      case 8: return tokens();
      case 9:
        if (const auto child = path(just({"$?", {{"pid"}}}), 1))
          return {"if $ $ else $",
                  {{"($ != $)", {child->term, {"null"}}},
                   {"{}", {guarded({"($ != $)", {child->term, {"null"}}}, {{"join $;", {child->term}}})}},
                   {"{}"}}};
        break;
      default: break;
    }
    return assignment();
  }

  Syntax block(int depth) {
    Syntax result{"{}", {acting(depth)}};
    if (dice_.oneIn(2)) result.parts.push_back(statement(depth));
    return result;
  }

  Syntax withFlag(bool& flag, const std::function<Syntax()>& make) {
    const bool before = std::exchange(flag, true);
    Syntax made = make();
    flag = before;
    return made;
  }

  Syntax forLoop(int depth) {
    const Path values = range(true);
    const bool inLoop = std::exchange(inLoop_, true);
    Syntax loop{"for $ in $ $",
                {bind(values.type), values.term, withFlag(inFor_, [&] { return block(depth); })}};
    inLoop_ = inLoop;
    scope_.pop_back();
    return loop;
  }

  /// A statement that starts with a step.
  Syntax acting(int depth) {
    switch (depth > 0 ? dice_.below(12) : 12) {
      case 0:
      case 1: {
        Syntax choice{"if $ $ else $",
                      {condition(1), block(depth - 1), dice_.oneIn(2) ? block(depth - 1) : Syntax{"{}"}}};
        return dice_.oneIn(4) ? Syntax{"if $ $ else $", {condition(0), block(0), choice}} : choice;
      }
      case 2:
      case 3: return {"either $ or $", {block(depth - 1), block(depth - 1)}};
      case 4: return {"atomic $", {withFlag(inAtomic_, [&] { return block(depth - 1); })}};
      case 5:
        if (inFor_) break;
        return {"atomic $", {withFlag(inAtomic_, [&] { return Syntax{"{}", {forLoop(depth - 1)}}; })}};
      case 6:
        if (inAtomic_) break;
        return {"while $ $", {condition(0), withFlag(inLoop_, [&] { return block(depth - 1); })}};
      case 7:
        if (hasHelp_ && !inFor_) return {"help($);", {value(program_.helpParameter, 1)}};
        break;
      default: break;
    }
    return simple();
  }

  Syntax statement(int depth) {
    if (inLoop_ && dice_.oneIn(4)) return {dice_.oneIn(2) ? "break;" : "continue;"};
    return inThread_ && dice_.oneIn(12) ? Syntax{"return;"} : acting(depth);
  }

  Syntax transition() {
    const size_t outer = scope_.size();
    const auto body = [&] { return withFlag(inAtomic_, [&] { return block(1); }); };
    const std::string name = fmt::format("t{}", program_.transitions.size());
    Syntax made =
        dice_.oneIn(2)
            ? Syntax{"transition $ { choose $ in S; when $; do $ }",
                     {{name}, bind({"S"}), condition(0), body()}}
            : Syntax{"transition $ { take box($, $); when $; do $ }",
                     {{name}, bind(program_.columns[0]), bind(program_.columns[1]), likely(), body()}};
    scope_.resize(outer);
    return made;
  }

  void process(const std::string& name) {
    ProgramSyntax::Process& process = program_.processes[name];
    scope_.push_back({{"p"}, process.parameter, true});
    process.locals = {declare("k", true), declare("l", true)};
    if (aboutLoop_) {
      process.body = {"{}",
                      {{"$: $", {{name == "P" ? "end" : "here"}, assignment()}},
                       withFlag(inAtomic_,
                                [&] {
                                  return Syntax{"atomic $", {{"{}", {assignment(), forLoop(1)}}}};
                                }),
                       assignment()}};
      return;
    }
    std::vector<Syntax> steps{acting(2), {"$: $", {{name == "P" ? "end" : "here"}, acting(0)}}};
    if (dice_.oneIn(2)) std::swap(steps[0], steps[1]);
    if (dice_.oneIn(3)) {
      Syntax round = withFlag(inLoop_, [&] { return block(1); });
      if (dice_.oneIn(2)) round = {"{}", {{"either $ or $", {round, {"{}", {{"break;"}}}}}}};
      steps[steps[0].form == "$: $" ? 1 : 0] = {"loop $", {round}};
    }
    if (name == "P" && !dice_.oneIn(3)) steps.insert(steps.begin(), spawn("Q"));
    if (dice_.oneIn(2)) steps.push_back(acting(1));
    process.body = {"{}", steps};
  }

  void firstThreads() {
    const Syntax& type = program_.processes["P"].parameter;
    const auto seesOrder = [](const std::string& relation) { return relation.ends_with("sibling"); };
    if (type.form == "S" && std::ranges::none_of(relations_, seesOrder)) {
      program_.firstThreads = {{"$(i) for i in S", {{"P"}}}};
      return;
    }
    const auto start = [&](const std::string& name) {
      const std::map<std::string, std::string> arguments{
          {"pid", "root"}, {"S", "any S"}, {"bool", "true"}, {"0..2", "1"}, {"$?", "null"}};
      program_.firstThreads.push_back(
          {"$($)", {{name}, {arguments.at(program_.processes[name].parameter.form)}}});
    };
    start("P");
    if (!dice_.oneIn(3)) start(dice_.oneIn(3) ? "Q" : "P");
  }

  void properties() {
    const auto atom = [&] {
      if (!dice_.oneIn(4)) return condition(1).text();
      scope_.push_back({{"t.p"}, program_.processes["P"].parameter});
      std::string about = Syntax{"(exists t in P: t.p == $)", {value(scope_.back().type, 0)}}.text();
      scope_.pop_back();
      return about;
    };
    const auto add = [&](const char* form) {
      program_.properties += Syntax{form, {{atom()}, {atom()}}}.text() + "\n";
    };
    add("invariant never_stuck: !stuck;");
    add("invariant one: $ || $;");
    add("reachable other: $ && $;");
    add("reachable late: deadlock && $;");
    add("ltl answers: G ($ -> F $);");
    add("ltl settles: F G $ || X X $;");
    add("ctl returns: AG ($ -> EF $);");
    add("ctl until: A[$ U $] || EG !deadlock;");
  }

  Dice& dice_;
  const bool aboutLoop_;
  ProgramSyntax program_;
  std::vector<std::string> relations_;
  std::vector<Path> scope_;
  size_t bound_ = 0;
  bool hasTest_ = false, hasHelp_ = false, inThread_ = false, inAtomic_ = false, inLoop_ = false,
       inFor_ = false;
};

}  // namespace

std::string Syntax::text() const {
  std::string result;
  if (form == "{}") {
    for (const Syntax& part : parts) result += " " + part.text();
    return "{" + result + " }";
  }
  size_t next = 0;
  for (const char letter : form) result += letter == '$' ? parts.at(next++).text() : std::string(1, letter);
  return result;
}

std::string ProgramSyntax::text() const {
  std::string result =
      fmt::format("type S = symmetric {};\ntype R = record {{ x: {}, y: {} }};\nplace box({}, {});\n",
                  symmetricValues, fields[0].text(), fields[1].text(), columns[0].text(), columns[1].text());
  for (const Syntax& variable : variables) result += variable.text() + "\n";
  result += fmt::format("def test(d: pid) = {};\nprocedure help(a: {}) {}\n", test.text(),
                        helpParameter.text(), help.text());
  for (const auto& [name, process] : processes) {
    result += fmt::format("process {}(p: {}) {{\n", name, process.parameter.text());
    for (const Syntax& local : process.locals) result += "  " + local.text() + "\n";
    for (const Syntax& statement : process.body.parts) result += "  " + statement.text() + "\n";
    result += "}\n";
  }
  for (const Syntax& transition : transitions) result += transition.text() + "\n";
  for (const Syntax& thread : firstThreads) result += "init " + thread.text() + ";\n";
  return result;
}

ProgramSyntax randomProgramSyntax(Dice& dice) { return ProgramMaker(dice, false).make(); }

ProgramSyntax randomLoopSyntax(Dice& dice) { return ProgramMaker(dice, true).make(); }

}  // namespace pidmc::test
