/* Hands the problem to a TS, in the form that the chosen method needs. */
#include "advdiff.h"

PetscReal AdvDiffSpeed(const AdvDiff *problem, PetscReal x)
{
  const PetscReal ramp = PetscClipInterval(3 - 12 * PetscAbsReal(x - PetscFloorReal(x) - (PetscReal)0.5), 0, 1);

  return 1 + (problem->peak - 1) * PetscSqr(PetscSinReal(PETSC_PI / 2 * ramp));
}

PetscReal AdvDiffInitialValue(PetscReal x)
{
  return PetscExpReal(-100 * PetscSqr(x - (PetscReal)0.25)) + PetscExpReal(-100 * PetscSqr(x - (PetscReal)1.25));
}

/* What the method wants of the equation has to be known before TSSetFromOptions(). */
static PetscErrorCode GetMethod(PetscBool *imex, PetscBool *multirate)
{
  char      type[256] = TSRARKIMEX;
  PetscBool whole     = PETSC_FALSE;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsGetString(NULL, NULL, "-ts_type", type, sizeof(type), NULL));
  if (!strcmp(type, TSRELAX)) PetscCall(PetscOptionsGetString(NULL, NULL, "-ts_relax_base_type", type, sizeof(type), NULL));
  *multirate = (PetscBool)(!strcmp(type, TSMPRK) || !strcmp(type, TSRMPRK));
  *imex      = (PetscBool)(!strcmp(type, TSARKIMEX) || !strcmp(type, TSRARKIMEX));
  if (*imex) PetscCall(PetscOptionsGetBool(NULL, NULL, "-ts_arkimex_fully_implicit", &whole, NULL));
  if (whole) *imex = PETSC_FALSE;
  if (*multirate) PetscCall(PetscOptionsHasName(NULL, NULL, "-ts_rmprk_implicit_type", imex));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateVectors(AdvDiff *problem, PetscBool weighted)
{
  PetscScalar *u, *omega;
  PetscInt     begin, n;

  PetscFunctionBeginUser;
  PetscCall(DMCreateGlobalVector(problem->dm, &problem->U));
  PetscCall(DMCreateGlobalVector(problem->dm, &problem->weights));
  PetscCall(DMCreateLocalVector(problem->dm, &problem->omega));
  PetscCall(DMDAGetCorners(problem->dm, &begin, NULL, NULL, &n, NULL, NULL));
  PetscCall(VecGetArray(problem->U, &u));
  PetscCall(VecGetArray(problem->weights, &omega));
  for (PetscInt i = 0; i < n; i++) {
    const PetscReal x = (begin + i + (PetscReal)0.5) / problem->cells;

    u[i]     = AdvDiffInitialValue(x);
    omega[i] = AdvDiffSpeed(problem, x);
  }
  PetscCall(VecRestoreArray(problem->weights, &omega));
  PetscCall(VecRestoreArray(problem->U, &u));
  PetscCall(DMGlobalToLocal(problem->dm, problem->weights, INSERT_VALUES, problem->omega));
  if (!weighted) PetscCall(VecSet(problem->weights, 1));
  PetscCall(VecScale(problem->weights, 1 / (PetscReal)problem->cells));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Stiff diffusion is too much for the default ILU, and a direct solve on every rank costs little in one dimension. */
static PetscErrorCode SetSolverDefaults(TS ts)
{
  SNES snes;
  KSP  ksp;
  PC   pc;

  PetscFunctionBeginUser;
  PetscCall(TSGetSNES(ts, &snes));
  PetscCall(SNESGetKSP(snes, &ksp));
  PetscCall(KSPSetTolerances(ksp, PETSC_SMALL, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, PCREDUNDANT));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With implicit diffusion, a CFL number of 1.0125 where omega = 1, which is 0.0125 on 81 cells. Otherwise, half of Euler's limit for diffusion,
   and half of that again without substeps, so that Adams methods are stable too. */
static PetscReal DefaultStep(const AdvDiff *problem, PetscBool multirate)
{
  const PetscReal n = (PetscReal)problem->cells;

  return problem->implicit ? PetscRealConstant(1.0125) / n
                           : (multirate ? 1 : (PetscReal)0.5) / (2 * PetscMax(problem->peak, 1) * n + 4 * problem->delta * n * n);
}

PetscErrorCode AdvDiffCreate(MPI_Comm comm, AdvDiff **created)
{
  const char *const fluxes[]     = {"upwind", "central"};
  const PetscReal   weights[][3] = {{-1, 5, 2}, {0, 3, 3}};
  AdvDiff           settings     = {.cells = 81, .delta = PetscRealConstant(0.05), .peak = PetscRealConstant(1.9)}, *problem;
  PetscBool         multirate = PETSC_FALSE, weighted = PETSC_FALSE, chosen;
  PetscInt          flux = 0;
  PetscMPIInt       size;
  TSAdapt           adapt;
  TS                ts;

  PetscFunctionBeginUser;
  PetscCall(GetMethod(&settings.implicit, &multirate));
  PetscOptionsBegin(comm, NULL, "Advection-diffusion example: the problem", NULL);
  PetscCall(PetscOptionsInt("-cells", "Number of cells", NULL, settings.cells, &settings.cells, NULL));
  PetscCall(PetscOptionsReal("-delta", "Coefficient of diffusion", NULL, settings.delta, &settings.delta, NULL));
  PetscCall(PetscOptionsReal("-omega_peak", "Speed in the middle; 1 makes the speed constant", NULL, settings.peak, &settings.peak, NULL));
  PetscCall(PetscOptionsEList("-flux", "Third-order upwind-biased, or second-order central", NULL, fluxes, 2, fluxes[flux], &flux, NULL));
  PetscCall(PetscOptionsBool("-omega_weights", "Take omega u^2 / 2 as the entropy, which the central flux conserves", NULL, weighted, &weighted, NULL));
  PetscCall(
    PetscOptionsBool("-implicit_diffusion", "Put diffusion in the IFunction; the default suits the method", NULL, settings.implicit, &settings.implicit, NULL));
  PetscOptionsEnd();
  PetscCallMPI(MPI_Comm_size(comm, &size));
  PetscCheck(settings.cells > 2 * ADVDIFF_RADIUS && settings.cells >= ADVDIFF_RADIUS * size, comm, PETSC_ERR_ARG_OUTOFRANGE,
             "The stencil needs 5 cells, and 2 on each rank. Raise -cells from %" PetscInt_FMT, settings.cells);
  PetscCheck(settings.delta >= 0 && !PetscIsInfReal(settings.delta), comm, PETSC_ERR_ARG_OUTOFRANGE, "-delta must be finite and not negative, but is %g",
             (double)settings.delta);
  PetscCheck(settings.peak > 0 && !PetscIsInfReal(settings.peak), comm, PETSC_ERR_ARG_OUTOFRANGE,
             "-omega_peak must be finite and positive, as the flux leans to the left, but is %g", (double)settings.peak);
  for (int j = 0; j < 3; j++) settings.flux[j] = weights[flux][j] / 6;
  PetscCall(PetscNew(&problem));
  *problem = settings;
  *created = problem;

  PetscCall(DMDACreate1d(comm, DM_BOUNDARY_PERIODIC, problem->cells, 1, ADVDIFF_RADIUS, NULL, &problem->dm));
  PetscCall(DMSetUp(problem->dm));
  PetscCall(CreateVectors(problem, weighted));
  PetscCall(TSCreate(comm, &ts));
  problem->ts = ts;
  PetscCall(TSSetDM(ts, problem->dm));
  PetscCall(TSSetSolution(ts, problem->U));
  PetscCall(TSSetRHSFunction(ts, NULL, AdvDiffRHSFunction, problem));
  if (problem->implicit) {
    PetscCall(TSSetIFunction(ts, NULL, AdvDiffIFunction, problem));
    PetscCall(TSSetIJacobian(ts, NULL, NULL, AdvDiffIJacobian, problem));
  } else PetscCall(TSSetRHSJacobian(ts, NULL, NULL, AdvDiffRHSJacobian, problem));
  if (multirate) PetscCall(AdvDiffSetZones(problem));

  /* This is all that relaxation needs. Other types ignore it. */
  PetscCall(TSRelaxSetQuadraticEntropy(ts, problem->weights));

  PetscCall(PetscOptionsHasName(NULL, NULL, "-ts_type", &chosen));
  if (!chosen) PetscCall(TSSetType(ts, TSRARKIMEX));
  PetscCall(TSSetTimeStep(ts, DefaultStep(problem, multirate)));
  PetscCall(TSSetMaxTime(ts, PetscRealConstant(0.3)));
  PetscCall(TSSetMaxSteps(ts, 1000000000));
  PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscCall(TSGetAdapt(ts, &adapt));
  PetscCall(TSAdaptSetType(adapt, TSADAPTNONE));
  PetscCall(SetSolverDefaults(ts));
  PetscCall(TSSetFromOptions(ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AdvDiffDestroy(AdvDiff **problem)
{
  PetscFunctionBeginUser;
  PetscCall(TSDestroy(&(*problem)->ts));
  for (int z = 0; z < ADVDIFF_ZONES; z++) PetscCall(ISDestroy(&(*problem)->zone[z].cells));
  PetscCall(VecDestroy(&(*problem)->U));
  PetscCall(VecDestroy(&(*problem)->weights));
  PetscCall(VecDestroy(&(*problem)->omega));
  PetscCall(DMDestroy(&(*problem)->dm));
  PetscCall(PetscFree(*problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AdvDiffTotals(const AdvDiff *problem, Vec U, PetscReal *mass, PetscReal *entropy)
{
  PetscScalar sum, square;
  Vec         W;

  PetscFunctionBeginUser;
  PetscCall(VecSum(U, &sum));
  PetscCall(DMGetGlobalVector(problem->dm, &W));
  PetscCall(VecPointwiseMult(W, problem->weights, U));
  PetscCall(VecDot(W, U, &square));
  PetscCall(DMRestoreGlobalVector(problem->dm, &W));
  *mass    = PetscRealPart(sum) / problem->cells;
  *entropy = PetscRealPart(square) / 2;
  PetscFunctionReturn(PETSC_SUCCESS);
}
