// Eigenpairs by their numbers in the spectrum: from the numbers to a request, and from an answer to its
// numbers.
#pragma once

#include "form/standard_form.h"
#include "solver/solution.h"

namespace zolo {

struct NumberedRequest {
  Request request;
  int skipped;                      ///< of its lowest pairs, which come before the first number
  double floor = -infinity;         ///< all eigenvalues before the request lie below this
  std::optional<double> pole = {};  ///< of the standard form, in whose terms the pairs' errors are
};

/// A request for these pairs and few others. It counts, unless they lie at an end of the spectrum.
NumberedRequest requestFor(Indices indices, StandardForm& form, const Settings& user);

/// Drops the other pairs from the finished solution of that request.
void keepNumbered(Indices indices, const NumberedRequest& numbered, const Pencil& given, BV vectors,
                  Solution& solution);

/// A complete answer, in the user's terms.
struct Listing {
  Request request;
  std::vector<double> values;
  double error;   ///< of a value
  bool deflated;  ///< so that some eigenvalues among them may have been left out
};

/// The number of its lowest value. `below` is as countBelow, and is called once at most. Copies of a value
/// that were left out take the places that let the numbers run on.
int firstIndexOf(Listing answer, const std::function<int(double)>& below);

}  // namespace zolo
