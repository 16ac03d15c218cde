#include "problems.h"
#include "tableaux.h"

/* The initial pulse of advection and of the wave, repeated with the given period */
static PetscReal Pulse(const MimeticProblem *problem, PetscReal x, PetscReal period)
{
  const PetscReal variance = PetscRealConstant(0.15);

  if (period > 0) x -= period * PetscFloorReal(x / period + 0.5);
  if (problem->cosine) return PetscAbsReal(x) < 0.5 ? PetscSqr(PetscCosReal(PETSC_PI * x)) : 0;
  return PetscExpReal(-x * x / (2 * variance)) / PetscSqrtReal(2 * PETSC_PI * variance);
}

/* On the characteristic x = z - log(1 - t s), with s = sin 2 pi z, the solution is s / (1 - t s). Bisection finds z. */
static PetscReal Burgers(PetscReal x, PetscReal t)
{
  PetscReal low = x + PetscLogReal(1 - t), high = x + PetscLogReal(1 + t), s;

  do {
    const PetscReal z = (low + high) / 2;

    s = PetscSinReal(2 * PETSC_PI * z);
    if (z - PetscLogReal(1 - t * s) < x) low = z;
    else high = z;
  } while (high - low > 2 * PETSC_MACHINE_EPSILON);
  return s / (1 - t * s);
}

static PetscReal Solution(const MimeticProblem *problem, PetscReal x, PetscReal t)
{
  const PetscReal length = problem->grid.right - problem->grid.left;
  PetscReal       u      = 0;

  if (problem->equation == MIMETIC_BURGERS) return Burgers(x, t);
  if (problem->equation == MIMETIC_ADVECTION) return Pulse(problem, x - t, problem->grid.periodic ? length : 0);
  for (int way = -1; way <= 1; way += 2) /* d'Alembert's solution, in which a wall turns the pulse over */
    u += Pulse(problem, x + way * t, 2 * length) + (problem->grid.periodic ? 1 : -1) * Pulse(problem, x + way * t + length, 2 * length);
  return u / 2;
}

/* Sets the first field to the exact solution, and any other to 0. */
static PetscErrorCode Exact(const MimeticProblem *problem, PetscReal t, Vec U)
{
  PetscInt     start, end;
  PetscScalar *u;

  PetscFunctionBeginUser;
  PetscCall(VecGetOwnershipRange(U, &start, &end));
  PetscCall(VecGetArrayWrite(U, &u));
  for (PetscInt i = start; i < end; i++)
    u[i - start] = (i % problem->fields) ? 0 : Solution(problem, MimeticCoordinate(&problem->grid, problem->place, i / problem->fields), t);
  PetscCall(VecRestoreArrayWrite(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MimeticError(const MimeticProblem *problem, PetscReal t, PetscReal *error)
{
  const PetscReal shock = 1 / PetscSqrtReal(1 + 4 * PETSC_PI * PETSC_PI);
  PetscReal       sum;
  Vec             E;

  PetscFunctionBeginUser;
  PetscCheck(problem->equation != MIMETIC_BURGERS || PetscAbsReal(t) < shock, PetscObjectComm((PetscObject)problem->ts), PETSC_ERR_USER_INPUT,
             "The exact solution ends in a shock at time %g, so there is no error at time %g. Lower -ts_max_time", (double)shock, (double)t);
  PetscCall(VecDuplicate(problem->U, &E));
  PetscCall(Exact(problem, t, E));
  PetscCall(VecAXPY(E, -1, problem->U));
  PetscCall(VecStrideNorm(E, 0, NORM_INFINITY, error));
  PetscCall(VecNorm(E, NORM_1, &sum));
  if (PetscIsNanReal(sum)) *error = sum; /* which a maximum may pass over */
  PetscCall(VecDestroy(&E));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MimeticMass(const MimeticProblem *problem, PetscReal *mass)
{
  Vec X;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(problem->weights, &X));
  PetscCall(VecStrideGather(problem->U, 0, X, INSERT_VALUES));
  PetscCall(VecDotRealPart(X, problem->weights, mass));
  PetscCall(VecDestroy(&X));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RHSFunction(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec F, void *ctx)
{
  const MimeticProblem *problem = (const MimeticProblem *)ctx;

  PetscFunctionBeginUser;
  if (problem->equation == MIMETIC_BURGERS) {
    PetscCall(MatMultAdd(problem->A, U, U, F));
    PetscCall(VecPointwiseMult(F, U, F));
  } else PetscCall(MatMult(problem->A, U, F));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A, or for Burgers diag(u) A + diag(2 u + A u) */
static PetscErrorCode RHSJacobian(TS ts, PETSC_UNUSED PetscReal t, Vec U, Mat J, Mat P, void *ctx)
{
  const MimeticProblem *problem = (const MimeticProblem *)ctx;

  PetscFunctionBeginUser;
  PetscCall(MatCopy(problem->A, P, SAME_NONZERO_PATTERN));
  if (problem->equation == MIMETIC_BURGERS) {
    DM  dm;
    Vec D;

    PetscCall(TSGetDM(ts, &dm));
    PetscCall(DMGetGlobalVector(dm, &D));
    PetscCall(MatMult(problem->A, U, D));
    PetscCall(VecAXPY(D, 2, U));
    PetscCall(MatDiagonalScale(P, U, NULL));
    PetscCall(MatDiagonalSet(P, D, ADD_VALUES));
    PetscCall(DMRestoreGlobalVector(dm, &D));
  }
  if (J != P) {
    PetscCall(MatAssemblyBegin(J, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(J, MAT_FINAL_ASSEMBLY));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The matrix that acts on interleaved fields, from its fields x fields blocks, which it destroys. NULL is a zero block.
   The whole diagonal is stored, for implicit methods to shift. */
static PetscErrorCode Interleave(const MimeticProblem *problem, Mat blocks[], Mat *A)
{
  const PetscInt    fields = problem->fields, width = 2 * problem->grid.order + 2;
  const PetscScalar zero = 0;
  PetscInt          start, end;

  PetscFunctionBeginUser;
  PetscCall(VecGetOwnershipRange(problem->U, &start, &end));
  PetscCall(MatCreateAIJ(PetscObjectComm((PetscObject)problem->U), end - start, end - start, PETSC_DETERMINE, PETSC_DETERMINE, width, NULL, width, NULL, A));
  for (PetscInt i = start; i < end; i++) {
    PetscCall(MatSetValues(*A, 1, &i, 1, &i, &zero, INSERT_VALUES));
    for (PetscInt f = 0; f < fields; f++) {
      Mat                block = blocks[i % fields * fields + f];
      const PetscInt    *columns;
      const PetscScalar *values;
      PetscInt           n;

      if (!block) continue;
      PetscCall(MatGetRow(block, i / fields, &n, &columns, &values));
      for (PetscInt j = 0; j < n; j++) PetscCall(MatSetValue(*A, i, columns[j] * fields + f, values[j], INSERT_VALUES));
      PetscCall(MatRestoreRow(block, i / fields, &n, &columns, &values));
    }
  }
  PetscCall(MatAssemblyBegin(*A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*A, MAT_FINAL_ASSEMBLY));
  for (PetscInt b = 0; b < fields * fields; b++) PetscCall(MatDestroy(&blocks[b]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A = -D I_D. On the nodes, the differences of Wicker and Skamarock's centred fluxes are the central differences of the same order. The energy is u^T Q u / 2. */
static PetscErrorCode SetUpTransport(MimeticProblem *problem)
{
  Mat slope;

  PetscFunctionBeginUser;
  if (problem->place == MIMETIC_SCALARS) {
    Mat D, ID;

    PetscCall(MimeticCreateDerivative(&problem->grid, MIMETIC_NODES, MIMETIC_SCALARS, &D));
    PetscCall(MimeticCreateInterpolant(&problem->grid, MIMETIC_SCALARS, MIMETIC_NODES, &ID));
    PetscCall(MatMatMult(D, ID, MAT_INITIAL_MATRIX, 2, &slope));
    PetscCall(MatDestroy(&D));
    PetscCall(MatDestroy(&ID));
  } else PetscCall(MimeticCreateDerivative(&problem->grid, MIMETIC_NODES, MIMETIC_NODES, &slope));
  PetscCall(Interleave(problem, &slope, &problem->A));
  PetscCall(MatScale(problem->A, -1));
  PetscCall(TSRelaxSetQuadraticEntropy(problem->ts, problem->weights));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* diag(W), or without W the identity */
static PetscErrorCode CreateDiagonal(DM dm, Vec W, Mat *A)
{
  PetscInt n;

  PetscFunctionBeginUser;
  PetscCall(DMStagGetEntries(dm, &n));
  PetscCall(MatCreateAIJ(PetscObjectComm((PetscObject)dm), n, n, PETSC_DETERMINE, PETSC_DETERMINE, 1, NULL, 0, NULL, A));
  PetscCall(MatAssemblyBegin(*A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatShift(*A, 1));
  if (W) PetscCall(MatDiagonalScale(*A, W, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The energy is (u^T G^T P G u + v^T Q v) / 2. The zero rows of D hold the ends still. */
static PetscErrorCode SetUpWave(MimeticProblem *problem, PetscBool unweighted)
{
  const MimeticGrid *grid = &problem->grid;
  Mat                D, G, P, M, slope[4] = {NULL}, energy[4] = {NULL};
  Vec                p;

  PetscFunctionBeginUser;
  PetscCall(MimeticCreateDerivative(grid, MIMETIC_NODES, MIMETIC_SCALARS, &D));
  PetscCall(MimeticCreateDerivative(grid, MIMETIC_SCALARS, MIMETIC_NODES, &G));
  PetscCall(CreateDiagonal(grid->dm[MIMETIC_SCALARS], NULL, &slope[1]));
  PetscCall(MatMatMult(D, G, MAT_INITIAL_MATRIX, 2, &slope[2]));
  PetscCall(Interleave(problem, slope, &problem->A));

  PetscCall(MimeticCreateWeights(grid, MIMETIC_NODES, &p));
  if (unweighted) PetscCall(VecSet(p, grid->h));
  PetscCall(CreateDiagonal(grid->dm[MIMETIC_NODES], p, &P));
  PetscCall(MatPtAP(P, G, MAT_INITIAL_MATRIX, 2, &energy[0]));
  PetscCall(CreateDiagonal(grid->dm[MIMETIC_SCALARS], problem->weights, &energy[3]));
  PetscCall(Interleave(problem, energy, &M));
  PetscCall(TSRelaxSetQuadraticEntropyMat(problem->ts, M));

  PetscCall(VecDestroy(&p));
  PetscCall(MatDestroy(&D));
  PetscCall(MatDestroy(&G));
  PetscCall(MatDestroy(&P));
  PetscCall(MatDestroy(&M));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The paper's method, step and final time, unless the options name others. */
static PetscErrorCode ChooseMethod(MimeticProblem *problem)
{
  const PetscBool sixth     = (PetscBool)(problem->grid.order == 6);
  const PetscReal courant[] = {1, sixth ? 0.5 : PetscRealConstant(1.15), PetscRealConstant(0.1)}, T[] = {1, 100, PetscRealConstant(0.1)};
  TS              ts = problem->ts;
  TSAdapt         adapt;

  PetscFunctionBeginUser;
  PetscCall(MimeticRegisterTableaux());
  PetscCall(TSSetType(ts, TSRRK));
  PetscCall(TSRKSetType(ts, sixth ? MIMETIC_VERNER6 : TSRK4));
  PetscCall(TSGetAdapt(ts, &adapt));
  PetscCall(TSAdaptSetType(adapt, TSADAPTNONE));
  PetscCall(TSSetTimeStep(ts, courant[problem->equation] * problem->grid.h));
  PetscCall(TSSetMaxTime(ts, T[problem->equation]));
  PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_MATCHSTEP));
  /* Only the periodic operators conserve the energy, and Burgers has a source. Otherwise the default estimate follows what the equations do to it. */
  if (problem->grid.periodic && problem->equation != MIMETIC_BURGERS) PetscCall(TSRelaxSetEstimate(ts, TS_RELAX_ESTIMATE_CONSERVE));
  PetscCall(TSSetFromOptions(ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadOptions(MPI_Comm comm, MimeticProblem *problem, PetscBool *unweighted)
{
  const char *const equations[] = {"advection", "wave", "burgers"}, *const fluxes[] = {"mimetic", "wicker"}, *const pulses[] = {"gaussian", "cosine"};
  PetscInt    equation = 0, flux = 0, pulse = 0;
  MimeticGrid grid = {.order = 4, .cells = 100};

  PetscFunctionBeginUser;
  PetscOptionsBegin(comm, NULL, "Mimetic example", NULL);
  PetscCall(PetscOptionsEList("-problem", "The equation", NULL, equations, 3, equations[0], &equation, NULL));
  PetscCall(PetscOptionsInt("-order", "Order in space: 2, 4 or 6", NULL, grid.order, &grid.order, NULL));
  PetscCall(PetscOptionsInt("-cells", "Number of cells", NULL, grid.cells, &grid.cells, NULL));
  PetscCall(PetscOptionsEList("-flux", "Mimetic operators, or the centred fluxes of Wicker and Skamarock", NULL, fluxes, 2, fluxes[0], &flux, NULL));
  /* Bounded advection has no outflow condition. Between walls, D G of order 6 has complex eigenvalues, and a mode grows as exp(0.17 t / h). */
  grid.periodic = (PetscBool)(flux == 1 || equation == MIMETIC_ADVECTION || (equation == MIMETIC_WAVE && grid.order == 6));
  PetscCall(PetscOptionsBool("-periodic", "Use the periodic operators", NULL, grid.periodic, &grid.periodic, NULL));
  if (equation != MIMETIC_BURGERS) PetscCall(PetscOptionsEList("-pulse", "The initial state", NULL, pulses, 2, pulses[0], &pulse, NULL));
  PetscCall(PetscOptionsBool("-unweighted", "Leave the quadrature weights out of the energy, as the paper does", NULL, *unweighted, unweighted, NULL));
  PetscOptionsEnd();
  PetscCheck(!flux || (grid.periodic && equation != MIMETIC_WAVE), comm, PETSC_ERR_USER_INPUT,
             "-flux wicker serves periodic advection and Burgers alone. Use -flux mimetic");

  grid.left  = equation == MIMETIC_BURGERS ? 0 : -5;
  grid.right = equation == MIMETIC_BURGERS ? 1 : 5;
  *problem   = (MimeticProblem){.equation = (MimeticEquation)equation,
                                .cosine   = (PetscBool)(pulse == 1),
                                .grid     = grid,
                                .place    = flux ? MIMETIC_NODES : MIMETIC_SCALARS,
                                .fields   = equation == MIMETIC_WAVE ? 2 : 1};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MimeticProblemSetUp(MPI_Comm comm, MimeticProblem *problem)
{
  PetscBool unweighted = PETSC_FALSE;
  PetscInt  onnodes;
  DM        dm;
  Mat       J;

  PetscFunctionBeginUser;
  PetscCall(ReadOptions(comm, problem, &unweighted));
  PetscCall(MimeticGridSetUp(comm, &problem->grid));
  PetscCall(MimeticCreateWeights(&problem->grid, problem->place, &problem->weights));
  if (unweighted) PetscCall(VecSet(problem->weights, problem->grid.h));
  onnodes = problem->place == MIMETIC_NODES ? problem->fields : 0;
  PetscCall(DMStagCreateCompatibleDMStag(problem->grid.dm[problem->place], onnodes, problem->fields - onnodes, 0, 0, &dm));
  PetscCall(DMCreateGlobalVector(dm, &problem->U));
  PetscCall(VecSetBlockSize(problem->U, problem->fields));
  PetscCall(Exact(problem, 0, problem->U));

  PetscCall(TSCreate(comm, &problem->ts));
  PetscCall(TSSetDM(problem->ts, dm));
  PetscCall(TSSetSolution(problem->ts, problem->U));
  if (problem->equation == MIMETIC_WAVE) PetscCall(SetUpWave(problem, unweighted));
  else PetscCall(SetUpTransport(problem));
  PetscCall(MatDuplicate(problem->A, MAT_COPY_VALUES, &J));
  PetscCall(TSSetRHSFunction(problem->ts, NULL, RHSFunction, problem));
  PetscCall(TSSetRHSJacobian(problem->ts, J, J, RHSJacobian, problem));
  PetscCall(ChooseMethod(problem));
  PetscCall(MatDestroy(&J));
  PetscCall(DMDestroy(&dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MimeticProblemReset(MimeticProblem *problem)
{
  PetscFunctionBeginUser;
  PetscCall(TSDestroy(&problem->ts));
  PetscCall(VecDestroy(&problem->U));
  PetscCall(VecDestroy(&problem->weights));
  PetscCall(MatDestroy(&problem->A));
  PetscCall(MimeticGridReset(&problem->grid));
  PetscFunctionReturn(PETSC_SUCCESS);
}
