/* Hands the problem to a TS, in the form that the chosen method needs, and measures the result. */
#include "burgers.h"

/* Default steps, in element sizes. The explicit one is small enough for second-order methods with the conservative flux. */
#define EXPLICIT_STEP PetscRealConstant(0.016)
#define IMEX_STEP     PetscRealConstant(0.0625)

typedef enum {
  WHOLE,
  IMEX,
  MULTIRATE
} Form;

enum {
  LOCAL_NONE,
  LOCAL_FLUX,
  LOCAL_STAGE
};

/* The form decides the partition and the defaults, so it has to be known before TSSetFromOptions(). */
static PetscErrorCode GetForm(Form *form)
{
  char      type[256] = TSRRK;
  PetscBool implicit  = PETSC_FALSE;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsGetString(NULL, NULL, "-ts_type", type, sizeof(type), NULL));
  if (!strcmp(type, TSRELAX)) PetscCall(PetscOptionsGetString(NULL, NULL, "-ts_relax_base_type", type, sizeof(type), NULL));
  *form = !strcmp(type, TSRMPRK) ? MULTIRATE : WHOLE;
  if (!strcmp(type, TSARKIMEX) || !strcmp(type, TSRARKIMEX)) {
    PetscCall(PetscOptionsGetBool(NULL, NULL, "-ts_arkimex_fully_implicit", &implicit, NULL));
    if (!implicit) *form = IMEX;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The state at x, in an element with this centre */
static PetscReal InitialValue(BurgersStart start, PetscReal x, PetscReal centre)
{
  if (start == BURGERS_PULSE) return 1 + PetscExpReal(-10 * PetscSqr(x));
  if (start == BURGERS_WAVE) return 1 + PetscSinReal(PETSC_PI * x) / 2;
  return 2 * centre > -1 && centre < 0 ? PetscRealConstant(1.5) : PetscRealConstant(0.5);
}

static PetscErrorCode SetInitialState(const Burgers *burgers, Vec Q)
{
  const PetscReal nodes[] = {-1, -1 / BURGERS_SQRT5, 1 / BURGERS_SQRT5, 1};
  BurgersElement *q;

  PetscFunctionBeginUser;
  PetscCall(DMDAVecGetArray(burgers->dm, Q, &q));
  for (PetscInt e = burgers->begin; e < burgers->end; e++) {
    PetscReal left, h;

    (void)BurgersMeshLocate(&burgers->mesh, e, &left, &h);
    for (PetscInt i = 0; i < BURGERS_NODES; i++) q[e][i] = InitialValue(burgers->start, left + h * (1 + nodes[i]) / 2, left + h / 2);
  }
  PetscCall(DMDAVecRestoreArray(burgers->dm, Q, &q));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetGeometry(Burgers *burgers)
{
  BurgersElement *w;
  PetscInt        n;

  PetscFunctionBeginUser;
  PetscCall(DMDAGetCorners(burgers->dm, &burgers->begin, NULL, NULL, &n, NULL, NULL));
  burgers->end = burgers->begin + n;
  PetscCall(PetscMalloc1(n, &burgers->scale));
  PetscCall(DMCreateGlobalVector(burgers->dm, &burgers->weights));
  PetscCall(DMDAVecGetArray(burgers->dm, burgers->weights, &w));
  for (PetscInt e = burgers->begin; e < burgers->end; e++) {
    PetscReal left, h;

    (void)BurgersMeshLocate(&burgers->mesh, e, &left, &h);
    burgers->scale[e - burgers->begin] = 2 / h;
    w[e][0] = w[e][3] = h / 12;
    w[e][1] = w[e][2] = 5 * h / 12;
  }
  PetscCall(DMDAVecRestoreArray(burgers->dm, burgers->weights, &w));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Mass is kept only as well as the stages are solved for. PETSc's block ILU is exact here but for the ends of each rank's part, so tight tolerances are cheap. */
static PetscErrorCode SetSolverDefaults(TS ts)
{
  SNES snes;
  KSP  ksp;

  PetscFunctionBeginUser;
  PetscCall(TSGetSNES(ts, &snes));
  PetscCall(SNESSetTolerances(snes, PETSC_DEFAULT, PETSC_SMALL, PETSC_SMALL / 100, PETSC_DEFAULT, PETSC_DEFAULT));
  PetscCall(SNESGetKSP(snes, &ksp));
  PetscCall(KSPSetTolerances(ksp, PETSC_SMALL / 1000, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* TSRMPRK works out its levels from the sizes. A face flux reads one node on each side, so a buffer of one element keeps the mass. */
static PetscErrorCode SetLevels(Burgers *burgers)
{
  PetscScalar *size;
  DM           elements;
  Vec          Sizes;

  PetscFunctionBeginUser;
  PetscCall(DMDACreateCompatibleDMDA(burgers->dm, 1, &elements));
  PetscCall(DMCreateGlobalVector(elements, &Sizes));
  PetscCall(VecGetArray(Sizes, &size));
  for (PetscInt e = 0; e < burgers->end - burgers->begin; e++) size[e] = 2 / burgers->scale[e];
  PetscCall(VecRestoreArray(Sizes, &size));
  PetscCall(TSRMPRKSetCellSizes(burgers->ts, Sizes));
  PetscCall(TSRMPRKSetBufferWidth(burgers->ts, 1));
  PetscCall(TSRMPRKSetRHSFunctionLocal(burgers->ts, BurgersRHSFunctionLocal, burgers));
  PetscCall(VecDestroy(&Sizes));
  PetscCall(DMDestroy(&elements));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetEquation(Burgers *burgers, Form form)
{
  TS ts = burgers->ts;

  PetscFunctionBeginUser;
  if (form == IMEX) {
    PetscCall(DMCreateLocalVector(burgers->dm, &burgers->frozen));
    PetscCall(BurgersFreeze(ts));
    PetscCall(TSSetPreStep(ts, BurgersFreeze));
    PetscCall(TSSetRHSFunction(ts, NULL, BurgersExplicitPart, burgers));
    PetscCall(TSSetIFunction(ts, NULL, BurgersImplicitPart, burgers));
    PetscCall(TSSetIJacobian(ts, NULL, NULL, BurgersImplicitJacobian, burgers));
    PetscCall(TSSetTimeStep(ts, IMEX_STEP * burgers->mesh.finest));
  } else {
    PetscCall(TSSetRHSFunction(ts, NULL, BurgersRHSFunction, burgers));
    PetscCall(TSSetRHSJacobian(ts, NULL, NULL, BurgersRHSJacobian, burgers));
    PetscCall(TSSetTimeStep(ts, EXPLICIT_STEP * (form == MULTIRATE ? burgers->mesh.coarsest : burgers->mesh.finest)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BurgersCreate(MPI_Comm comm, Burgers **created)
{
  const char *const fluxes[] = {"ec", "es"}, *const starts[] = {"pulse", "wave", "box"}, *const locals[] = {"none", "flux", "stage"};
  PetscInt    flux = 0, start = BURGERS_PULSE, local = LOCAL_NONE;
  PetscBool   limiter = PETSC_FALSE, central = PETSC_FALSE;
  BurgersMesh mesh;
  Burgers    *burgers;
  Form        form = WHOLE;
  TSAdapt     adapt;
  DM          dm;
  TS          ts;

  PetscFunctionBeginUser;
  PetscOptionsBegin(comm, NULL, "Burgers example: the scheme", NULL);
  PetscCall(PetscOptionsEList("-flux", "Entropy conservative or entropy stable (dissipative)", NULL, fluxes, 2, fluxes[flux], &flux, NULL));
  PetscCall(
    PetscOptionsEList("-initial", "1 + exp(-10 x^2), 1 + sin(pi x) / 2, or 1.5 on (-0.5, 0) and 0.5 elsewhere", NULL, starts, 3, starts[start], &start, NULL));
  PetscCall(PetscOptionsEList("-local", "The form of an entropy inequality in each element, for rrk", NULL, locals, 3, locals[local], &local, NULL));
  PetscCall(PetscOptionsBool("-central_split", "Under IMEX, give the implicit part a central flux, not a dissipative one", NULL, central, &central, NULL));
  PetscCall(PetscOptionsBool("-limiter", "Apply a minmod limiter after each step", NULL, limiter, &limiter, NULL));
  PetscOptionsEnd();
  PetscCall(GetForm(&form));
  PetscCall(BurgersMeshSetFromOptions(comm, &mesh));
  PetscCall(BurgersMeshCreateDM(comm, &mesh, (PetscBool)(form == MULTIRATE), &dm));
  PetscCall(TSCreate(comm, &ts));
  PetscCall(PetscNew(&burgers));
  *burgers = (Burgers){.ts = ts, .dm = dm, .mesh = mesh, .dissipative = (PetscBool)flux, .start = (BurgersStart)start, .central = central};
  *created = burgers;
  PetscCall(SetGeometry(burgers));
  PetscCall(DMCreateGlobalVector(dm, &burgers->Q));
  PetscCall(SetInitialState(burgers, burgers->Q));

  PetscCall(TSSetDM(ts, dm));
  PetscCall(TSSetApplicationContext(ts, burgers));
  PetscCall(TSSetSolution(ts, burgers->Q));
  PetscCall(SetEquation(burgers, form));
  if (form == MULTIRATE) PetscCall(SetLevels(burgers));
  if (limiter) PetscCall(TSSetPostStep(ts, BurgersLimit));

  /* This is all that relaxation needs. Other types ignore it. */
  PetscCall(TSRelaxSetQuadraticEntropy(ts, burgers->weights));
  if (local != LOCAL_NONE) PetscCall(TSRelaxSetLocalEntropy(ts, BURGERS_NODES, local == LOCAL_FLUX ? BurgersInflow : NULL, burgers));

  PetscCall(TSSetType(ts, TSRRK));
  PetscCall(TSSetMaxTime(ts, PetscRealConstant(0.2)));
  PetscCall(TSSetMaxSteps(ts, 1000000000));
  PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscCall(TSGetAdapt(ts, &adapt));
  PetscCall(TSAdaptSetType(adapt, TSADAPTNONE));
  PetscCall(SetSolverDefaults(ts));
  PetscCall(TSSetFromOptions(ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BurgersDestroy(Burgers **burgers)
{
  PetscFunctionBeginUser;
  PetscCall(TSDestroy(&(*burgers)->ts));
  PetscCall(VecDestroy(&(*burgers)->Q));
  PetscCall(VecDestroy(&(*burgers)->weights));
  PetscCall(VecDestroy(&(*burgers)->frozen));
  PetscCall(VecDestroy(&(*burgers)->outside));
  PetscCall(VecScatterDestroy(&(*burgers)->halo));
  PetscCall(DMDestroy(&(*burgers)->dm));
  PetscCall(PetscFree((*burgers)->scale));
  PetscCall(PetscFree3((*burgers)->audit.before, (*burgers)->audit.inflow, (*burgers)->audit.work));
  PetscCall(PetscFree(*burgers));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Kahan's sums, so that on a fine mesh their own rounding does not pass for a drift. */
PetscErrorCode BurgersTotals(const Burgers *burgers, Vec Q, PetscReal *mass, PetscReal *entropy)
{
  PetscReal          sum[2] = {0, 0}, lost[2] = {0, 0};
  const PetscScalar *q, *w;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(Q, &q));
  PetscCall(VecGetArrayRead(burgers->weights, &w));
  for (PetscInt k = 0; k < BURGERS_NODES * (burgers->end - burgers->begin); k++)
    for (int m = 0; m < 2; m++) {
      const PetscReal term = PetscRealPart(m ? w[k] * q[k] * q[k] / 2 : w[k] * q[k]) + lost[m], next = sum[m] + term;

      lost[m] = term - (next - sum[m]);
      sum[m]  = next;
    }
  PetscCall(VecRestoreArrayRead(burgers->weights, &w));
  PetscCall(VecRestoreArrayRead(Q, &q));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sum, 2, MPIU_REAL, MPIU_SUM, PetscObjectComm((PetscObject)Q)));
  *mass    = sum[0];
  *entropy = sum[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BurgersReference(Burgers *burgers, PetscReal t, PetscReal dt, Vec *reference)
{
  PetscInt steps;
  TSAdapt  adapt;
  TS       ts;

  PetscFunctionBeginUser;
  if (dt <= 0) dt = PetscMin(burgers->mesh.bands == 1 ? PetscRealConstant(5e-6) : PetscRealConstant(2e-5), EXPLICIT_STEP * burgers->mesh.finest);
  steps = (PetscInt)PetscCeilReal(t / dt);
  PetscCall(VecDuplicate(burgers->Q, reference));
  PetscCall(SetInitialState(burgers, *reference));
  if (steps <= 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSCreate(PetscObjectComm((PetscObject)burgers->ts), &ts));
  PetscCall(TSSetOptionsPrefix(ts, "reference_"));
  PetscCall(TSSetRHSFunction(ts, NULL, BurgersRHSFunction, burgers));
  PetscCall(TSSetType(ts, TSRK));
  PetscCall(TSRKSetType(ts, TSRK4));
  PetscCall(TSGetAdapt(ts, &adapt));
  PetscCall(TSAdaptSetType(adapt, TSADAPTNONE));
  PetscCall(TSSetTimeStep(ts, t / steps));
  PetscCall(TSSetMaxSteps(ts, steps)); /* counted, as a sum of so many times would be off by more than the smallest errors */
  PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_STEPOVER));
  PetscCall(TSSolve(ts, *reference));
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BurgersError(const Burgers *burgers, Vec reference, PetscReal *error)
{
  PetscReal mass, entropy;
  Vec       E;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(reference, &E));
  PetscCall(VecWAXPY(E, -1, reference, burgers->Q));
  PetscCall(BurgersTotals(burgers, E, &mass, &entropy));
  PetscCall(VecDestroy(&E));
  *error = PetscSqrtReal(2 * entropy);
  PetscFunctionReturn(PETSC_SUCCESS);
}
