// The decoders of log pages, manifests and trace files, behind their checksums.
#include <cstring>

#include "output/trace_file.hpp"
#include "search/migration.hpp"
#include "storage/key_codec.hpp"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace pidmc;
  if (size < 4) return 0;
  storage::Page page{{.payloadBytes = static_cast<uint32_t>(size - 3),
                      .count = data[0],
                      .width = data[1],
                      .layers = data[2]}};
  page.payload.assign(data + 3, data + size);
  page.payload.resize(page.payload.size() + storage::kCodecSlack);
  if (storage::decodePage(page, page.payload.data()) &&
      page.rows.size() != size_t{page.header.count} * page.header.width)
    __builtin_trap();

  const std::string bytes(data, data + size);
  try {
    if (data[0] == '{' || data[0] == '[') const TraceFile trace({"", bytes});
    recordIn(data[0] == 'p' ? storage::unsealManifest(bytes, "")
                            : storage::Manifest{1 + data[0] % storage::kFormatVersion, bytes.substr(1)},
             "");
  } catch (const storage::StoreError&) {
    return 0;
  } catch (const InputError&) {
    return 0;
  }
  return 0;
}
