// Random models and requests, against eigenvalues in extended precision.
#include <fstream>
#include <iostream>

#include "oracle/families.h"
#include "oracle/verdict.h"
#include "petsc/events.h"
#include "support/trial.h"

namespace zolo::test {
namespace {

struct Sample {
  Problem problem;
  Question question;
};

/// Draws until the model has a request whose answer does not hang on rounding.
Sample drawSample(Family family, int seed) {
  constexpr int mostModels = 100, questionsPerModel = 8;
  Dice dice(seed);
  for (int models = 0; models < mostModels; ++models) {
    const Problem problem = family(dice);
    ExactSpectrum spectrum(problem);
    if (!spectrum.isDefinite() || spectrum.size() == 0) continue;
    for (int questions = 0; questions < questionsPerModel; ++questions) {
      if (const auto question = drawQuestion(dice, problem, spectrum)) return {problem, *question};
    }
  }
  throw std::runtime_error(format("Seed %d leads to no well-posed request", seed));
}

Model withUnusedRows(const Problem& problem) {
  Model model = problem.model;
  model.a.size += problem.unusedRows;
  if (model.b) model.b->size = model.a.size;
  return model;
}

void setOperators(Trial& trial, const Problem& problem) {
  const Model model = withUnusedRows(problem);
  const auto matrixOf = [](const Sparse& matrix, bool shell) {
    return shell ? opaque(matrix) : assemble(matrix);
  };
  OwnedMat a = matrixOf(model.a, problem.shellA);
  trial.setPencil(std::move(a), model.b ? matrixOf(*model.b, problem.shellB) : OwnedMat());
  call(EPSSetFromOptions(trial.eps()));
  if (problem.deflation.empty()) return;
  const Range mine = Layout::rowsOf(trial.matrixA()).mine();
  const Dense space(mine.size(), sizeOf(problem.deflation));
  for (int j = 0; j < space.cols; ++j) {
    for (int i = 0; i < space.rows; ++i) space(i, j) = narrowTo<Scalar>(problem.deflation[j][mine.begin + i]);
  }
  trial.setSpace(EPSSetDeflationSpace, space);
}

Outcome ask(const Sample& sample) {
  const Question& question = sample.question;
  Trial trial(question.options);
  setOperators(trial, sample.problem);
  if (question.call == Call::solve) {
    const std::string error = trial.attempt();
    if (!error.empty()) return {error};
    const EPSConvergedReason reason = trial.reason();
    return {reason == EPS_CONVERGED_TOL ? "" : EPSConvergedReasons[reason], trial.values()};
  }
  const std::vector<double>& points = question.points;
  std::vector<PetscInt> counts(question.counts.size(), -1);
  const std::string error = errorOf([&] {
    return question.call == Call::count
               ? EPSZoloCount(trial.eps(), points[0], points[1], counts.data())
               : EPSZoloCountBelow(trial.eps(), sizeOf(points), points.data(), counts.data());
  });
  return {error, {}, {counts.begin(), counts.end()}};
}

std::string requestOf(const Question& question) {
  if (question.call == Call::solve) return question.options;
  if (question.call == Call::count) return "-count " + question.options;
  std::string text = "EPSZoloCountBelow() at";
  for (const double point : question.points) text += format(" %.17g", point);
  return text + question.options;
}

/// Writes a Matrix Market file, and returns its name.
std::string save(const Sparse& matrix, int columns, const std::string& name) {
  std::ofstream file(name);
  file << "%%MatrixMarket matrix coordinate " << (isComplex<Scalar> ? "complex" : "real") << " general\n"
       << matrix.size << ' ' << columns << ' ' << matrix.entries.size() << '\n';
  for (const auto& [at, value] : matrix.entries) {
    file << format("%d %d %.17g", at.first + 1, at.second + 1, value.real())
         << (isComplex<Scalar> ? format(" %.17g\n", value.imag()) : "\n");
  }
  EXPECT_TRUE(file.flush().good()) << name << " cannot be written";
  return name;
}

/// With -save_to FOLDER, writes the sample's matrices there, and prints the command that asks the same.
void saveOnRequest(const Sample& sample, int seed) {
  std::array<char, PETSC_MAX_PATH_LEN> folder{};
  call(PetscOptionsGetString(nullptr, nullptr, "-save_to", folder.data(), folder.size(), nullptr));
  if (folder[0] == '\0' || Comm(PETSC_COMM_WORLD).rank() != 0) return;
  const std::string stem =
      format("%s/%s-%d-", folder.data(), testing::UnitTest::GetInstance()->current_test_info()->name(), seed);
  const Model model = withUnusedRows(sample.problem);
  const int size = model.a.size;
  std::string command = "zolo-eigs " + save(model.a, size, stem + "A.mtx");
  if (model.b) command += " " + save(*model.b, size, stem + "B.mtx");
  command += " -eps_tol 1e-10 " + requestOf(sample.question) + "  # " + sample.problem.description;
  const std::vector<Column>& deflation = sample.problem.deflation;
  Sparse space{size};
  for (int j = 0; j < sizeOf(deflation); ++j) {
    for (int i = 0; i < size; ++i) space.add(i, j, deflation[j][i]);
  }
  if (!deflation.empty()) command += ", in " + save(space, sizeOf(deflation), stem + "deflation.mtx");
  std::cout << command << '\n' << std::flush;
}

void expectExactAnswers(Family family, int usualTrials = 8) {
  const Range seeds = seedsToRun(usualTrials);
  for (int seed = seeds.begin; seed < seeds.end; ++seed) {
    inform(format("seed %d", seed));
    const Sample sample = drawSample(family, seed);
    saveOnRequest(sample, seed);
    const std::string fault = faultOf(sample.question, ask(sample));
    EXPECT_TRUE(fault.empty()) << "seed " << seed << ": n = " << sample.problem.model.a.size << ", "
                               << sample.problem.description << "; " << requestOf(sample.question) << "\n"
                               << fault;
  }
}

TEST(Oracle, Frames) { expectExactAnswers(vibratingFrame); }
TEST(Oracle, Plates) { expectExactAnswers(vibratingPlate); }
TEST(Oracle, InvertedPencils) { expectExactAnswers(invertedPencil); }
TEST(Oracle, Buckling) { expectExactAnswers(bucklingStructure); }
TEST(Oracle, Preloads) { expectExactAnswers(preloadedStructure); }
TEST(Oracle, MixedForms) { expectExactAnswers(mixedForm); }
TEST(Oracle, Graphs) { expectExactAnswers(weightedGraph); }
TEST(Oracle, ComplexPencils) { expectExactAnswers(complexPencil); }
TEST(Oracle, DeflationSpaces) { expectExactAnswers(deflatedPencil); }
TEST(Oracle, Shells) { expectExactAnswers(shellPencil, 4); }

}  // namespace
}  // namespace zolo::test
