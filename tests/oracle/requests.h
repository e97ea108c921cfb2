// Random requests whose answers no rounding of the entries can change.
#pragma once

#include "oracle/exact_spectrum.h"
#include "support/random_pencil.h"

namespace zolo::test {

enum class Call { solve, count, countBelow };

struct Question {
  Call call = Call::solve;
  std::string options = "";         ///< that state the request
  std::vector<double> points = {};  ///< the arguments of a call that counts
  std::vector<int> counts = {};     ///< its right answer
  /// The right answer of a solve. For EPSZoloCountBelow(), the eigenvalues next to the points.
  std::vector<ExactPair> wanted = {};
};

/// It is empty if rounding could change the answer to the request that was drawn.
std::optional<Question> drawQuestion(Dice& dice, const Problem& problem, ExactSpectrum& spectrum);

}  // namespace zolo::test
