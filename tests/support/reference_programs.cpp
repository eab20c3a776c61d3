#include "support/reference_programs.hpp"

#include <algorithm>
#include <functional>
#include <numeric>

#include "support/reference_data.hpp"

namespace pidmc::reference {
namespace {

using test::ProgramSyntax;
using test::Syntax;
using Variables = std::map<std::string, Datum>;

/// A statement that is still to be done, or with `true` the end of one that has been entered. Last comes
/// first.
using Agenda = std::vector<std::pair<const Syntax*, bool>>;

struct Thread {
  std::string process;
  Agenda agenda;
  Variables locals;
};

struct World {
  std::map<Item, int64_t> live;
  std::map<Item, Thread> threads;
  Variables shared;
  std::vector<Datum> tokens;
};

bool mentions(const Syntax& syntax, const std::function<bool(const std::string&)>& wanted) {
  return wanted(syntax.form) ||
         std::ranges::any_of(syntax.parts, [&](const Syntax& part) { return mentions(part, wanted); });
}

bool isSharedName(const std::string& name) { return name[0] == 'g'; }
bool readsSharedState(const Syntax& syntax) {
  return mentions(syntax, [](const std::string& form) {
    return isSharedName(form) || form.starts_with("count(") || form == "alive($)" || form == "thread" ||
           form == "heap" || form == "P" || form == "Q";
  });
}
bool isLateValue(const std::string& form) { return form == "fresh" || form == "any S"; }
bool isLoop(const Syntax& statement) {
  return statement.form == "loop $" || statement.form == "while $ $" || statement.form == "for $ in $ $";
}

/// The ways in which control moves, whatever the values are.
class Control {
 public:
  explicit Control(const ProgramSyntax& program) : program_(program) {}

  /// Does what is next if it only moves control, and says whether it was so.
  static bool slide(Agenda& agenda) {
    const auto [statement, entered] = agenda.back();
    const std::string& form = statement->form;
    if (entered) {
      if (form == "for $ in $ $") return false;
      isLoop(*statement) ? void(agenda.back().second = false) : agenda.pop_back();
    } else if (form == "{}") {
      agenda.pop_back();
      for (size_t at = statement->parts.size(); at-- > 0;) agenda.emplace_back(&statement->parts[at], false);
    } else if (form == "loop $") {
      enter(agenda, statement->parts[0]);
    } else if (form == "break;" || form == "continue;") {
      while (!agenda.back().second || !isLoop(*agenda.back().first)) agenda.pop_back();
      if (form == "break;") agenda.pop_back();
    } else if (form == "return;") {
      while (!agenda.empty() && !(agenda.back().second && agenda.back().first->form == "help($);"))
        agenda.pop_back();
    } else {
      return false;
    }
    return true;
  }

  static void enter(Agenda& agenda, const Syntax& body) {
    agenda.back().second = true;
    agenda.emplace_back(&body, false);
  }

  static Agenda instead(Agenda agenda, const Syntax& statement) {
    agenda.back() = {&statement, false};
    return agenda;
  }

  bool standsAt(Agenda agenda, const std::string& label) const {
    while (!agenda.empty() && slide(agenda)) continue;
    if (agenda.empty()) return false;
    const Syntax& next = *agenda.back().first;
    if (next.form != "either $ or $") return next.form == "$: $" && next.parts[0].form == label;
    return standsAt(instead(agenda, next.parts[0]), label) || standsAt(instead(agenda, next.parts[1]), label);
  }

  bool isLive(const Agenda& agenda, const std::string& local) {
    const auto [known, isNew] = live_.try_emplace({agenda, local});
    std::set<Agenda> seen;
    if (isNew) known->second = mayRead(agenda, local, seen);
    return known->second;
  }

 private:
  bool mayRead(Agenda agenda, const std::string& local, std::set<Agenda>& seen) const {
    while (!agenda.empty() && slide(agenda)) continue;
    if (agenda.empty() || !seen.insert(agenda).second) return false;
    const auto [statement, entered] = agenda.back();
    const std::string& form = statement->form;
    const std::vector<Syntax>& parts = statement->parts;
    const auto reads = [&](const Syntax& term) {
      return mentions(term, [&](const std::string& name) { return name == local; });
    };
    const auto in = [&](const Syntax& part) { return mayRead(instead(agenda, part), local, seen); };
    const auto inside = [&](const Syntax& body) {
      Agenda inner = agenda;
      enter(inner, body);
      return mayRead(inner, local, seen);
    };
    const auto after = [&] { return mayRead({agenda.begin(), agenda.end() - 1}, local, seen); };
    if (form == "$: $" || form == "atomic $") return in(parts.back());
    if (form == "either $ or $") return in(parts[0]) || in(parts[1]);
    if (form == "if $ $ else $") return reads(parts[0]) || in(parts[1]) || in(parts[2]);
    if (isLoop(*statement))
      return (!entered && reads(parts[parts.size() - 2])) || inside(parts.back()) || after();
    if (form == "help($);") return reads(parts[0]) || (local != "a" && inside(program_.help));
    const bool assigns = form.starts_with("$ = ") || form.starts_with("choose") || form.starts_with("var");
    bool overwritten = false;
    for (const Syntax& part : parts) {
      if (part.form != "?$" && !(assigns && &part == parts.data())) {
        if (reads(part)) return true;
        continue;
      }
      const Syntax* target = part.form == "?$" ? part.parts.data() : &part;
      overwritten = overwritten || target->form == local;
      for (; !target->parts.empty(); target = target->parts.data()) {
        if (target->parts.size() == 2 && reads(target->parts[1])) return true;
      }
    }
    return !overwritten && after();
  }

  const ProgramSyntax& program_;
  std::map<std::pair<Agenda, std::string>, bool> live_;
};

/// A step under way. The world's copy of its thread stays as it was when the step began.
class Attempting {
 public:
  Attempting(const ProgramSyntax& program, const Control& control, World start, Item pid)
      : world(std::move(start)), self(std::move(pid)), program_(program), control_(control) {}

  Datum value(const Syntax& term) {
    const std::string& form = term.form;
    if (term.parts.empty()) return atom(form);
    const auto part = [&](size_t index) { return value(term.parts[index]); };
    const auto is = [&](size_t index) { return holds(term.parts[index]); };
    if (form == "$.x" || form == "$.front") return part(0).parts.at(0);
    if (form == "$.y") return part(0).parts[1];
    if (form == "$[$]") {
      Datum array = part(0);
      return entry(array, part(1));
    }
    if (form == "($ ? $ : $)") return part(is(0) ? 1 : 2);
    if (form == "(R { x: $, y: $ })") return Datum::row({part(0), part(1)});
    if (form[0] == '{') return Datum::heap(distinct({part(0), part(term.parts.size() - 1)}));
    if (form == "size($)") return Datum::number(static_cast<int64_t>(part(0).parts.size()));
    if (form == "(($ + 1) % 3)") return Datum::number((part(0).item[0] + 1) % 3);
    if (form == "($ > $)") return Datum::number(part(0).item > part(1).item);
    if (form == "($ == $)") return Datum::number(part(0) == part(1));
    if (form == "($ != $)") return Datum::number(part(0) != part(1));
    if (form == "!$") return Datum::number(!is(0));
    if (form == "($ && $)") return Datum::number(is(0) && is(1));
    if (form == "($ || $)") return Datum::number(is(0) || is(1));
    if (form == "($ in $)") return Datum::number(std::ranges::count(part(1).parts, part(0)));
    if (form == "alive($)") return Datum::number(world.live.contains(part(0).item));
    if (form == "$($, $)") {
      static const std::map<std::string, Op> kRelations{{"parent", Op::Parent},
                                                        {"ancestor", Op::Ancestor},
                                                        {"prev_sibling", Op::PrevSibling},
                                                        {"elder_sibling", Op::ElderSibling}};
      return Datum::number(related(kRelations.at(term.parts[0].form), part(1).item, part(2).item));
    }
    if (form == "test($)") {
      locals["d"] = part(0);
      return value(program_.test);
    }
    size_t count = 0;
    const std::vector<Datum> all = range(term.parts.at(1));
    for (const Datum& one : all) {
      locals[term.parts[0].form] = one;
      count += is(2);
    }
    return Datum::number(form[1] == 'f' ? count == all.size() : count > (form[1] == 'e' ? 0 : 1));
  }

  bool holds(const Syntax& term) { return value(term).item[0] != 0; }

  std::vector<Datum> range(const Syntax& domain) {
    const std::string& form = domain.form;
    std::vector<Datum> all;
    if (form == "thread" || form == "P" || form == "Q") {
      if (form == "thread") all.push_back(Datum::pid({1}));
      for (const auto& [pid, thread] : world.threads) {
        if (form == "thread" || form == thread.process) all.push_back(Datum::pid(pid));
      }
    } else if (form == "heap") {
      Datum shared = Datum::row({Datum::heap(world.tokens)});
      for (const auto& variable : world.shared) shared.parts.push_back(variable.second);
      for (const Item& pid : reachable({world.live, shared})) {
        if (!world.live.contains(pid)) all.push_back(Datum::pid(pid));
      }
    } else if (form == "S") {
      for (int64_t at = 0; at < program_.symmetricValues; ++at)
        all.push_back({Datum::Kind::Symmetric, {0, at}});
    } else if (form == "bool" || form == "0..2") {
      for (int64_t at = 0; at < (form == "bool" ? 2 : 3); ++at) all.push_back(Datum::number(at));
    } else {
      all = value(domain).parts;
    }
    return all;
  }

  static std::vector<Datum> distinct(const std::vector<Datum>& all) {
    std::vector<Datum> result;
    for (const Datum& one : all) {
      if (std::ranges::count(result, one) == 0) result.push_back(one);
    }
    return result;
  }

  void assign(const Syntax& target, Datum datum) {
    if (target.parts.empty()) {
      (isSharedName(target.form) ? world.shared : locals)[target.form] = std::move(datum);
      return;
    }
    const Syntax* root = &target;
    while (!root->parts.empty()) root = root->parts.data();
    if (!isSharedName(root->form) && !locals.contains(root->form)) return;  // It is dead.
    Datum whole = value(target.parts[0]);
    (target.form == "$[$]" ? entry(whole, value(target.parts[1])) : whole.parts[target.form == "$.y"]) =
        std::move(datum);
    if (whole.kind == Datum::Kind::Map) {
      const Datum usual = whole.parts[0];
      whole.parts.erase(std::remove_if(whole.parts.begin() + 1, whole.parts.end(),
                                       [&](const Datum& pair) { return pair.parts[1] == usual; }),
                        whole.parts.end());
    }
    assign(target.parts[0], std::move(whole));
  }

  void declare(const Syntax& declaration) {
    const std::vector<Syntax>& parts = declaration.parts;
    assign(parts[0], parts.size() == 3 ? value(parts[2]) : start(parts[1]));
  }

  Datum spawn(const std::string& name, Datum argument) {
    const Item pid = child(self, ++world.live[self]);
    const ProgramSyntax::Process& process = program_.processes.at(name);
    world.live[pid] = 0;
    world.threads[pid] = {name, {{&process.body, false}}};
    Attempting born(program_, control_, world, pid);
    born.locals["p"] = std::move(argument);
    born.agenda = {{&process.body, false}};
    // The first that reads shared state is a step, and the rest are ordinary declarations.
    const auto late = std::ranges::find_if(process.locals, readsSharedState);
    for (auto early = process.locals.begin(); early != late; ++early) born.declare(*early);
    for (auto last = process.locals.end(); last != late;) born.agenda.emplace_back(&*--last, false);
    born.arrive();
    world.threads[pid] = {name, born.agenda, born.locals};
    return Datum::pid(pid);
  }

  /// Does what is next if it is a call, or a declaration that takes no step.
  bool bindLocal(bool isInStep = false) {
    const Syntax& next = *agenda.back().first;
    if (next.form != "help($);" && !next.form.starts_with("var")) return false;
    if (!isInStep && (readsSharedState(next) || (next.form != "help($);" && mentions(next, isLateValue))))
      return false;
    if (next.form == "help($);") {
      locals["a"] = value(next.parts[0]);
      Control::enter(agenda, program_.help);
    } else {
      declare(next);
      agenda.pop_back();
    }
    return true;
  }

  void arrive() {
    while (!agenda.empty() && (Control::slide(agenda) || bindLocal())) continue;
  }

  World world;
  Item self;
  Agenda agenda;
  Variables locals;
  std::vector<Datum> rounds;  ///< that the `for` has still to do; they do not nest

 private:
  Datum atom(const std::string& form) {
    if (isSharedName(form)) return world.shared.at(form);
    if (const auto local = locals.find(form); local != locals.end()) return local->second;
    if (form == "null") return {};
    if (form == "self" || form == "root") return Datum::pid(form == "self" ? self : Item{1});
    if (form == "fresh") return Datum::pid(child(self, ++world.live[self]));
    if (form == "any S") return {Datum::Kind::Symmetric, {0, 0}};
    if (form == "{ }") return Datum::heap({});
    if (form == "true" || form == "false") return Datum::number(form == "true");
    if (form == "count(box)") return Datum::number(static_cast<int64_t>(world.tokens.size()));
    if (!form.starts_with("count(")) return Datum::number(std::stoi(form));
    const std::string label = form.substr(8, form.size() - 9);
    return Datum::number(std::ranges::count_if(
        world.threads, [&](const auto& thread) { return control_.standsAt(thread.second.agenda, label); }));
  }

  static Datum& entry(Datum& array, const Datum& index) {
    for (size_t at = array.kind == Datum::Kind::Map; at < array.parts.size(); ++at) {
      if (array.parts[at].parts[0] == index) return array.parts[at].parts[1];
    }
    return array.parts.emplace_back(Datum::row({index, array.parts[0]})).parts[1];
  }

  Datum start(const Syntax& type) {
    if (type.form == "$?") return {};
    if (type.form == "R") return Datum::row({start(program_.fields[0]), start(program_.fields[1])});
    if (type.form == "set of $") return Datum::heap({});
    if (type.form == "queue[2] of $") return Datum::row({});
    if (type.form != "[$] $") return Datum::number(0);
    if (type.parts[0].form == "pid") return {Datum::Kind::Map, {}, {start(type.parts[1])}};
    std::vector<Datum> pairs = range(type.parts[0]);
    for (Datum& pair : pairs) pair = Datum::row({pair, start(type.parts[1])});
    return Datum::heap(pairs);
  }

  const ProgramSyntax& program_;
  const Control& control_;
};

class Executor {
 public:
  /// Nothing stands for a failed assertion.
  using Results = std::vector<std::optional<World>>;

  explicit Executor(const ProgramSyntax& program) : program_(program), control_(program) {}

  World initial() {
    Attempting root(program_, control_, {{{{1}, 0}}}, {1});
    for (const Syntax& declaration : program_.variables) root.declare(declaration);
    for (const Syntax& thread : program_.firstThreads) {
      for (const Datum& argument :
           thread.parts.size() == 1 ? root.range({"S"}) : std::vector{root.value(thread.parts[1])})
        root.spawn(thread.parts[0].form, argument);
    }
    return tidied(root.world);
  }

  Results successors(const World& world) {
    Results results;
    for (const auto& [pid, thread] : world.threads) {
      Attempting step(program_, control_, world, pid);
      step.agenda = thread.agenda;
      step.locals = thread.locals;
      run(std::move(step), false, results);
    }
    for (const Syntax& transition : program_.transitions) {
      const std::vector<Syntax>& parts = transition.parts;
      const bool takes = parts.size() == 5;
      Attempting start(program_, control_, world, {});
      for (const Datum& chosen : takes ? Attempting::distinct(world.tokens) : start.range({"S"})) {
        Attempting step = start;
        step.locals[parts[1].form] = takes ? chosen.parts[0] : chosen;
        if (takes) step.locals[parts[2].form] = chosen.parts[1];
        if (!step.holds(parts[parts.size() - 2])) continue;
        if (takes) step.world.tokens.erase(std::ranges::find(step.world.tokens, chosen));
        step.agenda = {{&atomic_, true}, {&parts.back(), false}};
        run(std::move(step), true, results);
      }
    }
    return results;
  }

  Snapshot snapshot(const World& world) {
    Datum content = Datum::row({Datum::heap(world.tokens), Datum::heap({})});
    for (const auto& [pid, thread] : world.threads) {
      const auto position = positions_.emplace(thread.agenda, positions_.size()).first->second;
      Datum& row =
          content.parts[1].parts.emplace_back(Datum::row({Datum::pid(pid), Datum::number(position)}));
      for (const auto& local : thread.locals) row.parts.push_back(local.second);
    }
    for (const auto& variable : world.shared) content.parts.push_back(variable.second);
    return {world.live, std::move(content)};
  }

  bool hasUnfinishedThread(const World& world) const {
    return std::ranges::any_of(
        world.threads, [&](const auto& thread) { return !control_.standsAt(thread.second.agenda, "end"); });
  }

  bool dependsOnOrder = false;

 private:
  World tidied(World world) {
    for (auto& entry : world.threads) {
      Thread& thread = entry.second;
      std::erase_if(thread.locals, [&](const auto& local) {
        return local.first[0] == 'v' || local.first == "d" || !control_.isLive(thread.agenda, local.first);
      });
    }
    const std::set<Item> pids = reachable(snapshot(world));
    for (auto& variable : world.shared) dropEntriesBeyond(pids, variable.second);
    for (auto& thread : world.threads) {
      for (auto& local : thread.second.locals) dropEntriesBeyond(pids, local.second);
    }
    return world;
  }

  void finish(Attempting& step, Results& results) {
    step.arrive();
    if (step.agenda.empty()) {
      step.world.live.erase(step.self);
      step.world.threads.erase(step.self);
    } else {
      Thread& thread = step.world.threads.at(step.self);
      thread = {thread.process, step.agenda, step.locals};
    }
    results.emplace_back(tidied(std::move(step.world)));
  }

  void run(Attempting step, bool acted, Results& results) {
    const auto isAtomic = [](const auto& task) { return task.second && task.first->form == "atomic $"; };
    for (;;) {
      if (step.agenda.empty() || (acted && std::ranges::none_of(step.agenda, isAtomic)))
        return finish(step, results);
      if (!Control::slide(step.agenda) && !step.bindLocal()) break;
    }
    Agenda& agenda = step.agenda;
    const Syntax* next = agenda.back().first;
    const std::vector<Syntax>& parts = next->parts;
    if (next->form == "$: $" || next->form == "either $ or $") {
      const Agenda before = agenda;
      for (size_t branch = next->form == "$: $"; branch < 2; ++branch) {
        agenda = Control::instead(before, parts[branch]);
        run(step, acted, results);
      }
      return;
    }
    if (next->form == "atomic $") {
      Control::enter(agenda, parts[0]);
    } else if (next->form == "if $ $ else $") {
      while (next->form != "{}") next = &next->parts[step.holds(next->parts[0]) ? 1 : 2];
      agenda.back().first = next;
    } else if (next->form.starts_with("var")) {
      step.declare(*next);
      agenda.pop_back();
    } else if (next->form == "help($);") {
      step.bindLocal(true);
    } else if (next->form == "while $ $") {
      step.holds(parts[0]) ? Control::enter(agenda, parts[1]) : agenda.pop_back();
    } else if (next->form == "for $ in $ $") {
      if (!agenda.back().second) return runInEveryOrder(step, results);
      if (step.rounds.empty()) {
        agenda.pop_back();
      } else {
        step.assign(parts[0], step.rounds.back());
        step.rounds.pop_back();
        Control::enter(agenda, parts[2]);
      }
    } else {
      agenda.pop_back();
      return runSimple(step, *next, results);
    }
    run(std::move(step), true, results);
  }

  void runInEveryOrder(Attempting& step, Results& results) {
    const Syntax& domain = step.agenda.back().first->parts[1];
    const std::vector<Datum> values = step.range(domain);
    step.agenda.back().second = true;
    std::vector<size_t> order(values.size());
    std::iota(order.begin(), order.end(), 0);
    std::set<std::multiset<std::string>> outcomes;
    Results found;
    do {
      step.rounds.clear();
      for (const size_t index : order) step.rounds.insert(step.rounds.begin(), values[index]);
      found.clear();
      run(step, true, found);
      std::multiset<std::string> texts;
      for (const auto& world : found) texts.insert(world ? textOf(snapshot(*world).content) : "");
      outcomes.insert(texts);
    } while (domain.form != "bool" && domain.form != "0..2" && std::ranges::next_permutation(order).found);
    dependsOnOrder = dependsOnOrder || outcomes.size() > 1;
    results.insert(results.end(), found.begin(), found.end());
  }

  void runSimple(Attempting& step, const Syntax& statement, Results& results) {
    const std::string& form = statement.form;
    const std::vector<Syntax>& parts = statement.parts;
    if (form.ends_with("box($, $);")) return runOnTokens(step, statement, results);
    if (form == "choose $ in $;") {
      for (const Datum& chosen : step.range(parts[1])) {
        step.assign(parts[0], chosen);
        run(step, true, results);
      }
      return;
    }
    if (form == "assert $;" && !step.holds(parts[0])) return void(results.emplace_back());
    if (form == "await $;" && !step.holds(parts[0])) return;
    if (form == "join $;" && step.world.live.contains(step.value(parts[0]).item)) return;
    if (form == "$ = $;") step.assign(parts[0], step.value(parts[1]));
    if (form.ends_with("spawn $($);")) {
      const Datum pid = step.spawn(parts[parts.size() - 2].form, step.value(parts.back()));
      if (parts.size() == 3) step.assign(parts[0], pid);
    }
    if (form == "$ += $;" || form == "$ -= $;") {
      Datum changed = step.value(parts[0]);
      const Datum change = step.value(parts[1]);
      if (changed.kind == Datum::Kind::Number) changed.item[0] -= change.item[0];
      for (const Datum& element : change.parts) {
        std::erase(changed.parts, element);
        if (form == "$ += $;") changed.parts.push_back(element);
      }
      step.assign(parts[0], changed);
    }
    if (form == "$.push($);") {
      Datum queue = step.value(parts[0]);
      if (queue.parts.size() == 2) return;
      queue.parts.push_back(step.value(parts[1]));
      step.assign(parts[0], queue);
    }
    if (form == "$ = $.pop();") {
      const Datum queue = step.value(parts[1]);
      if (queue.parts.empty()) return;
      step.assign(parts[1], Datum::row({queue.parts.begin() + 1, queue.parts.end()}));
      step.assign(parts[0], queue.parts[0]);
    }
    run(std::move(step), true, results);
  }

  void runOnTokens(Attempting& step, const Syntax& statement, Results& results) {
    const std::vector<Syntax>& pattern = statement.parts;
    if (statement.form.starts_with("give")) {
      step.world.tokens.push_back(Datum::row({step.value(pattern[0]), step.value(pattern[1])}));
      return run(step, true, results);
    }
    for (const Datum& token : Attempting::distinct(step.world.tokens)) {
      const auto fits = [&](size_t column) {
        const Syntax& wanted = pattern[column];
        return wanted.form == "_" || wanted.form == "?$" || step.value(wanted) == token.parts[column];
      };
      if (!fits(0) || !fits(1)) continue;
      if (statement.form.starts_with("absent")) return;
      Attempting way = step;
      if (statement.form.starts_with("take"))
        way.world.tokens.erase(std::ranges::find(way.world.tokens, token));
      for (size_t column = 0; column < 2; ++column) {
        if (pattern[column].form == "?$") way.assign(pattern[column].parts[0], token.parts[column]);
      }
      run(std::move(way), true, results);
    }
    if (statement.form.starts_with("absent")) run(step, true, results);
  }

  const ProgramSyntax& program_;
  Control control_;
  const Syntax atomic_{"atomic $"};
  std::map<Agenda, int64_t> positions_;
};

}  // namespace

std::optional<ProgramFigures> explore(const ProgramSyntax& program, Relations kept, size_t limit) {
  constexpr size_t kMostPids = 7;
  Executor executor(program);
  ProgramFigures figures;
  std::set<std::string> classes;
  std::vector<World> layer{executor.initial()};
  classes.insert(classOf(executor.snapshot(layer[0]), {program.symmetricValues}, kept));
  for (int64_t depth = 0; !layer.empty(); ++depth) {
    figures.depth = depth;
    std::vector<World> next;
    for (const World& world : layer) {
      Executor::Results results = executor.successors(world);
      if (executor.dependsOnOrder) return ProgramFigures{.dependsOnOrder = true};
      figures.edges += results.size();
      figures.deadlocks += results.empty();
      if (results.empty() && figures.toStuck < 0 && executor.hasUnfinishedThread(world))
        figures.toStuck = depth;
      for (std::optional<World>& after : results) {
        if (!after && figures.toFailure < 0) figures.toFailure = depth + 1;
        if (!after) continue;
        Snapshot snapshot = executor.snapshot(*after);
        if (classes.size() > limit || reachable(snapshot).size() > kMostPids) return std::nullopt;
        if (classes.insert(classOf(std::move(snapshot), {program.symmetricValues}, kept)).second)
          next.push_back(std::move(*after));
      }
    }
    layer = std::move(next);
  }
  figures.states = classes.size();
  return figures;
}

}  // namespace pidmc::reference
