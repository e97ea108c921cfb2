#include "support/random_pencil.h"

#include <random>

#include "petsc/events.h"
#include "support/trial.h"

namespace zolo::test {
namespace {

class Generator : public RandomPencil {
 public:
  Generator(int first, Odds kind) : random_(first), harsh_(kind == Odds::harsh) {
    const int finite = chance(0.2) ? between(1, 8) : between(9, chance(0.15) ? 260 : 90);
    plantSpectrum(finite);
    buildPencil();
    chooseInterval();
    for (const char* option : {"-eps_zolo_solver mumps ", "-eps_zolo_extraction filter ",
                               "-eps_zolo_order 2 ", "-eps_zolo_block_size 3 "}) {
      if (hardship(0.12)) options += option;
    }
    if (chance(0.3)) options += format("-eps_zolo_partitions %d ", Comm(PETSC_COMM_WORLD).size());
    if (harsh_) chooseUnusualSettings();
  }

 private:
  bool chance(double probability) { return uniform(0, 1) < probability; }
  bool hardship(double probability) { return chance(harsh_ ? std::sqrt(probability) : probability); }
  int between(int low, int high) { return low + static_cast<int>(random_() % (high - low + 1)); }
  double uniform(double low, double high) {
    return low + (high - low) * (static_cast<double>(random_()) * 0x1p-32);
  }

  /// All within [-1,1].
  void plantSpectrum(int count) {
    const bool graded = hardship(0.2);
    while (sizeOf(spectrum) < count) {
      const double value = chance(0.03) ? 0 : graded ? std::pow(10.0, uniform(-7, 0)) : uniform(-1, 1);
      const int copies = std::min(chance(0.08) ? between(2, 40) : 1, count - sizeOf(spectrum));
      const double spacing = chance(0.5) ? 0 : std::pow(10.0, uniform(-10.5, -5));
      for (int k = 0; k < copies; ++k) spectrum.push_back(value + k * spacing);
    }
    std::sort(spectrum.begin(), spectrum.end());
  }

  /// M becomes T^H M T, for the 2 by 2 matrix t on rows i and j.
  static void transform(View<Complex> m, int i, int j, const std::array<Complex, 4>& t) {
    for (int k = 0; k < m.rows; ++k) {
      std::tie(m(k, i), m(k, j)) =
          std::pair(m(k, i) * t[0] + m(k, j) * t[2], m(k, i) * t[1] + m(k, j) * t[3]);
    }
    for (int k = 0; k < m.rows; ++k) {
      std::tie(m(i, k), m(j, k)) = std::pair(std::conj(t[0]) * m(i, k) + std::conj(t[2]) * m(j, k),
                                             std::conj(t[1]) * m(i, k) + std::conj(t[3]) * m(j, k));
    }
  }

  static Sparse hermitianPart(View<Complex> m) {
    Sparse result{m.rows};
    for (int j = 0; j < m.rows; ++j) {
      for (int i = j; i < m.rows; ++i) {
        if (m(i, j) != 0.0) result.couple(i, j, i == j ? m(i, j) / 2.0 : m(i, j));
      }
    }
    return result;
  }

  /// Sparse, well-conditioned congruences hide a diagonal pencil.
  void buildPencil() {
    const bool generalized = hardship(0.6), complex = chance(0.6) && isComplex<Scalar>;
    const int massless = generalized && hardship(0.3) ? between(1, 20) : 0;
    const int constraints = harsh_ && generalized && chance(0.3) ? between(1, 6) : 0;
    const int massive = sizeOf(spectrum) + constraints, n = massive + constraints + massless;
    const bool hideNullSpace = chance(0.5);
    // Each Lagrange multiplier fixes one further unknown that has mass.
    Sparse constrained = blockDiagonal(diagonal(spectrum), identity(2 * constraints, 0));
    for (int k = massive - constraints; k < massive; ++k) {
      constrained.add(k, k, uniform(-1, 1));
      constrained.couple(k, k + constraints, 1);
    }
    const Matrix<Complex> stiffness =
        blockDiagonal(constrained, identity(massless, chance(0.5) ? 1 : -1)).dense();
    const Matrix<Complex> mass = blockDiagonal(identity(massive), identity(n - massive, 0)).dense();
    for (int step = between(0, 3 * n); step > 0 && n > 1; --step) {
      const int first = between(0, n - 1), second = (first + between(1, n - 1)) % n;
      const int i = std::min(first, second), j = std::max(first, second);
      const double angle = uniform(0, 6.3), c = std::cos(angle), shear = generalized ? uniform(-0.3, 0.3) : 0;
      const Complex s = std::sin(angle) * std::polar(1.0, complex ? uniform(0, 6.3) : 0);
      std::array<Complex, 4> t{c, s + shear * c, -std::conj(s), c - shear * std::conj(s)};
      if (j >= massive && i < massive && !hideNullSpace) t = {1, 0, 0.5 * s, 1};  // keeps B's zero rows
      transform(stiffness, i, j, t);
      transform(mass, i, j, t);
    }
    model = {hermitianPart(stiffness), generalized ? std::optional(hermitianPart(mass)) : std::nullopt};
    if (massive == n) byLapack = denseSpectrum(model);

    unit = chance(0.3) ? std::pow(10.0, uniform(-19, 12)) : 1;
    model.a = unit * model.a;
    if (!generalized || chance(harsh_ ? 0.3 : 0.6)) return;
    std::vector<double> units(n);
    const double overall = uniform(-6, 6), spread = uniform(0, 4);
    for (double& entry : units) entry = std::pow(10.0, overall + uniform(-spread, spread));
    model = {inUnits(model.a, units), inUnits(*model.b, units)};
  }

  /// On an eigenvalue, between two, or beyond them all.
  double endNear(int index, int side) {
    const int outer = index + side;
    if (hardship(0.3)) return spectrum[index];
    if (outer >= 0 && outer < sizeOf(spectrum))
      return spectrum[index] + uniform(0.1, 0.9) * (spectrum[outer] - spectrum[index]);
    return side * (chance(0.3) ? infinity : std::pow(10.0, uniform(0.1, chance(0.5) ? 1 : 20)));
  }

  void chooseInterval() {
    const int last = sizeOf(spectrum) - 1, low = chance(0.2) ? 0 : between(0, last);
    a = endNear(low, -1);
    b = std::max(endNear(chance(0.2) ? last : between(low, last), 1), a + 1e-11);
  }

  void chooseUnusualSettings() {
    tolerance = std::pow(10.0, -between(6, 15));
    options += format("-eps_tol %g ", tolerance);
    if (chance(0.1)) options += directSolvers().back();
    if (chance(0.1)) options += "-eps_zolo_check 0 ";
    if (chance(0.1)) options += format("-eps_ncv %d ", between(20, 200));
    if (chance(0.2)) options += chance(0.5) ? "-eps_conv_abs " : "-eps_conv_norm ";
    if (chance(0.1)) {
      std::array<double, 4> gaps{};
      for (double& end : gaps) end = unit * uniform(-1, 1);
      std::sort(gaps.begin(), gaps.end());
      options += format("-eps_zolo_gaps %.9g,%.9g,%.9g,%.9g ", gaps[0], gaps[1], gaps[2], gaps[3]);
    }
    if (chance(0.25)) startingError = std::pow(10.0, uniform(-16, -2));
  }

  std::mt19937 random_;
  bool harsh_;
};

}  // namespace

RandomPencil randomPencil(int seed, Odds odds) {
  Generator generator(seed, odds);
  generator.seed = seed;
  generator.odds = odds;
  return std::move(static_cast<RandomPencil&>(generator));
}

RandomPencil successorOf(const RandomPencil& sample) {
  constexpr int stride = 30000001;  // beyond the seeds that any run counts through
  return randomPencil((sample.seed + stride) % (1 << 30), sample.odds);
}

RandomPencil withDefiniteMass(RandomPencil sample) {
  while (!sample.byLapack) sample = successorOf(sample);
  return sample;
}

Range seedsToRun(int usualTrials) {
  const int ranks = Comm(PETSC_COMM_WORLD).size();
#ifdef __SANITIZE_ADDRESS__
  const bool slow = true;
#else
  const bool slow = ranks > 1;
#endif
  PetscInt trials = slow ? usualTrials / 4 : usualTrials, first = PetscInt{1000} * ranks;
  call(PetscOptionsGetInt(nullptr, nullptr, "-trials", &trials, nullptr));
  call(PetscOptionsGetInt(nullptr, nullptr, "-first_seed", &first, nullptr));
  return {static_cast<int>(first), static_cast<int>(first + trials)};
}

void forSeeds(Odds odds, int usualTrials, const std::function<void(const RandomPencil&)>& examine) {
  const Range seeds = seedsToRun(usualTrials);
  for (int seed = seeds.begin; seed < seeds.end; ++seed) {
    const RandomPencil sample = randomPencil(seed, odds);
    SCOPED_TRACE(format("seed %d: n = %d, %d finite, [%.17g, %.17g] %s", seed, sample.model.a.size,
                        sizeOf(sample.spectrum), sample.a, sample.b, sample.options.c_str()));
    inform(format("seed %d", seed));
    examine(sample);
  }
}

}  // namespace zolo::test
