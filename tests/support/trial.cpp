#include "support/trial.h"

#include <cstdio>

#include "cli/answer.h"
#include "eps/context.h"
#include "pencil/conversion.h"
#include "petsc/tall.h"

namespace zolo::test {
namespace {

PetscErrorCode keepMessage(MPI_Comm /*comm*/, int /*line*/, const char* /*function*/, const char* /*file*/,
                           PetscErrorCode code, PetscErrorType type, const char* message, void* kept) {
  if (type == PETSC_ERROR_INITIAL) *static_cast<std::string*>(kept) = message;
  return code;
}

double normOf(Mat matrix) {
  if (matrix == nullptr) return 1;
  OwnedMat aij;
  PetscReal norm = 0;
  if (!hasEntries(matrix)) {
    Mat entries = nullptr;  // a test may attach those of a shell
    call(PetscObjectQuery(asObject(matrix), "entries", reinterpret_cast<PetscObject*>(&entries)));
    return entries == nullptr ? 0 : normOf(entries);
  }
  aij = asAij(matrix);
  call(MatNorm(aij, NORM_INFINITY, &norm));
  return norm;
}

double largestMagnitude(const std::vector<double>& values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  return largest;
}

}  // namespace

OwnedOptions parseOptions(const std::string& text) {
  OwnedOptions options;
  call(PetscOptionsCreate(options.out()));
  call(PetscOptionsInsertString(options, text.c_str()));
  return options;
}

std::vector<std::string> directSolvers() {
  std::vector<std::string> options{"-eps_zolo_solver supernodal "};
  if (ZOLO_HAVE_MUMPS != 0) options.emplace_back("-eps_zolo_solver mumps ");
  if (ZOLO_HAVE_SUPERLU_DIST != 0) options.emplace_back("-eps_zolo_solver superlu_dist ");
  return options;
}

std::string errorOf(const std::function<PetscErrorCode()>& action) {
  std::string message = "an error without a message";
  call(PetscPushErrorHandler(keepMessage, &message));
  const PetscErrorCode code = action();
  call(PetscPopErrorHandler());
  return code == success ? "" : message;
}

Trial::Trial(const std::string& options) : options_(parseOptions(options)) {
  call(EPSCreate(PETSC_COMM_WORLD, eps_.out()));
  call(PetscObjectSetOptions(asObject(eps()), options_));
  call(EPSSetType(eps_, EPSZOLO));
  call(EPSSetTolerances(eps_, 1e-10, PETSC_DEFAULT));
  PetscInt threads = 0;
  call(PetscOptionsGetInt(nullptr, nullptr, "-threads", &threads, nullptr));
  call(EPSZoloSetThreads(eps_, threads));
}

Trial::Trial(const Model& model, double a, double b, const std::string& options) : Trial(options) {
  setPencil(model);
  call(EPSSetInterval(eps_, a, b));
  call(EPSSetFromOptions(eps_));
}

void Trial::setPencil(OwnedMat a, OwnedMat b) {
  a_ = std::move(a);
  b_ = std::move(b);
  call(EPSSetOperators(eps_, a_, b_));
  call(EPSSetProblemType(eps_, b_ ? EPS_GHEP : EPS_HEP));
}

void Trial::setPencil(const Model& model) {
  setPencil(assemble(model.a), model.b ? assemble(*model.b) : OwnedMat());
}

Trial Trial::asking(const Model& model, const std::string& options) {
  Trial trial(options);
  trial.setPencil(model);
  call(EPSSetFromOptions(trial.eps()));
  return trial;
}

const Report& Trial::report() const { return TypeState<EpsContext, EPS>::require(eps_).report().value(); }

std::vector<OperatorKind> Trial::operators() const {
  std::vector<OperatorKind> kinds;
  for (const Stage& stage : report().route) kinds.push_back(stage.op);
  return kinds;
}

int Trial::factorizations() const {
  return static_cast<int>(report().work.factorizations) + report().work.counts;
}

void Trial::setSpace(PetscErrorCode (*set)(EPS, PetscInt, Vec*), Block vectors) const {
  std::vector<OwnedVec> owned(vectors.cols);
  for (int j = 0; j < vectors.cols; ++j) {
    call(MatCreateVecs(a_, owned[j].out(), nullptr));
    copy(vectors.columns(j, 1), Entries(owned[j], Entries::Access::write).block());
  }
  call(set(eps_, vectors.cols, std::vector<Vec>(owned.begin(), owned.end()).data()));
}

std::string Trial::attempt() const {
  return errorOf([&] { return EPSSolve(eps_); });
}

std::vector<double> Trial::values() const { return cli::eigenvaluesOf(eps_); }

Dense Trial::vectors() const {
  OwnedVec x;
  call(MatCreateVecs(a_, x.out(), nullptr));
  Dense result = Layout::rowsOf(a_).allocate(sizeOf(values()));
  for (int j = 0; j < result.cols; ++j) {
    call(EPSGetEigenvector(eps_, j, x, nullptr));
    copy(Entries(x, Entries::Access::read).block(), result.columns(j, 1));
  }
  return result;
}

EPSConvergedReason Trial::reason() const {
  EPSConvergedReason result = EPS_CONVERGED_ITERATING;
  call(EPSGetConvergedReason(eps_, &result));
  return result;
}

int Trial::solves() const {
  PetscInt count = 0;
  call(EPSZoloGetStatistics(eps_, nullptr, nullptr, &count));
  return static_cast<int>(count);
}

std::string Trial::view() const {
  char* text = nullptr;
  std::size_t size = 0;
  std::FILE* stream = open_memstream(&text, &size);
  {
    Handle<PetscViewer, PetscViewerDestroy> viewer;
    call(PetscViewerASCIIOpenWithFILE(PETSC_COMM_WORLD, stream, viewer.out()));
    call(EPSView(eps_, viewer));
  }
  (void)std::fclose(stream);
  std::vector<char> shared(text, text + size);
  std::free(text);
  Comm(PETSC_COMM_WORLD).broadcast(shared);
  return {shared.begin(), shared.end()};
}

void Trial::expectSoundPairs() const {
  const Comm comm = PETSC_COMM_WORLD;
  const std::vector<double> lambda = values();
  const Dense x = vectors(), residual(x.rows, x.cols), bx = Dense::copyOf(x);
  multiply(a_, x, residual);
  if (b_) multiply(b_, x, bx);
  for (int j = 0; j < x.cols; ++j) addScaled(-lambda[j], bx.columns(j, 1), residual.columns(j, 1));
  const std::vector<double> r = columnNorms(comm, residual), normX = columnNorms(comm, x),
                            normBx = columnNorms(comm, bx);
  PetscReal tol = 0;
  call(EPSGetTolerances(eps_, &tol, nullptr));
  const double normA = normOf(a_), normB = normOf(b_), largest = largestMagnitude(lambda);
  double excess = 0;
  for (int j = 0; j < x.cols; ++j) {
    const double bound =
        std::max(1.01 * tol * largest * normBx[j], 1e-14 * (normA + std::abs(lambda[j]) * normB) * normX[j]);
    if (!(r[j] <= excess * bound)) excess = r[j] / bound;
  }
  EXPECT_LE(excess, 1) << "a residual is too large";
  const Dense gram = innerProducts(comm, x, bx);
  EPSProblemType type{};
  call(EPSGetProblemType(eps_, &type));
  if (type != EPS_HEP && type != EPS_GHEP) {
    // The vectors then have length 1, and x^H B x may have either sign.
    std::vector<double> masses(x.cols);
    for (int j = 0; j < x.cols; ++j) {
      EXPECT_NEAR(normX[j], 1, 1e-12);
      masses[j] = std::sqrt(std::abs(gram(j, j)));
    }
    for (int j = 0; j < x.cols; ++j) {
      for (int i = 0; i < x.cols; ++i) gram(i, j) = std::abs(gram(i, j)) / (masses[i] * masses[j]);
    }
  }
  double skew = 0;
  for (int j = 0; j < x.cols; ++j) {
    for (int i = 0; i < x.cols; ++i) skew = std::max(skew, std::abs(gram(i, j) - (i == j ? 1.0 : 0.0)));
  }
  EXPECT_LE(skew, 1e-9) << "the vectors are not B-orthonormal";
}

void Trial::expectSolves(const std::vector<double>& expected) const {
  ASSERT_EQ(attempt(), "");
  EXPECT_EQ(reason(), EPS_CONVERGED_TOL);
  const std::vector<double> found = values();
  ASSERT_EQ(found.size(), expected.size());
  double worst = 0;
  for (int i = 0; i < sizeOf(found); ++i) worst = std::max(worst, std::abs(found[i] - expected[i]));
  const double largest = largestMagnitude(expected);
  EXPECT_LE(worst, largest > 0 ? 1e-9 * largest : 1e-13) << "an eigenvalue is wrong";
  expectSoundPairs();
}

double advisedMegabytes(const std::string& refusal) {
  const std::string lead = "allow ";
  EXPECT_CONTAINS(refusal, lead);
  return std::stod(refusal.substr(refusal.rfind(lead) + lead.size()));
}

OwnedMat opaque(const Sparse& matrix) {
  const auto stored = std::make_shared<OwnedMat>(assemble(matrix));
  return createShell(Layout::rowsOf(*stored),
                     [stored](Operand operand, Block y) { multiply(*stored, operand.x, y); });
}

void expectInterval(const Model& model, const std::vector<double>& spectrum, double a, double b,
                    const std::string& options) {
  SCOPED_TRACE(format("[%g, %g] %s", a, b, options.c_str()));
  Trial(model, a, b, options).expectSolves(within(spectrum, a, b));
}

}  // namespace zolo::test
