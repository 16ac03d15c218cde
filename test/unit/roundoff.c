/* The model of the residual's rounding errors, and the measured noise of a functional. ranks: 1 */
#include "line.h"

#define EPS   PETSC_MACHINE_EPSILON
#define LINES 200

static void Cancelling(PetscReal u, PetscReal *value, PetscReal *derivative)
{
  *value      = 1 - PetscCosReal(u);
  *derivative = PetscSinReal(u);
}

static void DoubledDerivative(PetscReal u, PetscReal *value, PetscReal *derivative)
{
  Exponential(u, value, derivative);
  *derivative *= 2;
}

static void Kink(PetscReal u, PetscReal *value, PetscReal *derivative)
{
  *value      = PetscAbsReal(u);
  *derivative = u < 0 ? -1 : 1;
}

/* Both densities are symmetric in the two unknowns. So from (a, b) to (b, a), r(1) is 0 but for rounding. */
static PetscErrorCode CheckModel(DensityFn *density, PetscReal scale, const char name[])
{
  PetscReal error = 0, excess = 0;

  PetscFunctionBeginUser;
  for (int k = 1; k <= LINES; k++) {
    const PetscReal a = scale * PetscSinReal((PetscReal)k), b = scale * PetscCosReal(3 * (PetscReal)k);
    Line            line = {.density = density, .from = {a, b}, .to = {b, a}};
    PetscReal       r;

    PetscCall(LineCreate(&line));
    PetscCall(ResidualEvaluate(&line.residual, 1, &r, NULL));
    KeepMax(&error, PetscAbsReal(r) / line.residual.roundoff.bound);
    KeepMax(&excess, line.residual.roundoff.bound / (EPS * line.residual.reference));
    PetscCall(LineDestroy(&line));
  }
  PetscCall(CheckBelow(error, 0.25, "%s: the error of r, over its bound", name));
  PetscCall(CheckBelow(excess, 1000, "%s: the bound, in rounding errors of eta", name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Measure(Line line, PetscReal *noise, PetscBool *consistent)
{
  Residual before;

  PetscFunctionBeginUser;
  PetscCall(LineCreate(&line));
  before = line.residual;
  PetscCall(ResidualEstimateNoise(&line.residual, noise, consistent));
  PetscCall(Check(line.residual.at == before.at && line.residual.sample.derivative == before.sample.derivative, "the residual keeps its sample"));
  PetscCall(LineDestroy(&line));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const PetscReal small = PetscPowReal(EPS, 0.25);
  PetscReal       noise;
  PetscBool       consistent;

  PetscCall(TestBegin(&argc, &argv));
  PetscCall(CheckModel(NULL, 1, "quadratic"));
  PetscCall(CheckModel(NULL, 1e-12, "quadratic and small"));
  PetscCall(CheckModel(NULL, 1e12, "quadratic and large"));
  PetscCall(CheckModel(Exponential, 2, "exp"));

  PetscCall(Measure((Line){.density = Exponential, .from = {1, 0.5}, .to = {1.1, 0.6}}, &noise, &consistent));
  PetscCall(CheckBelow(noise, 0, "exp has no more noise than expected"));
  PetscCall(Check(consistent, "and its gradient belongs to it"));
  PetscCall(Measure((Line){.density = DoubledDerivative, .from = {1, 0.5}, .to = {1.1, 0.6}}, &noise, &consistent));
  PetscCall(Check(!consistent, "a gradient that is twice too large does not"));
  /* Each of the two cosines, just below 1, is rounded by up to eps / 4. Their sum then has the deviation eps / sqrt(24), and the noise is twice that. */
  PetscCall(Measure((Line){.density = Cancelling, .from = {small, 2 * small}, .to = {3 * small, 7 * small}}, &noise, &consistent));
  PetscCall(CheckBelow(PetscLog2Real(noise / (EPS / PetscSqrtReal(6))), 2, "the noise of 1 - cos u, as a power of 2 of the true one"));
  PetscCall(Check(consistent, "noise is not taken for a wrong gradient"));
  PetscCall(Measure((Line){.density = Kink, .from = {-0.02, 1}, .to = {1, 1}}, &noise, &consistent));
  PetscCall(CheckBelow(noise, 0, "a kink is not taken for noise"));
  PetscCall(Check(consistent, "nor for a wrong gradient"));
  PetscCall(TestEnd());
  return 0;
}
