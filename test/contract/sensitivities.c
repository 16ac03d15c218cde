/* What would be silently wrong under relaxation is made right or refused: the base's sensitivities, cost integrals, -ts_rk_multirate and clones. ranks: 1 */
#include "rotors.h"

/* Runs forward, and asks for the gradient of the sum of the final state. */
static PetscErrorCode Adjoint(Rotors *rotors, Vec *gradient)
{
  PetscFunctionBeginUser;
  PetscCall(TSSolve(rotors->ts, NULL));
  PetscCall(VecDuplicate(rotors->U, gradient));
  PetscCall(VecSet(*gradient, 1));
  PetscCall(TSSetCostGradients(rotors->ts, 1, gradient, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Forward(Rotors *rotors, Mat *S)
{
  PetscFunctionBeginUser;
  PetscCall(MatCreateDense(PETSC_COMM_WORLD, 12, 12, 12, 12, NULL, S));
  PetscCall(MatAssemblyBegin(*S, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*S, MAT_FINAL_ASSEMBLY));
  PetscCall(MatShift(*S, 1));
  PetscCall(TSForwardSetSensitivities(rotors->ts, 12, *S));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char Saved[] = "-ts_max_time 0.5 -ts_save_trajectory -ts_trajectory_type memory";

/* Under the mode none both work, and so agree: the adjoint gives S^T 1. */
static PetscErrorCode Unrelaxed(const char name[])
{
  Method    method  = *FindMethod(name);
  Rotors    adjoint = {0}, forward = {0};
  Vec       gradient = NULL, ones, product;
  Mat       S        = NULL;
  PetscReal gap;

  PetscFunctionBeginUser;
  method.features |= METHOD_IMPLICIT;
  PetscCall(RotorsCreate(&adjoint, &method, RELAXED, "%s -ts_trajectory_solution_only 0 -ts_relax_mode none", Saved));
  PetscCall(Adjoint(&adjoint, &gradient));
  PetscCall(TSAdjointSolve(adjoint.ts));
  PetscCall(RotorsCreate(&forward, &method, RELAXED, "-ts_max_time 0.5 -ts_relax_mode none"));
  PetscCall(Forward(&forward, &S));
  PetscCall(TSSolve(forward.ts, NULL));
  PetscCall(MatCreateVecs(S, &product, &ones));
  PetscCall(VecSet(ones, 1));
  PetscCall(MatMultTranspose(S, ones, product));
  PetscCall(Distance(gradient, product, &gap));
  PetscCall(CheckBelow(gap, 1e-9, "%s, mode none: adjoint and forward sensitivities agree", name));
  PetscCall(RotorsDestroy(&adjoint));
  PetscCall(RotorsDestroy(&forward));
  PetscCall(VecDestroy(&gradient));
  PetscCall(VecDestroy(&ones));
  PetscCall(VecDestroy(&product));
  PetscCall(MatDestroy(&S));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The integrands 1 and t cos t, the second through the first rotor. */
static PetscErrorCode Integrand(PETSC_UNUSED TS ts, PetscReal t, Vec U, Vec R, PETSC_UNUSED void *ctx)
{
  const PetscScalar *u;
  PetscScalar       *r;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(U, &u));
  PetscCall(VecGetArray(R, &r));
  r[0] = 1;
  r[1] = t * u[0];
  PetscCall(VecRestoreArray(R, &r));
  PetscCall(VecRestoreArrayRead(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Clock(PETSC_UNUSED TS ts, PetscReal t, PETSC_UNUSED Vec U, TSRelaxIndicator value[], PETSC_UNUSED void *ctx)
{
  value[0] = t * t - PetscRealConstant(0.3);
  return PETSC_SUCCESS;
}

static PetscErrorCode Integrate(const Method *method, const char options[], PetscReal dt, PetscBool event, PetscReal error[2])
{
  Rotors             rotors    = {0};
  PetscInt           direction = 0;
  PetscBool          terminate = PETSC_FALSE;
  const PetscScalar *q;
  TS                 quadrature;
  Vec                Q;

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&rotors, method, RELAXED, "-ts_max_time 2 -ts_dt %g %s", (double)dt, options));
  PetscCall(TSCreateQuadratureTS(rotors.ts, PETSC_TRUE, &quadrature));
  PetscCall(VecCreateSeq(PETSC_COMM_WORLD, 2, &Q));
  PetscCall(VecZeroEntries(Q));
  PetscCall(TSSetSolution(quadrature, Q));
  PetscCall(TSSetRHSFunction(quadrature, NULL, Integrand, NULL));
  if (event) PetscCall(TSSetEventHandler(rotors.ts, 1, &direction, &terminate, Clock, NULL, NULL));
  PetscCall(TSSolve(rotors.ts, NULL));
  PetscCall(VecGetArrayRead(Q, &q));
  error[0] = PetscAbsScalar(q[0] - 2);
  error[1] = PetscAbsScalar(q[1] - (2 * PetscSinReal(2) + PetscCosReal(2) - 1));
  PetscCall(VecRestoreArrayRead(Q, &q));
  PetscCall(VecDestroy(&Q));
  PetscCall(RotorsDestroy(&rotors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CostIntegral(const char name[])
{
  const Method *method    = FindMethod(name);
  PetscReal     coarse[2] = {0}, fine[2] = {0}, rough[2] = {0};

  PetscFunctionBeginUser;
  PetscCall(Integrate(method, "", 0.05, PETSC_FALSE, coarse));
  PetscCall(Integrate(method, "", 0.025, PETSC_FALSE, fine));
  PetscCall(Check(coarse[0] <= ROUNDING(1e-14) && PetscLog2Real(coarse[1] / fine[1]) >= (PetscReal)method->order - 0.3,
                  "%s: a cost integral covers the relaxed time, with order %.2f", name, (double)PetscLog2Real(coarse[1] / fine[1])));
  PetscCall(Integrate(method, method->features & METHOD_ADAPTIVE ? "-ts_adapt_type basic" : "", 0.4, PETSC_TRUE, rough));
  PetscCall(CheckBelow(rough[0], ROUNDING(1e-14), "%s: rejected steps and an event leave nothing in it", name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Multirate(void)
{
  Method method = *FindMethod("rrk 2a");
  Rotors rotors = {0};

  PetscFunctionBeginUser;
  method.features |= METHOD_SPLIT;
  PetscCall(RotorsCreate(&rotors, &method, RELAXED, "-ts_rk_multirate -ts_rk_dtratio 2"));
  CheckError(TSSolve(rotors.ts, NULL), "Use -ts_type rmprk", "-ts_rk_multirate is refused");
  PetscCall(RotorsDestroy(&rotors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Clone(void)
{
  Rotors    rotors = {.quartic = PETSC_TRUE};
  PetscReal before, after;
  TS        clone;

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&rotors, FindMethod("rrk 3bs"), RELAXED, " "));
  PetscCall(RotorsEntropy(&rotors, rotors.U, &before));
  PetscCall(TSClone(rotors.ts, &clone));
  PetscCall(TSSetSolution(clone, rotors.U));
  CheckError(TSSolve(clone, NULL), "TSClone() does not copy the entropy", "a clone does not fall back on the default entropy");
  PetscCall(TSRelaxSetPointwiseEntropy(clone, 2, RotorsQuartic, NULL));
  /* A newer PETSc leaves a clone's limit on the steps of one solve at 0, so that each takes a single step. */
  for (int k = 0; k < 30 && TimeOf(clone) < 2; k++) PetscCall(TSSolve(clone, NULL));
  PetscCall(RotorsEntropy(&rotors, rotors.U, &after));
  PetscCall(Check(THAT(TimeOf(clone) == 2) && THAT(PetscAbsReal(after / before - 1) <= DRIFT), "it runs once it has one, to time %g", (double)TimeOf(clone)));
  PetscCall(TSDestroy(&clone));
  PetscCall(RotorsDestroy(&rotors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const char *const integrating[] = {"rrk 2a", "rrk 3bs", "rrk 4", "relax cn", "rlmm adams3"};

  PetscCall(TestBegin(&argc, &argv));
  PetscCall(Unrelaxed("rrk 4"));
  PetscCall(Unrelaxed("relax cn"));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(integrating); i++) PetscCall(CostIntegral(integrating[i]));
  PetscCall(Multirate());
  PetscCall(Clone());
  PetscCall(TestEnd());
  return 0;
}
