/* TSRLMM on stiff, implicit, forced and degenerate equations, and under adaptors. ranks: 1 2 */
#include "multistep.h"
#include <petscdmda.h>

#define POINTS 18

/* mass u_t = kappa u_xx + forcing sin(x + 3 t) on a periodic grid, from amplitude sin(x). */
typedef struct {
  PetscReal mass, kappa, forcing, amplitude;
  PetscBool implicit;
  PetscBool algebraic; /* a second component is held to twice the first */
  PetscBool integral;  /* of the entropy over time, as a cost integral */
} Heat;

typedef struct {
  PetscReal error, rise, eta, integral; /* rise is the most by which a step raised the entropy, as a fraction of it */
  PetscInt  steps;
} Result;

static PetscReal Mode(const DMDALocalInfo *grid, PetscInt i, PetscReal phase)
{
  return PetscSinReal(2 * PETSC_PI * (PetscReal)i / (PetscReal)grid->mx + phase);
}

static PetscErrorCode RHSLocal(DMDALocalInfo *grid, PetscReal t, void *states, void *slopes, void *ctx)
{
  const Heat        *heat = (const Heat *)ctx;
  const PetscScalar *u    = (const PetscScalar *)states;
  const PetscReal    rate = heat->kappa / (2 - 2 * PetscCosReal(2 * PETSC_PI / (PetscReal)grid->mx)); /* so that sin(x) decays by kappa on every grid */
  const PetscInt     nc   = grid->dof;

  for (PetscInt i = grid->xs; i < grid->xs + grid->xm; i++)
    ((PetscScalar *)slopes)[nc * i] = rate * (u[nc * (i - 1)] - 2 * u[nc * i] + u[nc * (i + 1)]) + heat->forcing * Mode(grid, i, 3 * t);
  return PETSC_SUCCESS;
}

static PetscErrorCode ResidualLocal(DMDALocalInfo *grid, PetscReal t, void *states, void *rates, void *residuals, void *ctx)
{
  const PetscScalar *u = (const PetscScalar *)states, *udot = (const PetscScalar *)rates;
  PetscScalar       *r = (PetscScalar *)residuals;

  PetscCall(RHSLocal(grid, t, states, residuals, ctx));
  for (PetscInt i = grid->dof * grid->xs; i < grid->dof * (grid->xs + grid->xm); i++)
    r[i] = (i % grid->dof) ? u[i] - 2 * u[i - 1] : ((const Heat *)ctx)->mass * udot[i] - r[i];
  return PETSC_SUCCESS;
}

static PetscErrorCode Exact(const Heat *heat, DM dm, PetscReal t, Vec U)
{
  const PetscReal k = heat->kappa / heat->mass, decay = PetscExpReal(-k * t);
  const PetscReal gain = heat->forcing / heat->mass / PetscSqrtReal(k * k + 9), lag = PetscAtan2Real(3, k);
  DMDALocalInfo   grid;
  PetscScalar    *u;

  PetscFunctionBeginUser;
  PetscCall(DMDAGetLocalInfo(dm, &grid));
  PetscCall(VecGetArray(U, &u));
  for (PetscInt i = 0; i < grid.dof * grid.xm; i++) {
    const PetscInt point = grid.xs + i / grid.dof;

    u[i] = (PetscReal)(1 + i % grid.dof) *
           (heat->amplitude * decay * Mode(&grid, point, 0) + gain * (Mode(&grid, point, 3 * t - lag) - decay * Mode(&grid, point, -lag)));
  }
  PetscCall(VecRestoreArray(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Watch(TS ts, PetscInt step, PETSC_UNUSED PetscReal t, Vec U, void *ctx)
{
  Result   *result = (Result *)ctx;
  PetscReal eta;

  PetscFunctionBeginUser;
  PetscCall(TSRelaxComputeEntropy(ts, U, &eta));
  if (step && result->eta > 0) KeepMax(&result->rise, eta / result->eta - 1);
  result->eta = eta;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Integrand(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec R, PETSC_UNUSED void *ctx)
{
  PetscReal norm;

  PetscCall(VecNorm(U, NORM_2, &norm));
  return VecSet(R, norm * norm / 2);
}

static PetscErrorCode Solve(Heat heat, const char method[], PetscReal dt, const char options[], Result *result)
{
  TS  ts, quadrature;
  DM  dm;
  Vec U, E, Q = NULL;

  PetscFunctionBeginUser;
  *result = (Result){.error = 0};
  PetscCall(SetOptions(
    "-ts_type rlmm -ts_rlmm_type %s -ts_dt %.17g -ts_max_time 2 -ts_exact_final_time matchstep -snes_rtol 1e-12 -snes_linesearch_type basic -snes_atol 0 -snes_stol 1e-12 -pc_type redundant %s",
    method, (double)dt, options));
  PetscCall(DMDACreate1d(PETSC_COMM_WORLD, DM_BOUNDARY_PERIODIC, POINTS, heat.algebraic ? 2 : 1, 1, NULL, &dm));
  PetscCall(DMSetUp(dm));
  if (heat.implicit) PetscCall(DMDATSSetIFunctionLocal(dm, INSERT_VALUES, ResidualLocal, &heat));
  else PetscCall(DMDATSSetRHSFunctionLocal(dm, INSERT_VALUES, RHSLocal, &heat));
  PetscCall(DMCreateGlobalVector(dm, &U));
  PetscCall(Exact(&heat, dm, 0, U));
  PetscCall(TSCreate(PETSC_COMM_WORLD, &ts));
  PetscCall(TSSetDM(ts, dm));
  PetscCall(TSMonitorSet(ts, Watch, result, NULL));
  PetscCall(TSSetFromOptions(ts));
  if (heat.integral) {
    PetscCall(VecCreateMPI(PETSC_COMM_WORLD, 1, PETSC_DETERMINE, &Q));
    PetscCall(TSCreateQuadratureTS(ts, PETSC_TRUE, &quadrature));
    PetscCall(TSSetRHSFunction(quadrature, NULL, Integrand, NULL));
    PetscCall(TSSetSolution(quadrature, Q));
  }
  PetscCall(TSSolve(ts, U));
  PetscCall(VecDuplicate(U, &E));
  PetscCall(Exact(&heat, dm, TimeOf(ts), E));
  PetscCall(Distance(U, E, &result->error));
  if (Q) PetscCall(VecNorm(Q, NORM_INFINITY, &result->integral));
  result->steps = StepsOf(ts);
  PetscCall(VecDestroy(&Q));
  PetscCall(VecDestroy(&E));
  PetscCall(VecDestroy(&U));
  PetscCall(TSDestroy(&ts));
  PetscCall(DMDestroy(&dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckOrder(const char name[], Heat heat, const Multistep *method, PetscReal dt, const char options[])
{
  Result    coarse, fine;
  PetscReal order;

  PetscFunctionBeginUser;
  PetscCall(Solve(heat, method->name, dt, options, &coarse));
  PetscCall(Solve(heat, method->name, dt / 4, options, &fine));
  order = PetscLog2Real(coarse.error / fine.error) / 2;
  PetscCall(Check(order > (PetscReal)method->order - 0.3, "%s, %s%s: order %.2f, error %.1e", name, method->name, options, (double)order, (double)fine.error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckImplicit(const Multistep *method)
{
  const Heat weighted = {.mass = 2, .kappa = 1, .forcing = 4, .amplitude = 1, .implicit = PETSC_TRUE};
  const Heat dae      = {.mass = 1, .kappa = 1, .amplitude = 1, .implicit = PETSC_TRUE, .algebraic = PETSC_TRUE};
  const Heat stiff    = {.mass = 1, .kappa = 1e6, .forcing = 1e6, .amplitude = 1, .implicit = PETSC_TRUE};
  const Heat decay    = {.mass = 1, .kappa = 100, .amplitude = 1};
  Result     result, direct;

  PetscFunctionBeginUser;
  PetscCall(CheckOrder("a mass", weighted, method, 0.025, STEPOVER " -ts_max_time 1"));
  PetscCall(CheckOrder("a mass", weighted, method, 0.025, STEPOVER " -ts_max_time 1 -ts_relax_estimate quadrature"));
  PetscCall(CheckOrder("a DAE", dae, method, 0.025, STEPOVER " -ts_max_time 1"));
  PetscCall(Solve(stiff, method->name, 0.05, "", &result));
  PetscCall(Check(result.steps <= 48 && result.error < 0.05 * 0.05, "stiff forcing, %s: %" PetscInt_FMT " steps for 40, error %.1e", method->name, result.steps,
                  (double)result.error));
  PetscCall(Solve(decay, method->name, 0.05, "", &result));
  PetscCall(Check(result.steps <= 80 && result.rise <= ROUNDING(1e-13), "stiff decay, %s: %" PetscInt_FMT " steps for 40, and the entropy rises by %.1e",
                  method->name, result.steps, (double)result.rise));
  PetscCall(Solve(weighted, method->name, 0.05, "-ts_max_steps 6", &direct));
  PetscCall(Solve(weighted, method->name, 0.05, "-ts_max_steps 6 -ksp_rtol 1e-10 -pc_type mg -pc_mg_levels 2 -mg_levels_pc_type jacobi", &result));
  PetscCall(CheckNear(result.error, direct.error, 1e-3, "%s under multigrid: error", method->name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckDegenerate(const Multistep *method)
{
  const Heat still  = {.mass = 1, .amplitude = 1};
  const Heat decay  = {.mass = 1, .kappa = 0.1, .amplitude = 1, .integral = PETSC_TRUE};
  Heat       scaled = decay;
  Result     result, plain;

  PetscFunctionBeginUser;
  PetscCall(Solve(still, method->name, 0.1, "", &result));
  PetscCall(Check(result.steps == 20 && result.error < ROUNDING(1e-14), "f = 0, %s: %" PetscInt_FMT " steps, error %.1e", method->name, result.steps,
                  (double)result.error));
  PetscCall(Solve(decay, method->name, 1e-12, "-ts_max_time 2e-11", &result));
  PetscCall(Check(result.steps == 20 && result.error < ROUNDING(1e-14), "h = 1e-12, %s: %" PetscInt_FMT " steps, error %.1e", method->name, result.steps,
                  (double)result.error));
  PetscCall(Solve(decay, method->name, 0.02, "", &plain));
  PetscCall(CheckNear(plain.integral, 22.5 * (1 - PetscExpReal(-0.4)), PetscPowRealInt(0.02, method->order) / 10, "%s: cost integral", method->name));
  scaled.amplitude = 1e-6;
  PetscCall(Solve(scaled, method->name, 0.02, "", &result));
  PetscCall(Check(result.steps == plain.steps && result.error * 1e6 < 2 * plain.error + ROUNDING(1e-13), "a small entropy, %s: error %.1e", method->name,
                  (double)result.error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The entropy rises and falls. A quadrature from the latest state would make the SSP methods unstable here. */
static PetscErrorCode CheckForced(const Multistep *method)
{
  const Heat      forced = {.mass = 1, .kappa = 0.1, .forcing = 1, .amplitude = 1}, rest = {.mass = 1, .kappa = 0.1, .forcing = 1};
  const PetscBool gauss = (PetscBool)(method->name[0] == 's' && strstr(method->name, "as"));
  Result          result, plain;

  PetscFunctionBeginUser;
  PetscCall(CheckOrder("forcing", forced, method, 0.02, gauss ? " -ts_max_time 4 -ts_rlmm_old_values alpha" STEPOVER : " -ts_max_time 4" STEPOVER));
  PetscCall(Solve(rest, method->name, 0.01, "-ts_relax_mode none", &plain));
  PetscCall(Solve(rest, method->name, 0.01, gauss ? "-ts_rlmm_old_values alpha" : "", &result));
  PetscCall(Check(result.steps <= 220 && result.error < 10 * plain.error, "from rest, %s: %" PetscInt_FMT " steps for 200, error %.1e for %.1e", method->name,
                  result.steps, (double)result.error, (double)plain.error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Errors per step are held to the tolerance, so a thousandth of it takes 1000^(1 / (p + 1)) times the steps. */
static PetscErrorCode CheckAdaptor(const Multistep *method, const char adaptor[])
{
  Outcome   outcome[2];
  PetscReal power;
  char      options[128];

  PetscFunctionBeginUser;
  for (int i = 0; i < 2; i++) {
    PetscCall(PetscSNPrintf(options, sizeof(options), "-ts_max_time 3 -ts_adapt_type %s -ts_rtol 0 -ts_atol %g", adaptor, i ? 1e-9 : 1e-6));
    PetscCall(SolveMultistep("kepler", method->name, 0.1, PETSC_FALSE, options, &outcome[i]));
  }
  power = PetscLogReal(1000) / PetscLogReal((PetscReal)outcome[1].steps / (PetscReal)outcome[0].steps);
  PetscCall(Check(THAT(PetscAbsReal(power - (PetscReal)(method->order + 1)) < 0.6) && THAT(outcome[1].error < 10 * (PetscReal)outcome[1].steps * 1e-9) &&
                    THAT(10 * outcome[1].starts < outcome[1].steps) && THAT(PetscAbsReal(outcome[1].drift) < 1e-10) && THAT(outcome[1].time == 3),
                  "%s, adaptor %s: local order %.2f, error %.1e in %" PetscInt_FMT " steps, of which %" PetscInt_FMT " start", method->name, adaptor,
                  (double)power, (double)outcome[1].error, outcome[1].steps, outcome[1].starts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const Heat  decay = {.mass = 1, .kappa = 1, .amplitude = 1};
  PetscMPIInt ranks;
  Result      result;

  PetscCall(TestBegin(&argc, &argv));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  for (const Multistep *method = Multisteps; method->name; method++) {
    if (ranks > 1) { /* the guard's quadrature has a reduction of its own */
      if (!strcmp(method->name, "adams3")) PetscCall(CheckForced(method));
      continue;
    }
    if (IsBDF(method)) PetscCall(CheckImplicit(method));
    PetscCall(CheckDegenerate(method));
    if (IsNystrom(method)) continue; /* their parasitic solutions grow wherever the true one decays */
    PetscCall(CheckForced(method));
    PetscCall(CheckAdaptor(method, method->order == 3 ? "dsp" : "basic"));
    PetscCall(Solve(decay, method->name, 0.005, "-ts_max_steps 200", &result));
    PetscCall(CheckBelow(result.rise, 0, "decay, %s: the entropy never rises", method->name));
  }
  PetscCall(TestEnd());
  return 0;
}
