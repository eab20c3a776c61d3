// The `.ndr` format, in which TINA's editor saves a net with its layout. Each line is one of:
//   p X Y NAME MARKING ANCHOR [LABEL ANCHOR]
//   t X Y NAME EARLIEST LATEST ANCHOR       or   t X Y NAME ANCHOR EARLIEST LATEST ANCHOR LABEL ANCHOR
//   e FROM TO WEIGHT ANCHOR                 or   e FROM ANGLE RADIUS TO ANGLE RADIUS WEIGHT ANCHOR
//   n ... (a note)      h NAME ...
#include <algorithm>

#include "formats/input/build.hpp"
#include "formats/input/characters.hpp"
#include "formats/input/cursor.hpp"
#include "formats/input/names.hpp"
#include "formats/input/plain_arcs.hpp"
#include "formats/tina/reader.hpp"
#include "formats/tina/words.hpp"

namespace pidmc::tina {
namespace {

using input::ArcKind;

using Line = std::vector<Name>;

class DrawingReader {
 public:
  DrawingReader(Net& net, input::Reporter& reporter)
      : net_(net), reporter_(reporter), cursor_(reporter, {{"#", "\n"}}) {}

  void read() {
    std::vector<Line> edges;
    while (!cursor_.atEnd()) {
      Line line = nextLine();
      const std::string& kind = line[0].text;
      if (!input::isOneOf(kind, "p t e n h"))
        reporter_.fail(line[0].offset, "expected 'p', 't', 'e', 'n' or 'h', but found '{}'", kind);
      if (kind == "p") place(line);
      if (kind == "t") transition(line);
      if (kind == "h" && line.size() > 1 && !line[1].text.empty()) net_.name = line[1].text;
      if (kind == "e") edges.push_back(std::move(line));
    }
    for (const Line& line : edges) edge(line);
    arcs_.apply(net_, reporter_);
    priorities_.apply(net_, reporter_);
  }

 private:
  Line nextLine() {
    for (Line line;;) {
      const std::string_view rest = cursor_.rest();
      Name& field = line.emplace_back(Name{{}, cursor_.offset()});
      size_t length = 0;
      if (rest[0] == '{') {
        length = readBraces(reporter_, field.offset, field.text);
      } else {
        while (length < rest.size() && input::leadingSpace(rest.substr(length, 4)) == 0) ++length;
        field.text = rest.substr(0, length);
      }
      cursor_.advance(length);
      const std::string_view gap = rest.substr(length, cursor_.offset() - field.offset - length);
      if (cursor_.atEnd() || gap.find('\n') != std::string_view::npos) return line;
    }
  }

  void requireShape(const Line& line, size_t fewer, size_t more, std::string_view shape) const {
    if (line.size() == fewer || line.size() == more) return;
    reporter_.fail(line[0].offset, "this line has {} fields, not {} or {}; write '{}'", line.size(), fewer,
                   more, shape);
  }

  Value count(const Name& field, size_t skipped = 0) const {
    if (const auto value = parseCount(std::string_view(field.text).substr(skipped))) return *value;
    reporter_.fail(field.offset, "expected a count below 2^63, such as 2 or 4K, but found '{}'", field.text);
  }

  template <class Object>
  Object& declare(std::vector<Object>& objects, input::NameIndex& index, const Name& name) {
    index.declare(name.text, objects.size(), reporter_, name.offset);
    return addNode(objects, name, reporter_);
  }

  void place(const Line& line) {
    requireShape(line, 6, 8, "p X Y NAME MARKING ANCHOR");
    declare(net_.places, places_, line[3]).label = line.size() == 8 ? line[6].text : "";
    input::mark(net_, static_cast<uint32_t>(net_.places.size() - 1), count(line[4]),
                reporter_.at(line[4].offset));
  }

  void transition(const Line& line) {
    requireShape(line, 7, 10, "t X Y NAME 0 w ANCHOR");
    const bool labelled = line.size() == 10;
    declare(net_.transitions, transitions_, line[3]).label = labelled ? line[8].text : "";
    const Name &earliest = line[labelled ? 5 : 4], &latest = line[labelled ? 6 : 5];
    // A minus sign marks an open end.
    const bool open = earliest.text.starts_with('-');
    const bool endless = latest.text == "w" || latest.text == "-w";
    if (!endless) count(latest, latest.text.starts_with('-') ? 1 : 0);
    if (count(earliest, open ? 1 : 0) != 0 || open || !endless)
      reporter_.unsupported(earliest.offset, "time intervals");
  }

  void edge(const Line& line) {
    requireShape(line, 5, 9, "e FROM TO WEIGHT ANCHOR");
    const bool curved = line.size() == 9;
    const Name &from = line[1], &to = line[curved ? 4 : 2], &weight = line[curved ? 7 : 3];
    const bool taking = places_.find(from.text) && transitions_.find(to.text);
    const bool giving = transitions_.find(from.text) && places_.find(to.text);
    if (taking && giving)
      reporter_.fail(from.offset, "this arc could point either way; rename a place or a transition");
    if (!giving && places_.find(from.text)) return takeArc(*places_.find(from.text), resolve(to), weight);
    if (giving)
      return arcs_.add({ArcKind::Give, resolve(from), *places_.find(to.text), count(weight), from.offset});
    // An edge between two transitions gives the first priority.
    priorities_.add({resolve(from)}, {resolve(to)}, reporter_, from.offset);
  }

  uint32_t resolve(const Name& name) const { return transitions_.resolve(name.text, reporter_, name.offset); }

  void takeArc(uint32_t place, uint32_t transition, const Name& weight) {
    const std::string sign = weight.text.substr(0, weight.text.find_first_not_of("?!-*"));
    if (sign == "!" || sign == "!-") return reporter_.unsupported(weight.offset, "stopwatch arcs");
    if (sign == "**") return arcs_.add({ArcKind::Reset, transition, place, 1, weight.offset});
    const ArcKind kind = sign == "?" ? ArcKind::Test : sign == "?-" ? ArcKind::Inhibit : ArcKind::Take;
    arcs_.add(
        {kind, transition, place, count(weight, kind == ArcKind::Take ? 0 : sign.size()), weight.offset});
  }

  Net& net_;
  input::Reporter& reporter_;
  input::Cursor cursor_;
  input::NameIndex places_{"place"};
  input::NameIndex transitions_{"transition",
                                "an arc joins nodes that have a 'p' or 't' line, and never two places"};
  input::PlainArcs arcs_;
  input::PriorityOrder priorities_;
};

}  // namespace

bool startsDrawing(std::string_view text) {
  const size_t word = input::leadingWord(text);
  const std::string_view rest = text.substr(word + input::leadingSpace(text.substr(word)));
  return input::isOneOf(text.substr(0, word), "p t n h") && !rest.empty() &&
         (input::isDigit(rest[0]) || rest[0] == '-' || text[0] == 'h');
}

void readDrawing(Net& net, input::Reporter& reporter) { DrawingReader(net, reporter).read(); }

}  // namespace pidmc::tina
