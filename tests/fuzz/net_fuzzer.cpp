// Any bytes are refused or give a net, what is written of that net can be read again, and a program can take
// its first steps. The corpus decides which reader is reached.
#include <algorithm>
#include <sstream>

#include "firing/state_space.hpp"
#include "formats/input/decode.hpp"
#include "formats/read.hpp"
#include "formats/write_net.hpp"
#include "model/dialect.hpp"

namespace {

/// Keeps one successor, and gives up on a state that has many.
class OneSuccessor final : public pidmc::SuccessorSink {
 public:
  struct Enough {};

  explicit OneSuccessor(size_t choice) : SuccessorSink(1), choice_(choice) {}

  std::vector<uint64_t> key;

 private:
  void receive(const uint64_t* keys, const uint32_t* /*transitions*/, size_t count) override {
    if (count > 64) throw Enough();
    const pidmc::KeyView chosen = pidmc::trimmed({keys + choice_ % count * width(), width()});
    key.assign(chosen.begin(), chosen.end());
  }

  size_t choice_;
};

void takeSteps(const pidmc::Net& net, size_t seed) {
  const pidmc::StateSpace space(net, static_cast<pidmc::Reduction>(seed % 5), relationsIn(net));
  pidmc::Expander expander = space.expander(), encoder = space.expander();
  std::vector<uint64_t> key = space.initialKey(), firings(net.transitions.size());
  for (size_t step = 0; step < 8 && !key.empty(); ++step) {
    expander.load(key);
    if (!std::ranges::equal(pidmc::trimmed(encoder.engine().encode(expander.engine().state(), nullptr)), key))
      __builtin_trap();
    OneSuccessor sink(seed + step);
    expander.expand(pidmc::Edges::Every, sink, firings.data());
    sink.flush();
    key = sink.key;
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  std::ostringstream tnet;
  std::ostringstream pnml;
  try {
    const pidmc::Net net = pidmc::readNet(
        pidmc::input::decode("input", std::string(data, data + size)),
        {.underlyingNet = size % 2 == 0, .simplification = static_cast<pidmc::Simplification>(size % 3)});
    if (!net.dialect) pidmc::writeTnet(net, tnet);
    if (net.dialect) net.dialect->viewOf(pidmc::State::initial(net));
    if (net.isProgram) takeSteps(net, size);
    pidmc::writePnml(net, pnml);
  } catch (const pidmc::InputError&) {
    // A refusal is as good an answer as a net.
  } catch (const pidmc::ModelError&) {
    // So is an error in a step.
  } catch (const OneSuccessor::Enough&) {
    // More steps would teach little.
  }
  if (!tnet.str().empty()) pidmc::readNet({"written", tnet.str()});
  if (!pnml.str().empty()) pidmc::readNet({"written", pnml.str()});
  return 0;
}
