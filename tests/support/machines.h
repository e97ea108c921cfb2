// Machine models on which small problems take the routes of large ones.
#pragma once

#include "dense/machine_model.h"

namespace zolo::test {

inline MachineModel withLanes(int lanes) {
  MachineModel model = machine();
  model.mostLanes = lanes;
  return model;
}

inline MachineModel withNodesOf(int ranks) {
  MachineModel model = machine();
  model.mostNodeRanks = ranks;
  return model;
}

inline MachineModel withThreadGrain(double entries) {
  MachineModel model = machine();
  model.threadGrain = entries;
  return model;
}

/// So slow, above all in complex arithmetic, that a real pole pays on any pencil.
inline MachineModel favouringRealPoles() {
  MachineModel model = machine();
  model.flopRate = 1;
  model.lapack = 1e20;
  model.complexSolve = model.complexFactorization = 1e6;
  return model;
}

inline MachineModel favouringPolynomials() {
  MachineModel model = machine();
  model.flopRate = 1;
  model.lapack = 1e20;
  model.factorization = 1e4;
  return model;
}

inline MachineModel favouringLapack() {
  MachineModel model = machine();
  model.flopRate = 1;
  model.lapack = 1e-6;
  return model;
}

inline MachineModel favouringSingleFactors() {
  MachineModel model = favouringPolynomials();
  model.product = 1e12;
  return model;
}

}  // namespace zolo::test
