#include "formats/lola/reader.hpp"

#include "formats/input/characters.hpp"
#include "formats/input/cursor.hpp"
#include "formats/input/names.hpp"
#include "formats/input/plain_arcs.hpp"

namespace pidmc::lola {
namespace {

using input::ArcKind;

class Reader {
 public:
  Reader(Net& net, const input::Reporter& reporter)
      : net_(net), reporter_(reporter), cursor_(reporter, {{"{", "}"}, {"/*", "*/"}}) {}

  void read() {
    expect("PLACE");
    while (!accept("MARKING")) placeList();
    entries([&](uint32_t place, Value count, size_t offset) {
      input::mark(net_, place, count, reporter_.at(offset));
    });
    while (!cursor_.atEnd()) transition();
    arcs_.apply(net_, reporter_);
  }

 private:
  /// Nearly any character may be part of a name.
  std::string_view word() const {
    const std::string_view rest = cursor_.rest();
    constexpr std::string_view kSeparators = ",;:(){}";
    size_t length = 0;
    while (length < rest.size() && kSeparators.find(rest[length]) == std::string_view::npos &&
           input::leadingSpace(rest.substr(length)) == 0) {
      ++length;
    }
    return rest.substr(0, length);
  }

  bool accept(std::string_view keyword) { return word() == keyword && cursor_.accept(keyword); }

  void expect(std::string_view keyword) {
    if (accept(keyword)) return;
    if (input::isOneOf(word(), "SORT FUNCTION CONSTANT VAR GUARD")) refuseHighLevel();
    cursor_.expected(keyword);
  }

  [[noreturn]] void refuseHighLevel() const {
    reporter_.fail(cursor_.offset(),
                   "LoLA's high-level nets are not supported; unfold the net to places and "
                   "transitions first");
  }

  std::string name(std::string_view what) {
    if (word().empty() || input::isOneOf(word(), "PLACE SAFE MARKING TRANSITION CONSUME PRODUCE"))
      cursor_.expected(what);
    return std::string(cursor_.advance(word().size()));
  }

  Value count() {
    const auto value = input::parseInteger(word());
    if (!value || *value < 0) cursor_.expected("a count from 0 to 2^63 - 1");
    cursor_.advance(word().size());
    return *value;
  }

  void placeList() {
    // SAFE promises a bound, which lets LoLA pack its states; it never holds a transition back.
    if (accept("SAFE") && !cursor_.accept(":")) {
      count();
      cursor_.expect(":");
    }
    if (cursor_.accept(";")) return;
    do {
      const size_t offset = cursor_.offset();
      net_.places.push_back({name("a place or MARKING"), {}, reporter_.at(offset)});
      places_.declare(net_.places.back().name, net_.places.size() - 1, reporter_, offset);
      if (cursor_.rest().starts_with(':')) refuseHighLevel();
    } while (cursor_.accept(","));
    cursor_.expect(";");
  }

  /// Reads "place : count, place, ... ;".
  template <class Add>
  void entries(const Add& add) {
    if (cursor_.accept(";")) return;
    do {
      const size_t offset = cursor_.offset();
      const uint32_t place = places_.resolve(name("a place"), reporter_, offset);
      add(place, cursor_.accept(":") ? count() : 1, offset);
    } while (cursor_.accept(","));
    cursor_.expect(";");
  }

  void transition() {
    expect("TRANSITION");
    const auto index = static_cast<uint32_t>(net_.transitions.size());
    Transition& transition = net_.transitions.emplace_back();
    transition.at = reporter_.at(cursor_.offset());
    transition.name = name("a name for the transition");
    transitions_.declare(transition.name, index, reporter_, transition.at.offset);
    const Position fairness = reporter_.at(cursor_.offset());
    transition.fair = accept("WEAK");
    if (!transition.fair && accept("STRONG")) transition.stronglyFair = fairness;
    if (transition.fair || transition.stronglyFair) expect("FAIR");
    for (const ArcKind kind : {ArcKind::Take, ArcKind::Give}) {
      expect(kind == ArcKind::Take ? "CONSUME" : "PRODUCE");
      entries([&](uint32_t place, Value weight, size_t offset) {
        arcs_.add({kind, index, place, weight, offset});
      });
    }
  }

  Net& net_;
  const input::Reporter& reporter_;
  input::Cursor cursor_;
  input::NameIndex places_{"place", "list it under PLACE"};
  input::NameIndex transitions_{"transition"};
  input::PlainArcs arcs_;
};

}  // namespace

void read(Net& net, const input::Reporter& reporter) { Reader(net, reporter).read(); }

}  // namespace pidmc::lola
