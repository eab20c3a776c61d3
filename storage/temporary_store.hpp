#pragma once

#include <functional>

#include "storage/store_directory.hpp"

namespace pidmc::storage {

/// A fresh, empty directory on a real disk. `note` is told if that is not in $TMPDIR, and of the stores that
/// killed runs have left beside it.
StoreDirectory makeTemporaryStore(const std::function<void(const std::string&)>& note);

}  // namespace pidmc::storage
