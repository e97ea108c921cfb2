#include "cli/worker.h"

#include <cstdlib>
#include <filesystem>
#include <system_error>

#include <csignal>
#include "cli/load.h"
#include "cli/solve.h"
#include "petsc/shell.h"
#include "slepcepszolo.h"

namespace zolo::cli {
namespace {

using Numbers = std::vector<double>;

void reply(const Channel& channel, const std::string& word, const std::string& text = "",
           const Numbers& numbers = {}) {
  channel.write(word);
  channel.write(text);
  channel.write(numbers);
}

void writeBlock(const Channel& channel, Block block) {
  channel.announce(sizeof(Scalar) * block.rows * block.cols);
  for (int j = 0; j < block.cols; ++j) channel.writeBytes(&block(0, j), sizeof(Scalar) * block.rows);
}

/// Of A (0), B (1) or their shifted inverse (2), whose products Python makes.
OwnedMat remoteOperator(const Channel& channel, int size, int index) {
  return createShell(Layout(PETSC_COMM_WORLD, size), [&channel, index](Operand operand, Block y) {
    if (y.cols == 0) return;
    reply(channel, "multiply", "", {static_cast<double>(index)});
    writeBlock(channel, operand.x);
    std::uint64_t bytes = 0;
    channel.readBytes(&bytes, sizeof bytes);
    for (int j = 0; j < y.cols; ++j) channel.readBytes(&y(0, j), sizeof(Scalar) * y.rows);
  });
}

/// A pencil, with the EPS that keeps what its solves have learnt.
class HeldPencil {
 public:
  /// The last answer becomes the start of the next solve.
  void replace(std::vector<LoadedMatrix> matrices) {
    if (std::exchange(solved_, false)) start_ = eigenvectors();
    const bool general = matrices.size() > 1;
    call(EPSSetOperators(eps_, matrices[0].matrix, general ? matrices[1].matrix.get() : nullptr));
    call(EPSSetProblemType(eps_, general ? EPS_GHEP : EPS_HEP));
    matrices_ = std::move(matrices);
  }

  /// The numbers are the count, the target, the two ends of the region, the tolerance, the most passes,
  /// whether vectors are wanted, whether the dense operator is, and the shift of Python's inverse or NaN.
  /// For pairs by number, the target is the first number. `given` is a vector to start from, or empty.
  void solve(const Channel& channel, const std::string& order, const Numbers& numbers,
             std::vector<Scalar> given) {
    ask(order, numbers);
    if (!std::isnan(numbers[8]))
      call(EPSZoloSetInverse(eps_, numbers[8],
                             remoteOperator(channel, Layout::rowsOf(matrices_[0].matrix).total(), 2)));
    if (std::pair(order, numbers[0]) != lastRequest_) start_.clear();
    if (!given.empty() && start_.empty())
      copy(asColumn(given), Entries(start_.emplace_back(createVector()), Entries::Access::write).block());
    const std::vector<Vec> start(start_.begin(), start_.end());
    if (!start.empty()) call(EPSSetInitialSpace(eps_, sizeOf(start), const_cast<Vec*>(start.data())));
    start_.clear();
    lastRequest_ = {order, numbers[0]};
    const auto setUpWith = [&](EPSZoloOperator op) {
      call(EPSZoloSetOperator(eps_, op));
      return EPSSetUp(eps_);
    };
    allowingBuckling(eps_, [&] {
      // The dense operator refuses some pencils that the others serve, such as those with a singular B.
      const PetscErrorCode code = numbers[7] != 0 ? setUpWith(EPS_ZOLO_OPERATOR_DENSE) : PETSC_ERR_SUP;
      return code == PETSC_ERR_SUP ? setUpWith(EPS_ZOLO_OPERATOR_AUTO) : code;
    });
    call(EPSSolve(eps_));
    solved_ = true;
  }

  /// The numbers are the eigenvalues, and then their rounding.
  void sendPairs(const Channel& channel, bool withVectors) const {
    EPSConvergedReason reason = EPS_CONVERGED_ITERATING;
    PetscBool certified = PETSC_FALSE;
    PetscInt wanted = 0;
    call(EPSGetConvergedReason(eps_, &reason));
    call(EPSZoloGetCertified(eps_, &certified));
    call(EPSGetDimensions(eps_, &wanted, nullptr, nullptr));
    Numbers values = eigenvaluesOf(eps_);
    const int found = sizeOf(values);
    call(EPSZoloGetRounding(eps_, &values.emplace_back(), nullptr));
    const OwnedVec vector = createVector();
    if (reason == EPS_CONVERGED_TOL) {
      reply(channel, certified ? "done" : "uncertified", nullSpaceWarning(eps_), values);
    } else {
      reply(channel, "incomplete",
            format("found %d of %d eigenvalues (%s)", found, static_cast<int>(wanted),
                   EPSConvergedReasons[reason]),
            values);
    }
    const int count = withVectors || reason != EPS_CONVERGED_TOL ? found : 0;
    const std::size_t bytes = sizeof(Scalar) * Entries(vector, Entries::Access::read).block().rows;
    channel.announce(bytes * count);
    for (int j = 0; j < count; ++j) {
      call(EPSGetEigenvector(eps_, j, vector, nullptr));
      channel.writeBytes(Entries(vector, Entries::Access::read).block().data, bytes);
    }
  }

  Numbers count(double a, double b) {
    PetscInt count = 0;
    allowingBuckling(eps_, [&] { return EPSZoloCount(eps_, a, b, &count); });
    return {static_cast<double>(count)};
  }

  Numbers below(const Numbers& points) {
    std::vector<PetscInt> counts(points.size());
    allowingBuckling(eps_,
                     [&] { return EPSZoloCountBelow(eps_, sizeOf(points), points.data(), counts.data()); });
    return {counts.begin(), counts.end()};
  }

  Numbers firstIndex() {
    PetscInt index = 0;
    call(EPSZoloGetFirstIndex(eps_, &index));
    return {static_cast<double>(index)};
  }

  OwnedMat projector(double a, double b, double tolerance) {
    if (solved_) start_ = eigenvectors();
    ask("all", {0, 0, a, b, tolerance, 0});
    OwnedMat result;
    allowingBuckling(eps_, [&] { return EPSZoloCreateProjector(eps_, result.out()); });
    return result;
  }

  [[nodiscard]] std::string warning() const { return nullSpaceWarning(eps_); }

 private:
  void ask(const std::string& order, const Numbers& numbers) {
    static const std::map<std::string, EPSWhich> orders{{"all", EPS_ALL},
                                                        {"numbered", EPS_SMALLEST_REAL},
                                                        {"smallest", EPS_SMALLEST_REAL},
                                                        {"largest", EPS_LARGEST_REAL},
                                                        {"nearest", EPS_TARGET_MAGNITUDE},
                                                        {"magnitude", EPS_LARGEST_MAGNITUDE}};
    solved_ = false;
    call(EPSZoloSetInverse(eps_, 0, nullptr));
    const auto first = static_cast<PetscInt>(order == "numbered" ? numbers[1] : 0);
    call(EPSZoloSetIndices(eps_, first, first > 0 ? first + static_cast<PetscInt>(numbers[0]) - 1 : 0));
    const bool all = order == "all";
    const double a = std::max(numbers[2], PETSC_MIN_REAL), b = std::min(numbers[3], PETSC_MAX_REAL);
    const bool bounded = !all && (std::isfinite(numbers[2]) || std::isfinite(numbers[3]));
    RG region = nullptr;
    call(EPSGetRG(eps_, &region));
    call(RGSetType(region, RGINTERVAL));
    call(RGIntervalSetEndpoints(region, bounded ? a : PETSC_MIN_REAL, bounded ? b : PETSC_MAX_REAL,
                                isComplex<Scalar> || !bounded ? PETSC_MIN_REAL : 0,
                                isComplex<Scalar> || !bounded ? PETSC_MAX_REAL : 0));
    if (all) call(EPSSetInterval(eps_, a, b));
    call(EPSSetWhichEigenpairs(eps_, orders.at(order)));
    call(EPSSetTarget(eps_, numbers[1]));
    call(EPSSetDimensions(eps_, std::max(static_cast<int>(numbers[0]), 1), PETSC_DECIDE, PETSC_DECIDE));
    call(EPSSetTolerances(eps_, numbers[4], numbers[5] > 0 ? static_cast<int>(numbers[5]) : automaticLimit));
  }

  [[nodiscard]] OwnedVec createVector() const {
    OwnedVec vector;
    call(MatCreateVecs(matrices_[0].matrix, vector.out(), nullptr));
    return vector;
  }

  [[nodiscard]] std::vector<OwnedVec> eigenvectors() const {
    std::vector<OwnedVec> vectors(eigenvaluesOf(eps_).size());
    for (int j = 0; j < sizeOf(vectors); ++j) {
      vectors[j] = createVector();
      call(EPSGetEigenvector(eps_, j, vectors[j], nullptr));
    }
    return vectors;
  }

  std::vector<LoadedMatrix> matrices_;  ///< outlive the EPS, which borrows their arrays
  OwnedEPS eps_ = createEps();
  std::vector<OwnedVec> start_;
  std::pair<std::string, double> lastRequest_;
  bool solved_ = false;
};

class Worker {
 public:
  explicit Worker(const Channel& channel) : channel_(channel) {}

  /// Reads the whole request before anything that can be refused, so that the two sides stay in step.
  void answerRequest() {
    const std::string word = channel_.readText(), text = channel_.readText();
    Numbers numbers = channel_.read<double>();
    const double name = numbers.front();
    numbers.erase(numbers.begin());
    if (word == "drop") return drop(name);
    if (word == "load") return load(name, static_cast<int>(numbers[0]), static_cast<int>(numbers[1]));
    if (word == "apply") return apply(projectors_.at(name), channel_.read<Scalar>());
    std::vector<Scalar> start = word == "solve" ? channel_.read<Scalar>() : std::vector<Scalar>();
    answer([&] {
      HeldPencil& pencil = pencils_.at(name);
      if (word == "solve") {
        pencil.solve(channel_, text, numbers, std::move(start));
        return pencil.sendPairs(channel_, numbers[6] != 0);
      }
      if (word == "projector") projectors_[numbers[0]] = pencil.projector(numbers[1], numbers[2], numbers[3]);
      const Numbers counts = word == "count"   ? pencil.count(numbers[0], numbers[1])
                             : word == "below" ? pencil.below(numbers)
                             : word == "first" ? pencil.firstIndex()
                                               : Numbers();
      reply(channel_, "done", pencil.warning(), counts);
      writeBlock(channel_, {});
    });
  }

 private:
  void answer(const std::function<void()>& work) {
    if (const std::optional<std::string> failure = failureOf(work)) {
      reply(channel_, "failed", *failure);
      writeBlock(channel_, {});
    }
  }

  void drop(double name) {
    pencils_.erase(name);
    projectors_.erase(name);
    returnFreedMemory();
  }

  void load(double name, int size, int count) {
    std::vector<formats::SparseMatrix> given(count);
    for (formats::SparseMatrix& rows : given) {
      rows.starts = channel_.read<int>();
      rows.columns = channel_.read<int>();
      rows.values = channel_.read<double>();
    }
    answer([&] {
      std::vector<LoadedMatrix> matrices(count);
      for (int k = 0; k < count; ++k) {
        if (given[k].starts.empty()) matrices[k].matrix = remoteOperator(channel_, size, k);
        if (!given[k].starts.empty()) matrices[k] = toPetsc(PETSC_COMM_WORLD, std::move(given[k]));
      }
      pencils_[name].replace(std::move(matrices));
      reply(channel_, "done");
      writeBlock(channel_, {});
    });
  }

  void apply(Mat projector, std::vector<Scalar> entries) {
    answer([&] {
      const Layout layout = Layout::rowsOf(projector);
      const int rows = layout.total();
      const Dense y = layout.allocate(static_cast<int>(entries.size() / rows));
      multiplyByPetsc(projector, {entries.data(), rows, y.cols, rows}, y);
      reply(channel_, "done");
      writeBlock(channel_, y);
    });
  }

  const Channel& channel_;
  std::map<double, HeldPencil> pencils_;
  std::map<double, OwnedMat> projectors_;
};

/// MPI gets a temporary folder that goes at once, so that no way of ending the worker leaves files.
void startSlepc() {
  std::string folder = std::filesystem::temp_directory_path() / "zolo-XXXXXX";
  if (mkdtemp(folder.data()) == nullptr) throw std::system_error(errno, std::generic_category(), folder);
  setenv("TMPDIR", folder.c_str(), 1);
  static std::array<std::string, 3> words{"zolo-eigs", "-skip_petscrc", "-no_signal_handler"};
  static std::array<char*, 4> pointers{words[0].data(), words[1].data(), words[2].data()};
  int count = sizeOf(words);
  char** options = pointers.data();
  const PetscErrorCode code = SlepcInitialize(&count, &options, nullptr, nullptr);
  std::filesystem::remove_all(folder);
  call(code);
}

}  // namespace

void serve(const Channel& channel) {
  startSlepc();
  (void)std::signal(SIGPIPE, SIG_IGN);  // a write after Python has gone then just fails
  channel.watch();
  channel.write(std::string(isComplex<Scalar> ? "complex128" : "float64"));
  for (Worker worker(channel);;) worker.answerRequest();
}

}  // namespace zolo::cli
