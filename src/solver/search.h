// The loop that serves every stage: ask the ledger, set up an operator, run a pass, look up a remedy.
#pragma once

#include "certificate/cutoff.h"
#include "extraction/pair_store.h"
#include "form/problem.h"
#include "solver/solution.h"

namespace zolo {

enum class Outcome {
  complete,
  stopped,  ///< by the caller
  spent,    ///< it has nothing more to give, so that another stage must finish the request
};

/// A kind of search chooses the operators and reads the ledger; all else is common.
class Search : Pinned {
 public:
  virtual ~Search() = default;

  /// Counts and factorizes until a pass can run. Otherwise it says why none will.
  std::optional<Outcome> setUp();
  /// `proceed` is told after each pass whether the request is complete, and may stop the search.
  Outcome run(const std::function<bool(bool)>& proceed);

  [[nodiscard]] const PairStore& store() const { return store_; }
  /// The changes of the question that its remedies have made.
  [[nodiscard]] Changes changes() const;

 protected:
  /// No eigenvalue lies beyond `ends`. Each operator that it sets up is recorded in `ran`.
  Search(const Pencil& pencil, const Tolerance& tolerance, OwnedBV vectors, int expected, const Slice& ends,
         bool counted, Route& ran)
      : pencil_(pencil),
        store_(pencil, tolerance, std::move(vectors), expected),
        ledger_(store_.locked, ends, counted),
        ran_(ran) {}

  enum class Readiness { ready, askLedgerAgain, spent };

  /// Makes the counts that may show it.
  virtual bool isComplete() = 0;
  /// For the first incomplete stretch.
  virtual Readiness setUpOperator() = 0;
  virtual PassResult pass(const Effort& effort) = 0;
  /// Does its own part of a remedy. The next pass gets the rest through its Effort.
  virtual void apply(Remedy remedy) = 0;
  /// Some wanted eigenvalue is about this large in magnitude, or larger. May count.
  virtual double wantedScale() = 0;

  /// Runs a pass and applies its remedies; false if there is none.
  bool step();

  const Pencil& pencil_;
  PairStore store_;
  Ledger ledger_;
  Route& ran_;

 private:
  void acceptRounding();

  Attempts attempts_;
  int widenings_ = 0;
  bool hopeless_ = false;  ///< no remedy was left after the last pass
};

/// A search for the first few pairs in some order.
class SelectionSearch : public Search {
 public:
  /// The wanted pairs so far.
  [[nodiscard]] virtual std::vector<Pair> progress() const;
  /// Adds its counts and its work.
  virtual void describe(Report& report) const = 0;
  /// The pairs as they stand, with what the gate needs.
  [[nodiscard]] virtual Solution solution();

 protected:
  /// It makes room for `spare` more pairs at once, since the array of the vectors is copied when it grows.
  SelectionSearch(const Pencil& pencil, Selection selection, const Tolerance& tolerance, BV vectors,
                  bool counted, Route& ran, int spare = 0);

  Selection selection_;
  Cutoff cutoff_{ledger_, selection_};
  bool complete_ = false;
};

}  // namespace zolo
