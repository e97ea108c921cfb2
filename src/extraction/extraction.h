// A way to get a slice's eigenpairs out of its filter, one pass at a time.
#pragma once

#include "extraction/factors.h"
#include "extraction/pair_store.h"
#include "extraction/pass.h"
#include "plan/route.h"
#include "spectrum/selection.h"

namespace zolo {

class Extraction : Pinned {
 public:
  Extraction(PairStore& store, Factors& factors, const Plan& plan, const Options& options)
      : store_(store), factors_(factors), pencil_(store.test.pencil()), plan_(plan), options_(options) {}
  virtual ~Extraction() = default;

  /// Designs the stage's filter for the slice, with the given gaps if there are any, and factorizes at its
  /// poles.
  virtual void setUp(const Stage& stage, const Slice& slice, const std::optional<zolotarev::Gaps>& gaps) = 0;
  virtual PassResult pass(const Goal& goal) = 0;
  /// The distance beyond which the filter has removed the errors along other eigenvectors.
  [[nodiscard]] virtual double reach(const Slice& /*slice*/) const { return infinity; }

 protected:
  void factorize(zolotarev::Design design, double accuracy) {
    factors_.releaseCounter();
    factors_.filter().setDesign(std::move(design), accuracy);
  }

  /// Makes x B-orthonormal, and orthogonal to `against`. The result has no weighted vectors.
  [[nodiscard]] Orthonormalizer::Result orthonormalize(Block against, Block x, double negligible) const {
    Dense weighted;
    auto result = Orthonormalizer(pencil_.layout(), pencil_.shellB())
                      .run({against}, x, weighted, std::max(negligible, 4 * epsilon));
    result.vectors.bx = {};
    return result;
  }

  PairStore& store_;
  Factors& factors_;
  const Pencil& pencil_;
  const Plan& plan_;
  const Options& options_;
};

/// Ritz vectors from the block Krylov space of the inner function, or from its powers on a cluster.
std::unique_ptr<Extraction> createKrylovExtraction(PairStore& store, Factors& factors, const Plan& plan,
                                                   const Options& options);
/// The paper's subspace iteration.
std::unique_ptr<Extraction> createFilterExtraction(PairStore& store, Factors& factors, const Plan& plan,
                                                   const Options& options);

/// The dense operator: LAPACK's eigenvectors of the whole pencil, which are tested and counted like any
/// others. These are the ones that the request wants and a few beside them, B-orthonormal and by ascending
/// value. There are none if LAPACK finds B indefinite.
Dense denseEigenvectors(const Pencil& pencil, const Request& request);

}  // namespace zolo
