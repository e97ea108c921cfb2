static char help[] =
    "All states in the middle of the spectrum of a Heisenberg chain in a random field, with a proof that\n"
    "none is missing. The Hamiltonian is a shell matrix: it is never stored, and nothing is factorized.\n"
    "The ratio of neighbouring level spacings tells a thermal chain (0.53) from a localized one (0.39).\n"
    "  -sites <14>   an even number of spins, half of them up\n"
    "  -field <3>    the largest field on a site\n\n";

#include <slepcepszolo.h>

typedef struct {
  PetscInt sites, size;
  PetscReal field;
  PetscInt *spins, *row; /* the bits of each basis state, and the way back */
  VecScatter gather;
  Vec whole;
} Chain;

static PetscErrorCode ListStates(Chain* chain) {
  const PetscInt patterns = (PetscInt)1 << chain->sites;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(patterns, &chain->spins, patterns, &chain->row));
  for (PetscInt bits = 0; bits < patterns; bits++) {
    PetscInt up = 0;
    for (PetscInt site = 0; site < chain->sites; site++) up += (bits >> site) & 1;
    chain->row[bits] = chain->size;
    if (2 * up == chain->sites) chain->spins[chain->size++] = bits;
  }
  PetscFunctionReturn(0);
}

/* H = sum over the bonds of S_i . S_i+1, plus sum over the sites of h_i S_i^z */
static PetscErrorCode Multiply(Mat H, Vec x, Vec y) {
  Chain* chain;
  PetscInt first, last;
  PetscReal fields[32];
  const PetscScalar* in;
  PetscScalar* out;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(H, &chain));
  for (PetscInt site = 0; site < chain->sites; site++)
    fields[site] = chain->field * PetscSinReal((PetscReal)(1000 * (site + 1) * (site + 1)));
  PetscCall(VecScatterBegin(chain->gather, x, chain->whole, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecScatterEnd(chain->gather, x, chain->whole, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecGetOwnershipRange(y, &first, &last));
  PetscCall(VecGetArrayRead(chain->whole, &in));
  PetscCall(VecGetArray(y, &out));
  for (PetscInt i = first; i < last; i++) {
    const PetscInt bits = chain->spins[i];
    PetscReal energy = 0;
    PetscScalar flips = 0;
    for (PetscInt site = 0; site < chain->sites; site++) {
      const PetscInt bond = (bits >> site) & 3;
      energy += fields[site] * ((PetscReal)(bond & 1) - 0.5);
      if (site + 1 == chain->sites) break;
      energy += bond == 1 || bond == 2 ? -0.25 : 0.25;
      if (bond == 1 || bond == 2) flips += in[chain->row[bits ^ ((PetscInt)3 << site)]];
    }
    out[i - first] = energy * in[i] + flips / 2;
  }
  PetscCall(VecRestoreArray(y, &out));
  PetscCall(VecRestoreArrayRead(chain->whole, &in));
  PetscFunctionReturn(0);
}

/* One missing level would join two spacings, so this statistic needs the whole list. */
static PetscErrorCode PrintSpacingRatio(EPS eps, PetscInt count) {
  PetscReal sum = 0;

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k + 2 < count; k++) {
    PetscScalar levels[3];
    for (PetscInt j = 0; j < 3; j++) PetscCall(EPSGetEigenvalue(eps, k + j, &levels[j], NULL));
    const PetscReal ratio = PetscRealPart((levels[1] - levels[0]) / (levels[2] - levels[1]));
    sum += PetscMin(ratio, 1 / ratio);
  }
  if (count > 2)
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "Mean ratio of spacings: %.2f\n", sum / (PetscReal)(count - 2)));
  PetscFunctionReturn(0);
}

int main(int argc, char** argv) {
  Chain chain = {.sites = 14, .field = 3};
  Mat H;
  Vec x;
  EPS eps;
  PetscInt count;
  const char* certificate;

  PetscCall(SlepcInitialize(&argc, &argv, NULL, help));
  PetscCall(EPSZoloRegister());
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-sites", &chain.sites, NULL));
  PetscCall(PetscOptionsGetReal(NULL, NULL, "-field", &chain.field, NULL));
  PetscCheck(chain.sites >= 2 && chain.sites <= 26 && chain.sites % 2 == 0, PETSC_COMM_WORLD,
             PETSC_ERR_ARG_OUTOFRANGE, "-sites must be even, from 2 to 26");
  PetscCall(ListStates(&chain));
  PetscCall(MatCreateShell(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, chain.size, chain.size, &chain, &H));
  PetscCall(MatShellSetOperation(H, MATOP_MULT, (void (*)(void))Multiply));
  PetscCall(MatCreateVecs(H, &x, NULL));
  PetscCall(VecScatterCreateToAll(x, &chain.gather, &chain.whole));

  PetscCall(EPSCreate(PETSC_COMM_WORLD, &eps));
  PetscCall(EPSSetOperators(eps, H, NULL));
  PetscCall(EPSSetProblemType(eps, EPS_HEP));
  PetscCall(EPSSetType(eps, EPSZOLO));
  PetscCall(EPSSetInterval(eps, -0.05, 0.05));
  PetscCall(EPSSetFromOptions(eps));
  PetscCall(EPSSolve(eps));

  PetscCall(EPSGetConverged(eps, &count));
  PetscCall(EPSZoloGetMethod(eps, NULL, NULL, &certificate));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%d of the %d states, certified by %s\n", (int)count,
                        (int)chain.size, certificate));
  PetscCall(PrintSpacingRatio(eps, count));

  PetscCall(EPSDestroy(&eps));
  PetscCall(VecScatterDestroy(&chain.gather));
  PetscCall(VecDestroy(&chain.whole));
  PetscCall(VecDestroy(&x));
  PetscCall(MatDestroy(&H));
  PetscCall(PetscFree2(chain.spins, chain.row));
  PetscCall(SlepcFinalize());
  return 0;
}
