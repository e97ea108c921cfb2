// The KSP type "msgmres": GMRES for many shifts and many right-hand sides at the price of one Krylov space.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "ksp/shifted_systems.h"
#include "petsc/methods.h"

namespace zolo {

class MultiShiftGmres {
 public:
  static constexpr const char* typeName = "msgmres";
  static constexpr const char* methodName = "KSPMSGMRESState_C";

  struct Settings {
    std::vector<Complex> shifts{0.0};
    std::vector<Complex> weights;  ///< empty: return the first shift's solution, and keep them all
    std::vector<double> shares;  ///< of each shift's residual in the norm that is tested; empty: the largest
    int restart = 30;
    bool block = true;
    OwnedMat innerProduct;
    bool selfAdjoint = false;
    Reorthogonalization reorthogonalization = Reorthogonalization::full;  ///< in the first cycle of a solve
    Shortcut* shortcut = nullptr;  ///< used in the first cycle, if all columns share one block
  };

  /// Sees the basis after each step, and may restart it; true ends the iteration.
  using Observer = std::function<bool(Arnoldi&)>;

  explicit MultiShiftGmres(KSP ksp) : ksp_(ksp) {}

  static void registerType();
  static MultiShiftGmres& of(KSP ksp) { return TypeState<MultiShiftGmres, KSP>::require(ksp); }

  Settings& settings() { return settings_; }

  void solve(Block b, Block x);
  /// One block cycle for the sake of its basis, which stays orthogonal to `locked`. It forms no solution, and
  /// ends when the observer says so, the space is invariant, or the basis has `capacity` columns.
  void buildBasis(Block b, Block locked, int capacity, Reorthogonalization kind, const Observer& observer,
                  Shortcut* shortcut);
  /// The iterate during a solve; false outside one.
  bool currentSolution(Block x);

  void reset();

  /// For each shift, the largest relative residual over the columns, times the norm of the longest right-hand
  /// side.
  [[nodiscard]] const std::vector<double>& residualNorms() const { return residualNorms_; }
  /// Column `column` of that shift's solution; in a real build, its real (0) or imaginary (1) part.
  [[nodiscard]] Block keptSolution(int shift, int column, int part) const;

 private:
  void start(Block b, int groups, int capacity, Block locked);
  void step(const std::vector<int>& active, Shortcut* shortcut);
  /// Measures the residuals and returns the groups that need more steps.
  std::vector<int> measure();
  void report();
  [[nodiscard]] std::vector<SolutionSum> sumsFor(int group, Block x, bool withKept) const;

  KSP ksp_;
  Settings settings_;
  std::optional<Layout> layout_;
  std::vector<ShiftedSystems> systems_;  ///< one for the whole block, or one for each column
  std::vector<double> residualNorms_;
  std::optional<Block> solution_;
  std::vector<Dense> kept_;
  Dense batch_;
};

}  // namespace zolo
