// The Krylov pass: block Lanczos on the operator in hand, for a slice or for a selection.
#pragma once

#include "extraction/candidates.h"
#include "extraction/check_schedule.h"
#include "extraction/factors.h"
#include "extraction/pair_store.h"

namespace zolo {

class Krylov {
 public:
  struct Settings {
    KrylovBlock block;
    int firstCheck, capacity;  ///< sizes of the basis
    Rank rank;
    Reorthogonalization reorthogonalization = Reorthogonalization::full;
    bool restarts = false;  ///< otherwise a full basis ends the pass
    bool warm = false;      ///< the guesses are most of what is wanted
    int powers = 1;         ///< of the operator, on the start
  };

  Krylov(PairStore& store, Factors& factors) : store_(store), factors_(factors) {}

  PassResult pass(const Goal& goal, const Settings& settings);
  /// The next pass looks elsewhere, so the unconverged Ritz vectors of the last are of no use to it.
  void forgetRestart() {
    restart_ = {};
    alarmed_ = false;
  }

  /// Of the last pass.
  [[nodiscard]] int basisSize() const { return basisSize_; }
  /// Whether any basis has grown into the null space of B.
  [[nodiscard]] bool contaminated() const { return contaminated_; }

 private:
  class Pass;

  PairStore& store_;
  Factors& factors_;
  CheckSchedule schedule_;
  RandomColumns mixer_{2};
  Dense restart_;
  int basisSize_ = 0;
  bool contaminated_ = false;
  bool alarmed_ = false;  ///< by the filter, after the last pass
  bool patient_ = false;  ///< a pass has been wrong to end early
};

}  // namespace zolo
