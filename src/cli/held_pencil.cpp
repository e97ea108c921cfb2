#include "cli/held_pencil.h"

#include "slepcepszolo.h"

namespace zolo::cli {
namespace {

std::string optionsOfProcess;

void insertOptions(const std::string& options) {
  if (options.empty() && optionsOfProcess.empty()) return;
  optionsOfProcess = options;
  call(PetscOptionsClear(nullptr));
  call(PetscOptionsInsertString(nullptr, options.c_str()));
}

/// Empty unless the solve has left some options unread.
std::string warningOfUnusedOptions() {
  PetscInt count = 0;
  char **names = nullptr, **values = nullptr;
  call(PetscOptionsLeftGet(nullptr, &count, &names, &values));
  std::string list;
  for (PetscInt k = 0; k < count; ++k) list += format("%s-%s", k > 0 ? ", " : "", names[k]);
  call(PetscOptionsLeftRestore(nullptr, &count, &names, &values));
  return list.empty() ? "" : "these options had no effect: " + list;
}

}  // namespace

void reply(const Channel& channel, const std::string& word, const std::string& text, const Numbers& numbers) {
  (void)std::fflush(stdout);  // Python shows what PETSc has printed
  channel.write(word);
  channel.write(text);
  channel.write(numbers);
}

void writeBlock(const Channel& channel, Block block) {
  channel.announce(sizeof(Scalar) * block.rows * block.cols);
  for (int j = 0; j < block.cols; ++j) channel.writeBytes(&block(0, j), sizeof(Scalar) * block.rows);
}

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

HeldPencil::HeldPencil(const Channel& channel, std::string options, bool progress)
    : channel_(channel), options_(std::move(options)) {
  insertOptions(options_);
  eps_ = createEps();
  if (!options_.empty()) call(EPSSetFromOptions(eps_));
  const auto send = [this](const std::string& text, double share) {
    reply(channel_, "progress", text, {share});
    writeBlock(channel_, {});
    channel_.flush();
  };
  progress_.emplace(eps_, progress ? send : Progress::Show(), true);
}

void HeldPencil::takeOptions() {
  if (optionsOfProcess == options_) return;
  insertOptions(options_);
  tracksOptions_ = false;  // PETSc has forgotten which of them the EPS has read
}

void HeldPencil::replace(std::vector<LoadedMatrix> matrices) {
  if (std::exchange(solved_, false)) start_ = eigenvectors();
  const bool general = matrices.size() > 1;
  call(EPSSetOperators(eps_, matrices[0].matrix, general ? matrices[1].matrix.get() : nullptr));
  call(EPSSetProblemType(eps_, general ? EPS_GHEP : EPS_HEP));
  matrices_ = std::move(matrices);
}

void HeldPencil::solve(const std::string& order, const Numbers& numbers, std::vector<Scalar> given) {
  ask(order, numbers);
  const int size = Layout::rowsOf(matrices_[0].matrix).total();
  if (!std::isnan(numbers[shift]))
    call(EPSZoloSetInverse(eps_, numbers[shift], remoteOperator(channel_, size, 2)));
  if (numbers[preconditioned] != 0) call(EPSZoloSetPreconditioner(eps_, remoteOperator(channel_, size, 3)));
  if (std::pair(order, numbers[wanted]) != lastRequest_) start_.clear();
  if (!given.empty() && start_.empty())
    copy(asColumn(given), Entries(start_.emplace_back(createVector()), Entries::Access::write).block());
  const std::vector<Vec> start(start_.begin(), start_.end());
  if (!start.empty()) call(EPSSetInitialSpace(eps_, sizeOf(start), const_cast<Vec*>(start.data())));
  start_.clear();
  lastRequest_ = {order, numbers[wanted]};
  const auto setUpWith = [&](EPSZoloOperator op) {
    call(EPSZoloSetOperator(eps_, op));
    return EPSSetUp(eps_);
  };
  const double begun = MPI_Wtime();
  progress_->startSolving();
  allowingBuckling(eps_, [&] {
    if (isGiven("-eps_zolo_operator")) return EPSSetUp(eps_);
    // The dense operator refuses some pencils that the others serve, such as those with a singular B.
    const PetscErrorCode code = numbers[small] != 0 ? setUpWith(EPS_ZOLO_OPERATOR_DENSE) : PETSC_ERR_SUP;
    return code == PETSC_ERR_SUP ? setUpWith(EPS_ZOLO_OPERATOR_AUTO) : code;
  });
  call(EPSSolve(eps_));
  progress_->stopSolving();
  solved_ = true;
  sendPairs(numbers[withVectors] != 0, MPI_Wtime() - begun);
}

/// The numbers are the eigenvalues, then their rounding, and then the seconds.
void HeldPencil::sendPairs(bool vectors, double seconds) {
  EPSConvergedReason reason = EPS_CONVERGED_ITERATING;
  PetscBool certified = PETSC_FALSE;
  PetscInt asked = 0;
  call(EPSGetConvergedReason(eps_, &reason));
  call(EPSZoloGetCertified(eps_, &certified));
  call(EPSGetDimensions(eps_, &asked, nullptr, nullptr));
  Numbers values = eigenvaluesOf(eps_);
  const int found = sizeOf(values);
  call(EPSZoloGetRounding(eps_, &values.emplace_back(), nullptr));
  values.push_back(seconds);
  const OwnedVec vector = createVector();
  if (reason == EPS_CONVERGED_TOL) {
    reply(channel_, certified ? "done" : "uncertified",
          warning() + "\n" + (std::exchange(tracksOptions_, false) ? warningOfUnusedOptions() : ""), values);
  } else {
    reply(channel_, "incomplete",
          format("found %d of %d eigenvalues (%s)", found, static_cast<int>(asked),
                 EPSConvergedReasons[reason]),
          values);
  }
  const int count = vectors || reason != EPS_CONVERGED_TOL ? found : 0;
  const std::size_t bytes = sizeof(Scalar) * Entries(vector, Entries::Access::read).block().rows;
  channel_.announce(bytes * count);
  for (int j = 0; j < count; ++j) {
    call(EPSGetEigenvector(eps_, j, vector, nullptr));
    const Entries entries(vector, Entries::Access::read);
    const Dense column = Dense::copyOf(entries.block());
    fixSign(column);
    channel_.writeBytes(column.data, bytes);
  }
}

std::pair<std::string, Numbers> HeldPencil::describe() const {
  Answer answer;
  answer.takeMethod(eps_);
  std::string text = answer.certified ? answer.certificate : "";
  for (const auto& [name, extraction] : answer.route)
    text += format("\n%s\t%s", name.c_str(), extraction.c_str());
  return {text, errorBoundsOf(eps_)};
}

Numbers HeldPencil::count(double a, double b) {
  PetscInt count = 0;
  allowingBuckling(eps_, [&] { return EPSZoloCount(eps_, a, b, &count); });
  return {static_cast<double>(count)};
}

Numbers HeldPencil::below(const Numbers& points) {
  std::vector<PetscInt> counts(points.size());
  allowingBuckling(eps_,
                   [&] { return EPSZoloCountBelow(eps_, sizeOf(points), points.data(), counts.data()); });
  return {counts.begin(), counts.end()};
}

Numbers HeldPencil::firstIndex() {
  PetscInt index = 0;
  call(EPSZoloGetFirstIndex(eps_, &index));
  return {static_cast<double>(index)};
}

OwnedMat HeldPencil::projector(double a, double b, double accuracy) {
  if (solved_) start_ = eigenvectors();
  ask("all", {0, 0, a, b, accuracy, 0});
  OwnedMat result;
  allowingBuckling(eps_, [&] { return EPSZoloCreateProjector(eps_, result.out()); });
  return result;
}

void HeldPencil::ask(const std::string& order, const Numbers& numbers) {
  static const std::map<std::string, EPSWhich> orders{{"all", EPS_ALL},
                                                      {"numbered", EPS_SMALLEST_REAL},
                                                      {"smallest", EPS_SMALLEST_REAL},
                                                      {"largest", EPS_LARGEST_REAL},
                                                      {"nearest", EPS_TARGET_MAGNITUDE},
                                                      {"magnitude", EPS_LARGEST_MAGNITUDE}};
  solved_ = false;
  call(EPSZoloSetInverse(eps_, 0, nullptr));
  call(EPSZoloSetPreconditioner(eps_, nullptr));
  const auto first = static_cast<PetscInt>(order == "numbered" ? numbers[target] : 0);
  call(EPSZoloSetIndices(eps_, first, first > 0 ? first + static_cast<PetscInt>(numbers[wanted]) - 1 : 0));
  const bool all = order == "all";
  const double a = std::max(numbers[from], PETSC_MIN_REAL), b = std::min(numbers[to], PETSC_MAX_REAL);
  const bool bounded = !all && (std::isfinite(numbers[from]) || std::isfinite(numbers[to]));
  RG region = nullptr;
  call(EPSGetRG(eps_, &region));
  call(RGSetType(region, RGINTERVAL));
  call(RGIntervalSetEndpoints(region, bounded ? a : PETSC_MIN_REAL, bounded ? b : PETSC_MAX_REAL,
                              isComplex<Scalar> || !bounded ? PETSC_MIN_REAL : 0,
                              isComplex<Scalar> || !bounded ? PETSC_MAX_REAL : 0));
  if (all) call(EPSSetInterval(eps_, a, b));
  call(EPSSetWhichEigenpairs(eps_, orders.at(order)));
  call(EPSSetTarget(eps_, numbers[target]));
  call(EPSSetDimensions(eps_, std::max(static_cast<int>(numbers[wanted]), 1), PETSC_DECIDE, PETSC_DECIDE));
  call(EPSSetTolerances(eps_, numbers[tolerance],
                        numbers[passes] > 0 ? static_cast<int>(numbers[passes]) : automaticLimit));
}

OwnedVec HeldPencil::createVector() const {
  OwnedVec vector;
  call(MatCreateVecs(matrices_[0].matrix, vector.out(), nullptr));
  return vector;
}

std::vector<OwnedVec> HeldPencil::eigenvectors() const {
  std::vector<OwnedVec> vectors(eigenvaluesOf(eps_).size());
  for (int j = 0; j < sizeOf(vectors); ++j) {
    vectors[j] = createVector();
    call(EPSGetEigenvector(eps_, j, vectors[j], nullptr));
  }
  return vectors;
}

}  // namespace zolo::cli
