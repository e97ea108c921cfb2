// Whether the solver's answer is the exact one.
#pragma once

#include "oracle/requests.h"

namespace zolo::test {

struct Outcome {
  std::string refusal = "";  ///< the error or the diverged reason; empty after a success
  std::vector<double> values = {};
  std::vector<int> counts = {};
};

/// What is wrong with the outcome, with the expected and the found values; "" if nothing is.
std::string faultOf(const Question& question, const Outcome& outcome);

}  // namespace zolo::test
