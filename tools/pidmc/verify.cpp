#include "run/verify.hpp"

#include "console.hpp"
#include "output/json_writer.hpp"
#include "output/units.hpp"
#include "run/repair.hpp"
#include "storage/writer_claim.hpp"

namespace pidmc::cli {

ExitCode verifyStore(const Arguments& arguments, Cluster& /*cluster*/) {
  const storage::StoreDirectory directory(arguments.store);
  // RocksDB cannot be read beside its writer.
  std::optional<storage::WriterClaim> claim;
  const auto note = [](const std::string& text) { std::cerr << "note: " << text << '\n'; };
  if (directory.hasManifest()) claim.emplace(arguments.store, storage::WriterClaim::Options{.note = note});
  const std::unique_ptr<Store> store = openStore(arguments);
  store->requireUnmarked(resumeCommand(arguments, arguments.store, store->record.shares.size()));
  Verified verified;
  try {
    verified = verify(*store, arguments.deep, Resources(arguments.tuning));
  } catch (const storage::DamagedFile& damage) {
    noteDamage(directory, damage);
    throw;
  }
  // A kill may leave it so.
  if (store->record.storedFormat >= storage::kFirstFormatWithCopy && !directory.hasSoundCopy())
    note(directory.manifestCopyPath() + " is damaged or missing; `pidmc resume` makes it again");
  if (arguments.json) {
    JsonWriter json(std::cout);
    json.object([&] {
      json.field("sound", true);
      json.field("states", verified.states);
      json.field("indexed", verified.indexed);
      if (arguments.deep) json.field("edges", verified.edges);
    });
    return kSuccess;
  }
  std::cout << "sound: the checksums hold, the counts agree, and " << counted(verified.states, "key")
            << " decode and are canonical\n";
  if (verified.indexed != verified.states)
    std::cout << "RocksDB holds " << grouped(verified.indexed)
              << " of them, and gets the rest when the run goes on\n";
  if (arguments.deep) std::cout << "all " << counted(verified.edges, "edge") << " lead to stored states\n";
  return kSuccess;
}

}  // namespace pidmc::cli
