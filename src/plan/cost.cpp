#include "plan/cost.h"

namespace zolo {
namespace {

constexpr double stepMessages = 7;  // the collectives of a Krylov step, as -log_view counts them

/// Flops at a real pole, fitted to a 2D and a 3D problem.
struct BackendCosts {
  double solvePerEntry, solvePerRow;
  double factorPerFlop, factorPerRow;          ///< with a count
  double memory;                               ///< over that of the factor's entries
  double solveScaling = 1, factorScaling = 1;  ///< exponents of the ranks, for another library's schedule
  double perEntry = 0;                         ///< bytes for its own copy of each entry
  double gathered = 0, rowArrays = 0;  ///< copies of the whole pattern, and arrays over all rows, on one rank
};

/// Fitted to SuperLU_DIST 8 on 1 to 9 ranks: its indices over its entries, and the bytes on each rank for its
/// solves with 16 columns and for its messages.
constexpr double superluOverhead = 1.3, superluPerRow = 3800, superluBuffers = 60e6;

BackendCosts costsOf(BackendKind backend) {
  switch (backend) {
    case BackendKind::supernodal: return {4, 133, 0.83, 6700, 1.15};
    case BackendKind::mumps: return {23, 2000, 2, 1e5, 1.6, 0.45, 0.5, 24, 2, 20};
    case BackendKind::superlu: return {27, 1000, 3.3, 2.3e5, 3, 0.3, 0.5};
    case BackendKind::ksp: break;
  }
  return {0, 3.3e4, 0, 0, 0, 1, 1, 120};
}

}  // namespace

CostModel::CostModel(const PencilSize& size, const Resources& workers, BackendKind backend)
    : size_(size), workers_(workers), backend_(backend) {
  constexpr double factorPerEntry = 100;  // for fresh pages and the checks
  const FactorSize& factor = size.factor;
  const BackendCosts costs = costsOf(backend);
  Cost solve{costs.solvePerEntry * factor.entries + costs.solvePerRow * size.rows},
      factorization{costs.factorPerFlop * factor.flops + factorPerEntry * factor.entries +
                    costs.factorPerRow * size.rows};
  if (backend == BackendKind::supernodal) {
    // Each block on the longest chain waits for an update by the one before, and for its own diagonal block.
    // A factorization also divides a tile by that.
    const double block = supernodal::maxWidth;
    solve.chain = costs.solvePerEntry * 1.5 * block * factor.chainColumns;
    solve.bytes = 2 * sizeof(double) * (factor.entries / productPanel + 2.0 * size.rows);
    factorization.chain = costs.factorPerFlop * 2.3 * block * block * factor.chainColumns;
    solve.mostCores = factorization.mostCores =
        1.0 * workers.nodeRanks * workers.threads;  // each node has its own
  } else {
    solve.mostCores = std::pow(workers.ranks, costs.solveScaling);
    factorization.mostCores = std::pow(workers.ranks, costs.factorScaling);
  }
  solve.sent = solveTraffic();
  // Complex entries make a real pole's factor complex too, and give a complex pole's a second triangle.
  solve_ = (size.complex ? machine_.complexSolve : 1) * seconds(solve);
  factorization_ = machine_.factorization * (size.complex ? 4 : 1) * seconds(factorization);
  poleSolve_ = (size.complex ? 2 : machine_.complexSolve) * solve_;
  poleFactorization_ = machine_.complexFactorization * (size.complex ? 0.5 : 1) * factorization_;
}

double CostModel::seconds(const Cost& cost) const {
  const double cores = std::min<double>(workers_.ranks * workers_.threads, cost.mostCores),
               computing = (cost.flops + (cores - 1) * std::min(cost.chain, cost.flops)) / cores,
               network = workers_.nodes > 1 ? workers_.nodes * machine_.networkBandwidth : infinity;
  return std::max(computing / machine_.flopRate, cost.bytes / (workers_.memories * machine_.nodeBandwidth)) +
         cost.sent / std::min(workers_.ranks * machine_.rankBandwidth, network) +
         cost.messages * std::log2(workers_.ranks) * machine_.latency;
}

double CostModel::ordering() const {
  constexpr double perEntry = 1500, perRow = 1e5;  // flops, fitted to a grid and a solid
  constexpr double serialShare = 0.2;              // the first separators, on the same two
  const double flops = perEntry * size_.entries + perRow * size_.rows;
  return seconds({flops, 0, 0, serialShare * flops, 1.0 * workers_.threads});
}

double CostModel::product(int columns) const {
  // Flops for a panel of 8 columns, fitted to a grid, a solid and a spin chain. A shell's blocks in double
  // precision take the last factor.
  constexpr double perEntry = 32, perRow = 130, slowness = 6;
  const double parts = size_.complex && size_.assembled ? 2 : 1,
               panels = std::ceil(1.0 * columns / productPanel), rows = parts * size_.rows,
               entries = parts * size_.entries * (panels + 1) / 2;  // a wide panel reads them once
  // Each entry has an index and a float, and each row a panel of floats in four vectors.
  const double bytes = 8 * entries + 4.0 * sizeof(float) * productPanel * panels * rows;
  return machine_.product * (size_.assembled ? 1 : slowness) *
         seconds({perEntry * entries + perRow * rows * panels, bytes, panels, 0, infinity,
                  haloBytes(roundUp(columns, productPanel), parts * sizeof(float))});
}

double CostModel::dense(int count) const {
  // Flops for each cube of the rows, fitted to 2048 rows: the reduction to a tridiagonal matrix and its
  // eigenvectors; the reduction of a general B; and for all vectors the way back, with their tests.
  constexpr double ofTridiagonal = 4, ofMass = 1.5, ofVectors = 5;
  const double rows = size_.rows,
               flops = (size_.complex ? 4 : 1) * rows * rows *
                       ((ofTridiagonal + (size_.generalMass ? ofMass : 0)) * rows + ofVectors * count);
  return machine_.lapack * seconds({flops, 0, 0, flops}) + factorization_;
}

double CostModel::multigrid(int columns) const {
  constexpr double perEntry = 500;  // flops of GAMG on a grid of 7 points; it uses no threads
  return columns * seconds({perEntry * size_.entries, 0, stepMessages, 0, 1.0 * workers_.ranks,
                            haloBytes(productPanel)});
}

double CostModel::lobpcgStep(int width) const {
  // Flops, fitted to a grid and a solid: for each entry in a product with a panel, for each entry of a
  // vector, and for the projected problem.
  constexpr double perEntry = 30, perPair = 30, perRow = 1200, perCube = 20;
  const double products = (size_.generalMass ? 6.0 : 2.0) * width / productPanel,
               onVectors =
                   products * perEntry * size_.entries + (perPair * width + perRow) * width * size_.rows,
               projected = perCube * std::pow(2.0 * width, 3);
  return seconds({scalarFlops() * (onVectors + projected), 0, stepMessages + products,
                  scalarFlops() * projected, infinity, products * haloBytes(productPanel)});
}

bool CostModel::keepingProductsPays(int width) const {
  // Measured on grids and spin chains: the two take about as long where a row is as long as the block is
  // wide.
  return !size_.assembled || 1.0 * width * size_.rows < size_.entries;
}

double CostModel::onRows(double flops, double entries) const {
  return seconds({scalarFlops() * flops * size_.rows, sizeof(Scalar) * entries * size_.rows, stepMessages});
}

double CostModel::check(int size) const {
  return seconds({(size_.complex ? 4 : 1) * (10.0 * size + 1500) * size * size, 0, 1, 0, 1});
}

double CostModel::step(int size, KrylovBlock block) const {
  // Partial reorthogonalization reads the basis in one step of two or three.
  const double share = block.bothParts() ? 1.5 : 2.5;
  return block.solves() * (block.step == Step::realPole ? solve_ : poleSolve_) +
         onRows(block.width * (share * size + 32.0 * block.width), share * size / 2 + 8.0 * block.width);
}

int CostModel::checkStride(int size, double stepCost) const {
  return std::clamp(static_cast<int>(std::lround(std::sqrt(5 * check(size) / stepCost))), 1, 8);
}

double CostModel::lanczos(int count, int width) const {
  const int basis = std::min(lanczosBasis(count, width), size_.rows), mean = 3 * basis / 4;
  const double steps = 3.5 * count / width + 12, restarts = 2;
  // Each step reorthogonalizes in full.
  const double step = width * solve_ + onRows(width * (4.0 * mean + 32.0 * width), 2.0 * mean + 8.0 * width),
               extraction =
                   onRows(count * (2.0 * basis * (1 + restarts) + 6.0 * count), basis * (1 + restarts));
  return 2.5 * factorization_ + steps * step + (4 + 2 * restarts) * check(basis) + extraction;
}

double CostModel::slice(int count, KrylovBlock block) const {
  return slice(count, block, std::min(typicalBasis(count, block.width) + block.extraBasis(), size_.rows));
}

double CostModel::slice(int count, KrylovBlock block, int basis) const {
  const double extraction = onRows(count * (2.0 * basis + (block.bothParts() ? 2.0 : 6.0) * count), basis);
  return (block.step == Step::realPole ? 3 * factorization_ : poleFactorization_) +
         step(basis / 2, block) * basis / block.width + 2.5 * check(basis) + extraction;
}

double CostModel::peak(int count, int width, double degree) const {
  constexpr double perEntry = 40,
                   perRow = 200;  // flops for a panel in double precision, fitted to two spin chains
  const int basis = 3 * count + 16 * width,
            panels = (width * realsIn<Scalar> + productPanel - 1) / productPanel;
  const double bytes = 12 * size_.entries + 4.0 * sizeof(double) * productPanel * size_.rows,
               product = panels * seconds({perEntry * size_.entries + perRow * size_.rows, bytes, 1, 0,
                                           infinity, haloBytes(productPanel, sizeof(double))});
  // A general B takes an iterative solve in each degree, one column at a time.
  constexpr double productsInSolve =
      100;  // 20 to 30 steps of GMRES with ILU, in a real form of twice the size
  return (degree * product * (size_.generalMass ? productsInSolve : 1) +
          onRows(width * (2.0 * basis + 32.0 * width), basis + 8.0 * width)) *
             basis / width +
         4 * check(basis) + onRows(count * (2.0 * basis + 6.0 * count), basis);
}

int CostModel::bestSliceCount(KrylovBlock block) const {
  // A basis that spans everything would be the fastest, but separates the eigenvalues of a slice the least.
  const auto perPair = [&](int count) {
    return slice(count, block, typicalBasis(count, block.width) + block.extraBasis()) / count;
  };
  int best = 40;
  while (best < 400 && perPair(best + 10) < perPair(best)) best += 10;
  return best;
}

double CostModel::solveTraffic() const {
  // Each row goes to the rank that solves for it, and back.
  const int groups = backend_ == BackendKind::supernodal ? workers_.nodes : workers_.ranks;
  return groups == 1 ? 0 : 2.0 * sizeof(Scalar) * size_.rows * (1 - 1.0 / workers_.ranks);
}

double CostModel::copyBytes() const {
  constexpr double perRow = 120;  // five scales, a start and a panel
  const double values = (size_.complex ? 2 : 1) * (size_.generalMass ? 2 : 1),
               perEntry = sizeof(double) * values + sizeof(int) * (workers_.ranks > 1 ? 2.0 : 1.0);
  return ((size_.assembled ? perEntry * size_.entries : 0) + perRow * size_.rows +
          haloBytes(productPanel, sizeof(double))) /
         workers_.ranks;
}

double CostModel::pencilBytes() const {
  return size_.copies * copyBytes() + (size_.factor.entries > 0 ? 4.0 * sizeof(int) * size_.rows : 0);
}

double CostModel::factorBytes(int poles) const {
  constexpr double perRow = 200;  // the analysis, the pivots and the panel of the solves
  const BackendCosts costs = costsOf(backend_);
  const LibraryNeeds& needs = size_.factor.needs;
  const bool mumps = backend_ == BackendKind::mumps, superlu = backend_ == BackendKind::superlu;
  // MUMPS takes a complex Hermitian matrix for a real one of twice the size.
  const double reals = poles == 0 ? (size_.complex ? (mumps ? 4 : 2) : 1) : poles * (size_.complex ? 4 : 2),
               analysed = mumps     ? needs.mumps
                          : superlu ? superluOverhead * needs.superlu
                                    : 0,
               real = analysed > 0 ? analysed : costs.memory * sizeof(double) * size_.factor.entries,
               shared = reals * (real + perRow * size_.rows),
               copy = size_.assembled ? costs.perEntry * size_.entries : 0;
  double unshared =
      sizeof(int) * (costs.gathered * size_.entries + (costs.rowArrays + workers_.threads) * size_.rows);
  if (superlu)
    unshared += superluPerRow * size_.rows / gridRows(workers_.ranks) + std::min(superluBuffers, shared);
  return shared / workers_.ranks + std::max(poles, 1) * (copy / workers_.ranks + unshared);
}

double CostModel::multigridBytes() const { return 5 * copyBytes(); }

double CostModel::columnBytes() const {
  return sizeof(Scalar) * std::ceil(1.0 * size_.rows / workers_.ranks);
}

}  // namespace zolo
