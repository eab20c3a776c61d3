#include "storage/occupancy.hpp"

#include <atomic>
#include <chrono>

namespace pidmc::storage {
namespace {

std::atomic<int> working = 1;
/// The ends of the shared spells less their starts, so that the order of the additions does not matter.
std::atomic<int64_t> sharedNanoseconds = 0;

}  // namespace

double Occupancy::sharedSeconds() { return static_cast<double>(sharedNanoseconds) * 1e-9; }

void Occupancy::change(int threads) {
  const int before = working.fetch_add(threads);
  if ((before > 1) == (before + threads > 1)) return;
  const std::chrono::nanoseconds now = std::chrono::steady_clock::now().time_since_epoch();
  sharedNanoseconds -= threads * now.count();
}

}  // namespace pidmc::storage
