// Any text is refused or gives properties, as a contest file and as a formula of each kind, and those can be
// written and read again.
#include <sstream>

#include "formats/read.hpp"
#include "formats/write_net.hpp"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using Kind = pidmc::Property::Kind;
  static const pidmc::Net kModel = pidmc::readNet(
      {"model",
       "type S = enum { ok, failed }; place p, q(0..3, S), w(pid, bool); init p; transition t { take p; }"});
  const pidmc::Source text{"input", std::string(data, data + size)};
  for (const Kind kind : {Kind::Invariant, Kind::Bound, Kind::Ltl, Kind::Ctl}) {
    pidmc::Net net = kModel;
    try {
      net.properties = text.text.starts_with('<') ? pidmc::readPropertyFile(net, text)
                                                  : std::vector{pidmc::readFormula(net, text, kind, "f")};
    } catch (const pidmc::InputError&) {
      continue;
    }
    std::ostringstream written;
    pidmc::writeTnet(net, written);
    pidmc::readNet({"written", written.str()});
  }
  return 0;
}
