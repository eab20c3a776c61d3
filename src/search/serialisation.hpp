#pragma once

#include "search/host.hpp"
#include "search/record.hpp"

namespace pidmc {

/// One rank's part of a checkpoint.
struct RankReport {
  ShareRecord share;
  Counters counters;
  Findings findings;
};

using Keys = std::vector<std::vector<uint64_t>>;

/// Cereal's portable binary form, for RunRecord, RankReport, Findings, Keys and Host.
template <class Item>
std::string toBytes(const Item& item);

/// Throws storage::DamagedFile, naming `origin`, for bytes that are no such item.
template <class Item>
Item fromBytes(const std::string& bytes, const std::string& origin = "a message from another rank");

}  // namespace pidmc
