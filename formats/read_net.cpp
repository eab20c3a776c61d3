#include <fmt/core.h>

#include <algorithm>

#include "formats/input/build.hpp"
#include "formats/input/names.hpp"
#include "formats/read.hpp"
#include "formats/tnet/reader.hpp"

namespace pidmc {
namespace {

std::string stemOf(std::string_view path) {
  path.remove_prefix(path.rfind('/') + 1);
  if (path.ends_with(".gz")) path.remove_suffix(3);
  return std::string(path.substr(0, path.rfind('.')));
}

void checkDefines(const Net& net, const ReadOptions& options) {
  for (const auto& define : options.defines) {
    const std::string& name = define.first;
    const auto defined = [&](const Constant& constant) { return constant.name == name; };
    if (std::any_of(net.constants.begin(), net.constants.end(), defined)) continue;
    input::Suggestion suggestion(name);
    for (const Constant& constant : net.constants) suggestion.consider(constant.name);
    throw InputError(fmt::format("-D {0}: {1} has no constant '{0}'; {2}", name, net.sources[0].name,
                                 suggestion.orElse("only a 'const' of a .tnet model can be overridden")));
  }
}

}  // namespace

Net readNet(Source source, const ReadOptions& options) {
  Net net;
  net.name = stemOf(source.name);
  net.init.name = "init";
  net.sources.push_back(std::move(source));
  input::Reporter reporter(net, options.underlyingNet);
  tnet::read(net, reporter, options);
  checkDefines(net, options);
  input::checkNet(net, reporter);
  return net;
}

}  // namespace pidmc
