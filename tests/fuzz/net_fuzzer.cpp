// Any bytes are refused or give a net, and what is written of that net can be read again. The corpus decides
// which reader is reached.
#include <sstream>

#include "formats/input/decode.hpp"
#include "formats/read.hpp"
#include "formats/write_net.hpp"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  std::ostringstream tnet;
  std::ostringstream pnml;
  try {
    const pidmc::Net net = pidmc::readNet(pidmc::input::decode("input", std::string(data, data + size)),
                                          {.underlyingNet = size % 2 == 0});
    pidmc::writeTnet(net, tnet);
    pidmc::writePnml(net, pnml);
  } catch (const pidmc::InputError&) {
    // A refusal is as good an answer as a net.
  }
  if (!tnet.str().empty()) pidmc::readNet({"written", tnet.str()});
  if (!pnml.str().empty()) pidmc::readNet({"written", pnml.str()});
  return 0;
}
