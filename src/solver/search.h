// The loop that serves every request: ask the ledger, set up an operator, run a pass, look up a remedy.
#pragma once

#include "extraction/workspace.h"
#include "form/changes.h"
#include "solver/remedies.h"

namespace zolo {

/// A request chooses the operators and reads the ledger; all else is common.
class Search : Pinned {
 public:
  explicit Search(Workspace& workspace) : workspace_(workspace) {}
  virtual ~Search() = default;

  /// Counts and factorizes until a pass can run. False if none is needed.
  bool setUp();
  /// `proceed` is told after each pass whether the request is complete, and may end the search. Returns
  /// whether it is.
  bool run(const std::function<bool(bool)>& proceed);
  /// No remedy was left after the last pass of a run.
  [[nodiscard]] bool isHopeless() const { return hopeless_; }
  /// Those that its remedies have made.
  [[nodiscard]] Changes changes() const;

 protected:
  /// Makes the counts that may show it.
  virtual bool isComplete() = 0;
  /// For the first incomplete stretch. False if the ledger must be asked again first.
  virtual bool setUpOperator() = 0;
  virtual PassResult pass(const Effort& effort) = 0;
  /// The operator in hand must not serve the same stretch again.
  virtual void giveUpOperator() = 0;

  virtual void sharpenOperator() { workspace_.inner().refine(); }

  /// Some wanted eigenvalue is about this large in magnitude, or larger. May count.
  virtual double wantedScale() = 0;

  /// Runs a pass and applies its remedy; false if there is none.
  bool step();

  Workspace& workspace_;

 private:
  void acceptRounding();

  Attempts attempts_;
  bool hopeless_ = false;
};

}  // namespace zolo
