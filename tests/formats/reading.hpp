#pragma once

#include <gmock/gmock.h>

#include <functional>
#include <initializer_list>
#include <string>

#include "formats/read.hpp"

namespace pidmc::test {

using ::testing::HasSubstr;

struct Case {
  std::string text;
  std::string expected;
};

Net read(const std::string& text, const ReadOptions& options = {});
std::string asTnet(const Net& net);

/// The message of the InputError that `action` throws, or "accepted".
std::string refusalOf(const std::function<void()>& action);
std::string refusal(const std::string& text, const ReadOptions& options = {});

/// Each text must have the expected "STATES/EDGES", also after a round trip through the model language.
void expectFigures(std::initializer_list<Case> cases, const ReadOptions& options = {});
/// Each text must be refused with a message that contains the expected words.
void expectRefusals(std::initializer_list<Case> cases);

std::string repeated(const std::string& text, size_t times);

}  // namespace pidmc::test
