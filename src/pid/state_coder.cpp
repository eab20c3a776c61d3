#include "pid/state_coder.hpp"

namespace pidmc {

StateCoder::StateCoder(const Net& net, Reduction reduction, Relations kept, const Interrupt& interrupt)
    : scheme_(net, reduction, kept), encoder_(scheme_, interrupt), decoder_(scheme_) {
  if (net.isProgram) program_.emplace(net, reduction, kept, interrupt);
}

KeyView StateCoder::keyOf(const State& state) {
  return program_ ? program_->keyOf(state) : encoder_.keyOf(state);
}

void StateCoder::load(const State& state) {
  if (!program_) encoder_.load(state);
}

KeyView StateCoder::keyAfter(const Step& step) {
  return program_ ? program_->keyOf(*step.after) : encoder_.keyAfter(step);
}

void StateCoder::decode(KeyView key, State& state) {
  program_ ? program_->decode(key, state) : decoder_.decode(key, state);
}

}  // namespace pidmc
