// Families of random problems. They follow what users assemble, and know nothing of what the solver can do.
#pragma once

#include "oracle/problem.h"
#include "support/random_pencil.h"

namespace zolo::test {

using Family = Problem (*)(Dice&);

/// Rods, beams and frames with stiff links, penalties, multipliers and massless nodes.
Problem vibratingFrame(Dice& dice);
Problem vibratingPlate(Dice& dice);
/// M x = mu K x
Problem invertedPencil(Dice& dice);
Problem bucklingStructure(Dice& dice);
/// In tension, or compressed to either side of its buckling load.
Problem preloadedStructure(Dice& dice);
/// Any structure, with a definite mass matrix and without multipliers.
Problem definiteStructure(Dice& dice);
/// A beam with discs, in the Hermitian linear form of its gyroscopic problem.
Problem spinningShaft(Dice& dice);

Problem weightedGraph(Dice& dice);
Problem mixedForm(Dice& dice);
/// A real build gets signs for phases, and a shaft's circular whirl.
Problem complexPencil(Dice& dice);
Problem deflatedPencil(Dice& dice);
Problem shellPencil(Dice& dice);

/// One time in three, gives each of `kinds` interleaved kinds of unknown a unit of its own.
Problem sometimesInMixedUnits(Dice& dice, Problem problem, int kinds);

}  // namespace zolo::test
