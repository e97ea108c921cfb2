#include "pencil/scales.h"

#include "pencil/statistics.h"

namespace zolo {
namespace {

constexpr double costOfPower = 10;  // one pow() takes as long as copying this many entries

double modulus(Complex z) { return z.imag() == 0 ? std::abs(z.real()) : std::abs(z); }

class RowSums {
 public:
  RowSums(const Layout& layout, const Rows& rows, const SparseProduct& product)
      : rows_(rows), product_(product), first_(layout.mine().begin), size_(layout.localRows()) {}

  /// sum_j |M(i,j)| unit_i / unit_j over the columns with a positive unit.
  [[nodiscard]] std::vector<double> scaled(const Values& values, const std::vector<double>& units) const {
    const std::vector<double> all = product_.withGhosts(units);
    const std::vector<int>& columns = product_.localColumns();
    return sumsOf([&](int i, std::size_t e) {
      const double unit = all[columns[e]];
      return unit > 0 ? modulus(values[e]) * (units[i] / unit) : 0;
    });
  }

  /// sum_j |M(i,j)| / (unit_i unit_j)
  [[nodiscard]] std::vector<double> inUserUnits(const Values& values, std::vector<double> units) const {
    forEachRow(size_, 1, [&](int i) { units[i] = 1 / units[i]; });
    const std::vector<double> all = product_.withGhosts(std::move(units));
    const std::vector<int>& columns = product_.localColumns();
    return sumsOf([&](int i, std::size_t e) { return all[i] * modulus(values[e]) * all[columns[e]]; });
  }

  [[nodiscard]] std::vector<double> diagonalOfA() const {
    std::vector<double> diagonal(size_);
    forEachRow(size_, rows_.pattern.rowLength(),
               [&](int i) { diagonal[i] = rows_.a.re[rows_.diagonalOf(i, first_)]; });
    return diagonal;
  }

  /// max_j |A(i,j)| / unit_j over the other columns with a positive unit: the least unit in which row i has
  /// no entry above 1.
  [[nodiscard]] std::vector<double> borrowedUnits(const std::vector<double>& units) const {
    const std::vector<double> all = product_.withGhosts(units);
    const std::vector<int>& columns = product_.localColumns();
    std::vector<double> borrowed(size_);
    forEachRow(size_, rows_.pattern.rowLength(), [&](int i) {
      rows_.forRow(i, [&](std::size_t e, int /*column*/) {
        if (columns[e] != i && all[columns[e]] > 0)
          borrowed[i] = std::max(borrowed[i], modulus(rows_.a[e]) / all[columns[e]]);
      });
    });
    return borrowed;
  }

 private:
  /// The sum of term(row, entry) along each row.
  template <class Term>
  [[nodiscard]] std::vector<double> sumsOf(Term term) const {
    std::vector<double> sums(size_);
    forEachRow(size_, rows_.pattern.rowLength(), [&](int i) {
      double sum = 0;
      rows_.forRow(i, [&](std::size_t e, int /*column*/) { sum += term(i, e); });
      sums[i] = sum;
    });
    return sums;
  }

  const Rows& rows_;
  const SparseProduct& product_;
  int first_, size_;
};

/// In a mixed form, the rows with mass have no diagonal. They get their stiffness through the massless ones.
std::vector<double> stiffnessOf(const RowSums& sums, const std::vector<double>& diagonal,
                                const std::vector<double>& mass, bool massless) {
  std::vector<double> stiffness(diagonal.size());
  forEachRow(sizeOf(mass), 1, [&](int i) { stiffness[i] = std::abs(diagonal[i]); });
  if (!massless) return stiffness;
  std::vector<double> units(diagonal.size());
  for (int i = 0; i < sizeOf(mass); ++i) units[i] = mass[i] > 0 ? 0 : std::sqrt(stiffness[i]);
  units = sums.borrowedUnits(units);
  for (int i = 0; i < sizeOf(mass); ++i) stiffness[i] = stiffness[i] > 0 ? stiffness[i] : squared(units[i]);
  return stiffness;
}

/// Lagrange multipliers, and rows that nearly are such, take their unit from their neighbours.
void completeUnits(const RowSums& sums, const std::vector<double>& mass, std::vector<double>& units) {
  const std::vector<double> borrowed = sums.borrowedUnits(units);
  for (int i = 0; i < sizeOf(mass); ++i) {
    if (mass[i] <= 0) units[i] = std::max(units[i], borrowed[i]);
    if (units[i] == 0) units[i] = 1;
  }
}

void boundSpectrum(Comm comm, const std::vector<double>& centres, const std::vector<double>& rowSums,
                   const std::vector<double>& weights, Scales& scales) {
  std::array<double, 2> reach{-infinity, -infinity};  // above zero, and below
  for (std::size_t i = 0; i < centres.size(); ++i) {
    const double radius = rowSums[i] - std::abs(centres[i]) + boundMargin * (rowSums[i] + weights[i]);
    reach = {std::max(reach[0], centres[i] + radius), std::max(reach[1], radius - centres[i])};
  }
  comm.reduce(reach.data(), 2, MPI_MAX);
  scales.highest = reach[0];
  scales.lowest = -reach[1];
}

}  // namespace

void Scales::weighByMass(Block x, double power) const {
  std::vector<double> factors = b;
  forEachRow(sizeOf(b), costOfPower, [&](int i) { factors[i] = b[i] > 0 ? std::pow(b[i], power) : 0; });
  scaleRows(x, factors.data());
}

void Scales::fromUserUnits(Block x) const {
  forEntries(x, [=, unit = units.data()](int i, int j) { x(i, j) /= unit[i]; });
}

Scales measureScales(const Layout& layout, const Rows& rows, const SparseProduct& product,
                     std::vector<double> units) {
  const Comm comm = layout.comm();
  const RowSums sums(layout, rows, product);
  const std::vector<double>& mass = rows.bDiagonal;
  const std::vector<double> diagonal = sums.diagonalOfA();
  const int n = layout.localRows();

  Scales scales;
  scales.units = units;
  scales.normA = globalMax(comm, sums.inUserUnits(rows.a, scales.units), 0);
  forEachRow(n, 1, [&](int i) { units[i] = std::abs(mass[i]) / scales.units[i] / scales.units[i]; });
  scales.normB =
      globalMax(comm, rows.mass == Mass::general ? sums.inUserUnits(rows.b, scales.units) : units, 0);
  forEachRow(n, 1, [&](int i) { units[i] = std::sqrt(std::abs(mass[i])); });
  scales.b = rows.mass == Mass::general ? sums.scaled(rows.b, units) : mass;
  for (double& weight : scales.b) weight = std::abs(weight);
  const std::vector<double> discs = perMass(sums.scaled(rows.a, units), mass);

  const bool massless = comm.any(std::any_of(mass.begin(), mass.end(), [](double m) { return m <= 0; }));
  const std::vector<double> stiffness = stiffnessOf(sums, diagonal, mass, massless);
  std::vector<double> reach = perMass(stiffness, mass);
  forEachRow(n, 1, [&](int i) { reach[i] = std::max(reach[i], discs[i]); });
  const double rough = Magnitudes(comm, reach).median(), reference = rough > 0 ? rough : 1;
  // The mass term keeps a unit positive where A's diagonal is zero. Soft rows use their own smaller scale.
  forEachRow(n, 1, [&](int i) {
    const double scale = reach[i] > 0 ? std::min(reach[i], reference) : reference;
    units[i] = std::sqrt(stiffness[i] + scale * std::max(mass[i], 0.0));
  });
  if (massless) completeUnits(sums, mass, units);
  scales.a = sums.scaled(rows.a, units);
  // An empty row of A is as soft as the softest other, since most of the others may be penalties.
  const double softest = leastPositive(comm, perMass(scales.a, mass), reference);
  for (int i = 0; i < n; ++i) {
    if (scales.a[i] == 0) scales.a[i] = softest * scales.b[i];
  }
  const std::vector<double> ratios = perMass(scales.a, mass);
  const Magnitudes magnitudes(comm, ratios);
  if (const double median = magnitudes.median(); median > 0) {
    scales.stiffest = magnitudes.topFrom(median);
    scales.typical = median > epsilon * scales.stiffest ? median : scales.stiffest;
  }
  scales.largest = globalMax(comm, ratios, scales.typical);
  scales.smallest = leastPositive(comm, ratios, scales.typical);
  if (rows.mass != Mass::general && !massless)
    boundSpectrum(comm, perMass(diagonal, mass), discs, ratios, scales);
  return scales;
}

void equilibrate(Rows& rows, const SparseProduct& product, Scales& scales) {
  if (rows.mass == Mass::identity) return;
  forEachRow(sizeOf(scales.units), costOfPower, [&](int i) {
    const double weight = scales.weight(i, scales.typical);
    if (!(weight > 0 && weight < infinity)) return;
    const int halves = std::ilogb(scales.typical) - std::ilogb(weight);
    const double unit = scales.units[i] = std::ldexp(1.0, static_cast<int>(std::floor(halves / 2.0)));
    scales.a[i] = unit * scales.a[i] * unit;
    scales.b[i] = unit * scales.b[i] * unit;
  });
  scaleBothSides(rows, product.withGhosts(scales.units), product.localColumns());
}

Scales spreadScales(const Scales& scales, const Redistribution& redistribution) {
  Scales result = scales;
  result.a = redistribution.spreadItems(scales.a);
  result.b = redistribution.spreadItems(scales.b);
  result.units = redistribution.spreadItems(scales.units);
  return result;
}

}  // namespace zolo
