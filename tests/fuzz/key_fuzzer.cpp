// Any bits either are refused or decode to a state whose key decodes and encodes to itself.
#include <cstring>

#include "firing/state_space.hpp"
#include "formats/read.hpp"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace pidmc;
  static const Net threads =
      readNet({"", "place a(pid), b(bool, pid), link(pid, 0..2, pid), n(int), plain;"});
  static const Net packed = readNet({"",
                                     "place a, b, c, d; init a, c * 3; transition t { take a; give b, d; } "
                                     "transition u { take b, c; give a; }"});
  if (size < 2) return 0;
  const auto reduction = static_cast<Reduction>(std::min(data[0] >> 4 & 7, 4));
  const StateSpace space(data[0] == 255 ? packed : threads, reduction, {static_cast<uint8_t>(data[0] & 15)});
  std::vector<uint64_t> key(size / 8 + 1);
  std::memcpy(key.data(), data + 1, size - 1);
  for (uint64_t& word : key) word = __builtin_bswap64(word);
  Expander expander = space.expander();
  const auto recode = [&] {
    expander.load(key);
    if (expander.engine().state().pids.size() > 40) throw KeyError("too slow to be worth fuzzing");
    const KeyView again = expander.engine().encode(expander.engine().state(), nullptr);
    return std::vector(again.begin(), again.end());
  };
  try {
    key = recode();
  } catch (const KeyError&) {
    return 0;
  }
  if (expander.engine().state().pids.size() < 20 && recode() != key) __builtin_trap();
  return 0;
}
