#pragma once

#include "support/random_models.hpp"

namespace pidmc::test {

/// A net of the places `p0` to `p9` and the transitions `t0` to `t8`, which may be unbounded. Mostly it is a
/// few chains that meet here and there, as real nets are; some have weights, inhibitors, resets or
/// priorities.
std::string randomPlainNet(Dice& dice);

/// About such a net.
std::string randomPlainSum(Dice& dice);
std::string randomStateFormula(Dice& dice, int depth);
std::string randomPlainFormula(Dice& dice, bool ctl, int depth);

}  // namespace pidmc::test
