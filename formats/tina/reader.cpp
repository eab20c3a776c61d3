#include "formats/tina/reader.hpp"

#include <algorithm>

#include "formats/input/build.hpp"
#include "formats/input/characters.hpp"
#include "formats/input/cursor.hpp"
#include "formats/input/names.hpp"
#include "formats/input/plain_arcs.hpp"
#include "formats/tina/words.hpp"

namespace pidmc::tina {
namespace {

using input::ArcKind;

struct Priority {
  std::vector<Name> higher;
  std::vector<Name> lower;
  size_t offset = 0;
};

/// A net is the superposition of its declarations: a node exists once it is mentioned, and repeats add up.
class Reader {
 public:
  Reader(Net& net, input::Reporter& reporter)
      : net_(net), reporter_(reporter), cursor_(reporter, {{"#", "\n"}}) {}

  void read() {
    while (!cursor_.atEnd()) declaration();
    for (const auto& [name, label] : labels_) {
      if (const auto index = places_.find(name)) net_.places[*index].label = label;
      if (const auto index = transitions_.find(name)) net_.transitions[*index].label = label;
    }
    arcs_.apply(net_, reporter_);
    input::PriorityOrder order;
    for (const Priority& priority : priorities_) {
      const std::vector<uint32_t> higher = resolve(priority.higher);
      order.add(higher, resolve(priority.lower), reporter_, priority.offset);
    }
    order.apply(net_, reporter_);
  }

 private:
  std::string_view word() const { return cursor_.rest().substr(0, leadingName(cursor_.rest())); }

  bool atName() const {
    return cursor_.rest().starts_with('{') || (!word().empty() && !input::isOneOf(word(), kKeywords));
  }

  /// A name, label or note, which may be empty.
  Name text() {
    if (!atName()) cursor_.expected("a name (put a keyword or other characters in braces)");
    Name name{{}, cursor_.offset()};
    const std::string_view rest = cursor_.rest();
    if (rest[0] != '{') return {std::string(cursor_.advance(word().size())), name.offset};
    cursor_.advance(readBraces(reporter_, name.offset, name.text));
    return name;
  }

  template <class Object>
  uint32_t mention(std::vector<Object>& objects, input::NameIndex& index) {
    refuseScript();
    const Name name = text();
    if (index.add(name.text, objects.size())) addNode(objects, name, reporter_);
    return *index.find(name.text);
  }

  uint32_t place() { return mention(net_.places, places_); }
  uint32_t transition() { return mention(net_.transitions, transitions_); }

  Value count() {
    const auto value = parseCount(word());
    if (!value) cursor_.expected("a count below 2^63, such as 2 or 4K");
    cursor_.advance(word().size());
    return *value;
  }

  /// The commands of a `.tpn` script would pass for places at the end of the transition before them.
  void refuseScript() {
    if (!input::isOneOf(word(), "merge sync chain ring")) return;
    const std::string_view line = cursor_.rest().substr(0, cursor_.rest().find_first_of("#\n"));
    const std::string_view before = reporter_.text().substr(0, cursor_.offset());
    const bool isCommand = input::parseInteger(line.substr(word().size())) &&
                           before.substr(0, before.find_last_not_of(" \t") + 1).ends_with('\n');
    if (isCommand)
      reporter_.refuseSince(kSecondReading, cursor_.offset(),
                            "this is a command of a .tpn script; put a place of that name in braces");
  }

  void declaration() {
    if (!input::isOneOf(word(), kKeywords)) cursor_.expected("'tr', 'pl', 'pr', 'net', 'lb' or 'nt'");
    const std::string_view keyword = cursor_.advance(word().size());
    if (keyword == "tr") return transitionLine();
    if (keyword == "pl") return placeLine();
    if (keyword == "pr") return priorityLine();
    const Name first = text();
    if (keyword == "net" && !first.text.empty()) net_.name = first.text;
    // With one name, it labels the net.
    if (keyword == "lb" && atName()) labels_.emplace_back(first.text, text().text);
    for (int field = 0; keyword == "nt" && field < 2; ++field) text();
  }

  void label(std::string& into) {
    if (cursor_.accept(":")) into = text().text;
  }

  void interval() {
    const size_t offset = cursor_.offset();
    const bool closed = cursor_.accept("[");
    if (!closed && !cursor_.accept("]")) return;
    const Value earliest = count();
    cursor_.expect(",");
    const bool endless = cursor_.accept("w");
    if (!endless) count();
    if (!cursor_.accept("[")) cursor_.expect("]");
    if (!closed || earliest != 0 || !endless) reporter_.unsupported(offset, "time intervals");
  }

  void transitionLine() {
    const uint32_t own = transition();
    label(net_.transitions[own].label);
    interval();
    arcLists([&](bool beforeArrow) {
      const size_t offset = cursor_.offset();
      arc({beforeArrow ? ArcKind::Take : ArcKind::Give, own, place(), 1, offset});
    });
  }

  void placeLine() {
    const uint32_t own = place();
    label(net_.places[own].label);
    if (cursor_.accept("(")) {
      const Position at = reporter_.at(cursor_.offset());
      input::mark(net_, own, count(), at);
      cursor_.expect(")");
    }
    arcLists([&](bool beforeArrow) {
      const size_t offset = cursor_.offset();
      arc({beforeArrow ? ArcKind::Give : ArcKind::Take, transition(), own, 1, offset});
    });
  }

  template <class ReadArc>
  void arcLists(const ReadArc& readArc) {
    if (!atName() && !cursor_.rest().starts_with("->")) return;
    while (atName()) readArc(true);
    cursor_.expect("->");
    while (atName()) readArc(false);
  }

  /// Reads what follows the name at the far end of `plain`.
  void arc(input::PlainArc plain) {
    const bool input = plain.kind == ArcKind::Take;
    if (input && cursor_.accept("**")) {
      plain.kind = ArcKind::Reset;
    } else if (cursor_.accept("*")) {
      plain.weight = count();
    } else if (input && cursor_.accept("?")) {
      plain.kind = cursor_.accept("-") ? ArcKind::Inhibit : ArcKind::Test;
      plain.weight = count();
    } else if (input && cursor_.accept("!")) {
      cursor_.accept("-");
      count();
      return reporter_.unsupported(plain.offset, "stopwatch arcs");
    }
    arcs_.add(plain);
  }

  std::vector<Name> names() {
    std::vector<Name> result{text()};
    while (atName()) result.push_back(text());
    return result;
  }

  void priorityLine() {
    Priority priority{names(), {}, cursor_.offset()};
    const bool rising = cursor_.accept("<");
    if (!rising && !cursor_.accept(">")) cursor_.expected("'<' or '>'");
    priority.lower = names();
    if (rising) std::swap(priority.higher, priority.lower);
    priorities_.push_back(std::move(priority));
  }

  std::vector<uint32_t> resolve(const std::vector<Name>& names) const {
    std::vector<uint32_t> indices;
    indices.reserve(names.size());
    for (const Name& name : names) indices.push_back(transitions_.resolve(name.text, reporter_, name.offset));
    return indices;
  }

  Net& net_;
  input::Reporter& reporter_;
  input::Cursor cursor_;
  input::NameIndex places_{"place"};
  input::NameIndex transitions_{"transition", "declare it with 'tr'"};
  input::PlainArcs arcs_;
  std::vector<Priority> priorities_;
  std::vector<std::pair<std::string, std::string>> labels_;
};

}  // namespace

void read(Net& net, input::Reporter& reporter) { Reader(net, reporter).read(); }

}  // namespace pidmc::tina
