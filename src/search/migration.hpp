#pragma once

#include "search/record.hpp"
#include "storage/store_directory.hpp"

namespace pidmc {

/// The record in a manifest of any format so far, as today's. The store itself takes on today's format at its
/// next checkpoint. Throws storage::StoreError, naming `origin`.
RunRecord recordIn(const storage::Manifest& manifest, const std::string& origin);

/// The part of the migrations that needs the model. It leaves a record of today's reading as it is.
void fitToModel(RunRecord& record, const Net& net);

}  // namespace pidmc
