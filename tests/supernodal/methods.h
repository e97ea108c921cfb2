// Either ordering on demand, where the solver would choose.
#pragma once

#include "supernodal/dissection.h"

namespace zolo::supernodal {

enum class Method { minimumDegree, nestedDissection };

inline Ordering orderBy(Method method, const Pattern& pattern) {
  if (method == Method::minimumDegree || pattern.rows() == 0) return orderByMinimumDegree(pattern);
  return completeOrdering(pattern, dissectionOrder(pattern, Peers()));
}

}  // namespace zolo::supernodal
