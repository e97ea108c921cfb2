// The worker's side of a Python pencil.
#pragma once

#include "cli/channel.h"
#include "cli/load.h"
#include "cli/progress.h"
#include "cli/solve.h"
#include "petsc/shell.h"

namespace zolo::cli {

using Numbers = std::vector<double>;

/// A block of vectors must follow.
void reply(const Channel& channel, const std::string& word, const std::string& text = "",
           const Numbers& numbers = {});
void writeBlock(const Channel& channel, Block block);

/// Python makes its products. The index is 0 for A, 1 for B, 2 for an inverse and 3 for a preconditioner.
OwnedMat remoteOperator(const Channel& channel, int size, int index);

/// A pencil, with the EPS that keeps what its solves have learnt.
class HeldPencil : Pinned {
 public:
  /// The options are PETSc's. With `progress`, Python is sent that of each solve.
  HeldPencil(const Channel& channel, std::string options, bool progress);

  /// Makes its options those of the process, since some are read only during a call.
  void takeOptions();
  /// The last answer becomes the start of the next solve.
  void replace(std::vector<LoadedMatrix> matrices);

  /// Solves and replies. The numbers are those of `Argument`. `given` is a vector to start from, or empty.
  void solve(const std::string& order, const Numbers& numbers, std::vector<Scalar> given);
  /// Of the last solve: a line for the certificate, one for each stage, and the error bounds.
  [[nodiscard]] std::pair<std::string, Numbers> describe() const;

  Numbers count(double a, double b);
  Numbers below(const Numbers& points);
  Numbers firstIndex();
  OwnedMat projector(double a, double b, double accuracy);

  [[nodiscard]] std::string warning() const { return nullSpaceWarning(eps_); }

 private:
  /// For pairs by number, the target is the first number. The shift is that of Python's inverse, or NaN.
  enum Argument { wanted, target, from, to, tolerance, passes, withVectors, small, shift, preconditioned };

  void ask(const std::string& order, const Numbers& numbers);
  void sendPairs(bool vectors, double seconds);
  [[nodiscard]] OwnedVec createVector() const;
  [[nodiscard]] std::vector<OwnedVec> eigenvectors() const;

  const Channel& channel_;
  std::string options_;
  std::vector<LoadedMatrix> matrices_;  ///< outlive the EPS, which borrows their arrays
  OwnedEPS eps_;
  std::optional<Progress> progress_;
  std::vector<OwnedVec> start_;
  std::pair<std::string, double> lastRequest_;
  bool solved_ = false, tracksOptions_ = !options_.empty();
};

}  // namespace zolo::cli
