// For tests of the layers under the eigensolver, with each back end.
#pragma once

#include "factor/backend.h"
#include "support/trial.h"

namespace zolo::test {

struct Fixture {
  Fixture(const Model& model, BackendKind kind)
      : a(assemble(model.a)), b(model.b ? assemble(*model.b) : OwnedMat()) {
    const auto pencil = std::make_shared<Pencil>(a, b);
    const int count = kind == BackendKind::supernodal ? pencil->comm().size() : 1;
    teams = std::make_shared<Teams>(std::make_shared<OrderedPencil>(pencil, orderPencil(*pencil, {2, 1600})),
                                    count);
  }

  OwnedMat a, b;
  std::shared_ptr<Teams> teams;
};

class Layers : public testing::TestWithParam<BackendKind> {
 protected:
  static bool triesSupernodal() { return GetParam() == BackendKind::supernodal; }
};

inline std::vector<BackendKind> builtBackends() {
  std::vector<BackendKind> kinds;
  for (const BackendKind kind : {BackendKind::supernodal, BackendKind::mumps, BackendKind::superlu}) {
    if (isBuilt(kind)) kinds.push_back(kind);
  }
  return kinds;
}

}  // namespace zolo::test
