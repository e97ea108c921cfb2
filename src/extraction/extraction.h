// A way to get a slice's eigenpairs out of its filter, one pass at a time.
#pragma once

#include "extraction/pass.h"
#include "extraction/workspace.h"

namespace zolo {

class Extraction : Pinned {
 public:
  struct Parameters {
    zolotarev::Orders orders;
    KrylovBlock firstBlock;
    bool realPole;
    int blockSize, basisLimit;
    int subspaceSize, givenBlockSize;  ///< the user's, or 0
  };

  Extraction(Workspace& workspace, const Parameters& parameters)
      : workspace_(workspace), pencil_(workspace.pencil), given_(parameters) {}
  virtual ~Extraction() = default;

  /// Designs the slice's filter, with the given gaps if there are any, and factorizes at its poles.
  virtual void setUp(const Slice& slice, const std::optional<zolotarev::Gaps>& gaps) = 0;
  virtual PassResult pass(const Goal& goal) = 0;
  /// The distance beyond which the filter has removed the errors along other eigenvectors.
  [[nodiscard]] virtual double reach(const Slice& /*slice*/) const { return infinity; }

 protected:
  void factorize(zolotarev::Design design, double accuracy) {
    if (workspace_.counter) workspace_.counter->release();
    workspace_.filter().setDesign(std::move(design), accuracy);
  }

  Workspace& workspace_;
  const Pencil& pencil_;
  const Parameters given_;
};

/// Ritz vectors from the block Krylov space of the inner function; there is no outer one.
std::unique_ptr<Extraction> createKrylovExtraction(Workspace& workspace,
                                                   const Extraction::Parameters& parameters);
/// The paper's subspace iteration.
std::unique_ptr<Extraction> createFilterExtraction(Workspace& workspace,
                                                   const Extraction::Parameters& parameters);

}  // namespace zolo
