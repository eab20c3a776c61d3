#pragma once

#include "pidmc/model.hpp"

namespace pidmc {

/// Pid-trees without the search, for use in another checker. One per thread.
class Canonicaliser {
 public:
  /// The model gives the places and, for "auto", the relations to keep. It needs no transitions.
  explicit Canonicaliser(const Model& model, const std::string& reduction = "complete");
  Canonicaliser(Canonicaliser&&) noexcept;
  ~Canonicaliser();

  /// Bytes that, under "complete" and "auto", are equal exactly when the markings are equivalent.
  std::string key(const Marking& marking);

  /// One marking that has this key.
  Marking marking(const std::string& key);

 private:
  struct Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace pidmc
