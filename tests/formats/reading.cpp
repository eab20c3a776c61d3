#include "reading.hpp"

#include <sstream>

#include "formats/write_net.hpp"
#include "naive_explorer.hpp"

namespace pidmc::test {

Net read(const std::string& text, const ReadOptions& options) { return readNet({"model", text}, options); }

std::string asTnet(const Net& net) {
  std::ostringstream out;
  writeTnet(net, out);
  return out.str();
}

std::string refusalOf(const std::function<void()>& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

std::string refusal(const std::string& text, const ReadOptions& options) {
  return refusalOf([&] { read(text, options); });
}

void expectFigures(std::initializer_list<Case> cases, const ReadOptions& options) {
  for (const Case& one : cases) {
    SCOPED_TRACE(one.text.substr(0, 2000));
    const std::string outcome = refusalOf([&] {
      const Net net = read(one.text, options);
      EXPECT_EQ(exploreNaively(net), one.expected);
      EXPECT_EQ(exploreNaively(read(asTnet(net))), one.expected) << asTnet(net);
    });
    EXPECT_EQ(outcome, "accepted");
  }
}

void expectRefusals(std::initializer_list<Case> cases) {
  for (const Case& one : cases) {
    // The lines after the first quote the text, which may well contain the expected words.
    const std::string message = refusal(one.text);
    EXPECT_THAT(message.substr(0, message.find('\n')), HasSubstr(one.expected)) << one.text.substr(0, 2000);
  }
}

std::string repeated(const std::string& text, size_t times) {
  std::string result;
  for (size_t i = 0; i < times; ++i) result += text;
  return result;
}

}  // namespace pidmc::test
