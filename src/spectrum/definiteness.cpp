#include "spectrum/definiteness.h"

#include "petsc/events.h"
#include "spectrum/conjugate_gradients.h"

namespace zolo {
namespace {

MassCheck indefinite(const std::string& evidence) {
  return {MassRank::indefinite, "B is not positive semidefinite: " + evidence};
}

/// Of B + perturbation D. Empty rows count as positive.
std::optional<int> negativeMasses(Inertia& inertia, double perturbation) {
  Combination matrix{0, 1, inertia.pencil().scales().b};
  for (double& entry : matrix.diagonal) entry = entry > 0 ? perturbation * entry : 1;
  return inertia.negatives(matrix, perturbation < 0 ? Precision::single : Precision::full);
}

/// B alone, in the same order, if its pattern is much the thinner: as when it couples no two components.
std::optional<Inertia> onPatternOfMass(const Inertia& inertia) {
  constexpr double thin = 0.7;  // a solid's has 0.33 to 0.55 of the entries, and needs a ninth of the flops
  const Pencil& pencil = inertia.pencil();
  if (pencil.comm().size() > 1) return std::nullopt;
  Rows mass = massAlone(pencil.rows());
  if (static_cast<double>(mass.pattern.column.size()) >
      thin * static_cast<double>(pencil.rows().pattern.column.size()))
    return std::nullopt;
  auto symbolic = std::make_shared<SymbolicFactor>(
      SymbolicFactor{completeOrdering(mass.pattern, inertia.ordered()->symbolic()->ordering.rowAt)});
  return Inertia(
      std::make_shared<OrderedPencil>(
          std::make_shared<Pencil>(pencil.layout(), std::move(mass), pencil.scales()), std::move(symbolic)),
      inertia.triesSupernodal());
}

/// The operations that incomplete Cholesky may take.
double proofBudget(const Pencil& pencil, double factorFlops) {
  // One of them takes as long as about this many flops of a factorization.
  constexpr double slowness = 200, alwaysAffordable = 50;
  return factorFlops / slowness + alwaysAffordable * pencil.entries();
}

/// A vector that both A and B annihilate takes the sign of any small perturbation, at every shift.
bool hasCommonNullVector(Inertia& inertia, MassRank rank) {
  const Scales& scales = inertia.pencil().scales();
  // At a shift far from its own scale, a part of the model looks as if it had no mass or no stiffness.
  const std::array sizes{scales.typical, scales.smallest, scales.stiffest};
  for (int k = 0; k < sizeOf(sizes); ++k) {
    const double multiple = genericShifts[k % genericShifts.size()];
    // Where the null space of B is known, the other rows get a mass on their own scale, which nothing rounds
    // away.
    const bool known = rank == MassRank::zeroRows;
    const double shift = known ? 0 : multiple * sizes[k];
    const auto count = [&](double perturbation) {
      Combination matrix{1, -shift, scales.a};
      for (int i = 0; i < sizeOf(scales.a); ++i) {
        const double part = known && scales.b[i] > 0 ? -multiple : perturbation;
        matrix.diagonal[i] = part * (scales.weight(i, shift) > 0 ? scales.weight(i, shift) : 1);
      }
      return inertia.negatives(matrix);
    };
    const std::optional<int> raised = count(nullProbe), lowered = count(-nullProbe);
    if (raised && raised == lowered) return false;
  }
  return true;
}

}  // namespace

MassRank MassCheck::accepted() const {
  if (!fault.empty()) throw Error(PETSC_ERR_ARG_WRONG, fault);
  return rank;
}

void MassCheck::takeFrom(Comm comm, int root) {
  std::vector<char> letters(fault.begin(), fault.end());
  comm.broadcastBytes(&rank, sizeof rank, root);
  comm.broadcast(letters, root);
  fault.assign(letters.begin(), letters.end());
}

MassCheck inspectMassDiagonal(const Pencil& pencil) {
  const Rows& rows = pencil.rows();
  const Comm comm = pencil.comm();
  const int first = pencil.layout().mine().begin;
  bool singular = false;
  MassCheck mine{MassRank::unknown};
  for (int i = 0; i < sizeOf(rows.bDiagonal) && mine.fault.empty(); ++i) {
    if (rows.bDiagonal[i] > 0) continue;
    singular = true;
    if (rows.bDiagonal[i] < 0)
      mine = indefinite(format("B(%d,%d) = %g", first + i, first + i,
                               rows.bDiagonal[i] / pencil.scales().units[i] / pencil.scales().units[i]));
    rows.forRow(i, [&](std::size_t e, int column) {
      if (mine.fault.empty() && rows.massEntry(i, e, false) != 0.0)
        mine = indefinite(
            format("B(%d,%d) is zero but B(%d,%d) is not", first + i, first + i, first + i, column));
    });
  }
  if (const int root = comm.reduced(mine.fault.empty() ? comm.size() : comm.rank(), MPI_MIN);
      root < comm.size()) {
    mine.takeFrom(comm, root);
    return mine;
  }
  if (comm.any(singular)) return {rows.mass == Mass::general ? MassRank::deficient : MassRank::zeroRows};
  return {rows.mass == Mass::general ? MassRank::unknown : MassRank::full};
}

bool exceedsMargin(Inertia& inertia, double margin) {
  const Pencil& pencil = inertia.pencil();
  if (pencil.rows().mass != Mass::general) return true;
  const double budget = proofBudget(pencil, inertia.ordered()->symbolic()->factorFlops);
  // One rank gathers B for it, which a distributed back end may have no room for.
  if ((pencil.comm().size() == 1 || inertia.triesSupernodal()) && provesMassDefinite(pencil, margin, budget))
    return true;
  std::optional<Inertia> thinner = onPatternOfMass(inertia);
  const bool definite = negativeMasses(thinner ? *thinner : inertia, -margin) == 0;
  if (thinner) inertia.addFactorizations(thinner->factorizations());
  return definite;
}

double blurOfMass(Inertia& inertia) {
  constexpr double growth = 8;
  double blur = roundingUnit;
  while (blur < printedMass && negativeMasses(inertia, blur / growth) != 0) blur *= growth;
  return blur;
}

bool isMassPlainlyDefinite(const Pencil& pencil, double factorFlops) {
  constexpr int mostSteps = 200;        // mass matrices take 15 to 60
  constexpr double stepPerEntry = 100;  // flops of the machine model
  const Timed timed(Phase::check);
  // One rank would gather B for the first proof.
  const bool mayGather = pencil.comm().size() == 1 || std::isfinite(factorFlops);
  if (pencil.assembled() && mayGather && provesMassDefinite(pencil, negligibleMass, proofBudget(pencil, 0)))
    return true;
  if (factorFlops < mostSteps * stepPerEntry * pencil.entries()) return false;
  const std::vector<double>& weights = pencil.scales().b;
  const auto mass = [&](Operand operand, Block y) { pencil.applyB(operand.x, y); };
  const auto jacobi = [&](Operand operand, Block y) {
    forEntries(y, [&](int i, int j) { y(i, j) = operand.x(i, j) / weights[i]; });
  };
  return testCurvature({pencil.layout(), mass, jacobi, weights, productPanel, mostSteps, 0}).verdict ==
         Curvature::Verdict::positive;
}

MassCheck inspectMass(Inertia& inertia) {
  const Timed timed(Phase::check);
  MassRank rank =
      isSingular(inspectMassDiagonal(inertia.pencil()).rank) ? MassRank::zeroRows : MassRank::full;
  // The wider margin is the cheaper to prove.
  if (!exceedsMargin(inertia, negligibleMass) && !exceedsMargin(inertia, definiteMass)) {
    const bool rounded = negativeMasses(inertia, negligibleMass) != 0;
    rank = rounded ? MassRank::rounded : MassRank::deficient;
    if (const std::optional<int> negative = rounded ? negativeMasses(inertia, printedMass) : 0;
        negative != 0) {
      return indefinite(negative ? format("it has %d negative eigenvalues", *negative)
                                 : "it has a negative eigenvalue");
    }
  }
  if (rank != MassRank::full && hasCommonNullVector(inertia, rank)) {
    return {
        MassRank::singularPencil,
        "The pencil is singular: A and B have a null vector in common, so every number is an eigenvalue. "
        "Pass -eps_zolo_drop_null_space to solve without it, give that null space with MatSetNullSpace() or "
        "EPSSetDeflationSpace(), or remove unused unknowns and redundant constraints"};
  }
  return {rank};
}

}  // namespace zolo
