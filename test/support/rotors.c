#include "rotors.h"
#include <petscdmda.h>

/* The points that this rank owns. Columns repeat after three, so a wider grid holds copies of the same rotors. */
typedef struct {
  PetscInt n, x, y, width;
} Patch;

static PetscErrorCode GetPatch(DM dm, Patch *patch)
{
  PetscInt height;

  PetscFunctionBeginUser;
  PetscCall(DMDAGetCorners(dm, &patch->x, &patch->y, NULL, &patch->width, &height, NULL));
  patch->n = patch->width * height;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscInt Label(const Patch *patch, PetscInt p)
{
  return (patch->x + p % patch->width) % 3 + 3 * (patch->y + p / patch->width);
}

static PetscReal Omega(const Patch *patch, PetscInt p)
{
  return 1 + (PetscReal)Label(patch, p) / 5;
}

/* F = linear times the linear terms, plus cubic times the others */
static PetscErrorCode Terms(TS ts, const Rotors *rotors, PetscReal linear, PetscReal cubic, Vec U, Vec F)
{
  const PetscScalar *u;
  PetscScalar       *f;
  Patch              patch;

  PetscFunctionBeginUser;
  PetscCall(GetPatch(DMOf(ts), &patch));
  PetscCall(VecGetArrayRead(U, &u));
  PetscCall(VecGetArray(F, &f));
  for (PetscInt p = 0; p < patch.n; p++) {
    const PetscScalar a = u[2 * p], b = u[2 * p + 1], speed = Omega(&patch, p) * (linear + cubic * (a * a + b * b)) / 2;

    f[2 * p]     = -speed * b - linear * rotors->damping * a;
    f[2 * p + 1] = speed * a - linear * rotors->damping * b;
  }
  PetscCall(VecRestoreArray(F, &f));
  PetscCall(VecRestoreArrayRead(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* J = shift I + the derivative of Terms() */
static PetscErrorCode Derivative(TS ts, const Rotors *rotors, PetscReal shift, PetscReal linear, PetscReal cubic, Vec U, Mat J)
{
  const PetscScalar *u;
  PetscInt           first;
  Patch              patch;

  PetscFunctionBeginUser;
  PetscCall(GetPatch(DMOf(ts), &patch));
  PetscCall(VecGetOwnershipRange(U, &first, NULL));
  PetscCall(VecGetArrayRead(U, &u));
  for (PetscInt p = 0; p < patch.n; p++) {
    const PetscScalar a = u[2 * p], b = u[2 * p + 1], w = cubic * Omega(&patch, p), diagonal = shift - linear * rotors->damping;
    const PetscScalar speed   = Omega(&patch, p) * (linear + cubic * (a * a + b * b)) / 2;
    const PetscScalar block[] = {diagonal - w * a * b, -speed - w * b * b, speed + w * a * a, diagonal + w * a * b};
    const PetscInt    rows[]  = {first + 2 * p, first + 2 * p + 1};

    PetscCall(MatSetValues(J, 2, rows, 2, rows, block, INSERT_VALUES));
  }
  PetscCall(VecRestoreArrayRead(U, &u));
  PetscCall(MatAssemblyBegin(J, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(J, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The TS's own context is used, so that several can share a DM. */
static PetscErrorCode RHSFunction(TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec F, void *ctx)
{
  Rotors *rotors;

  PetscFunctionBeginUser;
  PetscCall(TSGetApplicationContext(ts, &rotors));
  if (!rotors) rotors = (Rotors *)ctx;
  rotors->evaluations++;
  PetscCall(Terms(ts, rotors, rotors->method->features & METHOD_IMEX ? 0 : 1, 1, U, F));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RHSJacobian(TS ts, PETSC_UNUSED PetscReal t, Vec U, PETSC_UNUSED Mat A, Mat P, void *ctx)
{
  return Derivative(ts, (Rotors *)ctx, 0, 1, 1, U, P);
}

static PetscErrorCode IFunction(TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec Udot, Vec G, void *ctx)
{
  PetscFunctionBeginUser;
  PetscCall(Terms(ts, (Rotors *)ctx, -1, 0, U, G));
  PetscCall(VecAXPY(G, 1, Udot));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode IJacobian(TS ts, PETSC_UNUSED PetscReal t, Vec U, PETSC_UNUSED Vec Udot, PetscReal shift, PETSC_UNUSED Mat A, Mat P, void *ctx)
{
  return Derivative(ts, (Rotors *)ctx, shift, -1, 0, U, P);
}

PetscErrorCode RotorsExact(const Rotors *rotors, PetscReal t, Vec U)
{
  const PetscReal nu = t < rotors->onset ? 0 : rotors->damping, decay = PetscExpReal(-nu * (t - rotors->onset));
  const PetscReal integral = nu > 0 ? rotors->onset + (1 - decay * decay) / (2 * nu) : t;
  PetscScalar    *u;
  Patch           patch;
  DM              dm;

  PetscFunctionBeginUser;
  PetscCall(VecGetDM(U, &dm));
  PetscCall(GetPatch(dm, &patch));
  PetscCall(VecGetArray(U, &u));
  for (PetscInt p = 0; p < patch.n; p++) {
    const PetscReal radius = 1 - (PetscReal)Label(&patch, p) / 16, angle = Omega(&patch, p) * (t + radius * radius * integral) / 2;

    u[2 * p]     = radius * decay * PetscCosReal(angle);
    u[2 * p + 1] = radius * decay * PetscSinReal(angle);
  }
  PetscCall(VecRestoreArray(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RotorsError(const Rotors *rotors, PetscReal t, Vec U, PetscReal *error)
{
  Vec exact;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(U, &exact));
  PetscCall(RotorsExact(rotors, t, exact));
  PetscCall(Distance(U, exact, error));
  PetscCall(VecDestroy(&exact));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RotorsQuartic(PETSC_UNUSED PetscInt first, PetscInt n, PETSC_UNUSED PetscInt nc, const PetscScalar u[], PetscReal eta[], PetscScalar gradient[],
                             PETSC_UNUSED void *ctx)
{
  for (PetscInt p = 0; p < n; p++) {
    const PetscReal square = PetscRealPart(u[2 * p] * u[2 * p] + u[2 * p + 1] * u[2 * p + 1]);

    eta[p]              = square * square / 4;
    gradient[2 * p]     = square * u[2 * p];
    gradient[2 * p + 1] = square * u[2 * p + 1];
  }
  return PETSC_SUCCESS;
}

/* Without the library, which is under test. */
PetscErrorCode RotorsEntropy(const Rotors *rotors, Vec U, PetscReal *eta)
{
  const PetscScalar *u;
  PetscInt           n;

  PetscFunctionBeginUser;
  *eta = 0;
  PetscCall(VecGetLocalSize(U, &n));
  PetscCall(VecGetArrayRead(U, &u));
  for (PetscInt i = 0; i < n; i += 2) {
    const PetscReal half = PetscRealPart(u[i] * u[i] + u[i + 1] * u[i + 1]) / 2;

    *eta += rotors->quartic ? half * half : half;
  }
  PetscCall(VecRestoreArrayRead(U, &u));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, eta, 1, MPIU_REAL, MPIU_SUM, PetscObjectComm((PetscObject)U)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RotorsRecord(Rotors *rotors)
{
  const TS       ts = rotors->ts;
  const PetscInt n  = StepsOf(ts);
  PetscReal      eta;

  PetscFunctionBeginUser;
  PetscCheck(n < ROTORS_MAX_STEPS, PetscObjectComm((PetscObject)ts), PETSC_ERR_NOT_CONVERGED, "The run takes too many steps");
  PetscCall(RotorsEntropy(rotors, SolutionOf(ts), &eta));
  if (rotors->eta == 0) rotors->eta = eta;
  KeepMax(&rotors->drift, PetscAbsReal(eta / rotors->eta - 1));
  if (n > 0 && n == rotors->steps + 1) {
    const PetscReal dt = TimeOf(ts) - rotors->time[n - 1];

    if (rotors->longest == 0) rotors->shortest = dt;
    KeepMin(&rotors->shortest, dt);
    KeepMax(&rotors->longest, dt);
    if (!(dt > 0)) rotors->backwards = PETSC_TRUE;
  }
  rotors->steps   = n;
  rotors->time[n] = TimeOf(ts);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Monitor(PETSC_UNUSED TS ts, PetscInt step, PETSC_UNUSED PetscReal t, PETSC_UNUSED Vec U, void *ctx)
{
  return step < 0 ? PETSC_SUCCESS : RotorsRecord((Rotors *)ctx);
}

/* The lower row of the grid is slow. */
static PetscErrorCode Split(TS ts)
{
  PetscInt first, slow;
  Patch    patch;

  PetscFunctionBeginUser;
  PetscCall(GetPatch(DMOf(ts), &patch));
  PetscCall(VecGetOwnershipRange(SolutionOf(ts), &first, NULL));
  slow = patch.y ? 0 : 2 * patch.width;
  for (int fast = 0; fast < 2; fast++) {
    IS part;

    PetscCall(ISCreateStride(PetscObjectComm((PetscObject)ts), fast ? 2 * patch.n - slow : slow, first + fast * slow, 1, &part));
    PetscCall(TSRHSSplitSetIS(ts, fast ? "fast" : "slow", part));
    PetscCall(ISDestroy(&part));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RotorsAttach(Rotors *rotors)
{
  const TS       ts       = rotors->ts;
  const PetscInt features = rotors->method->features;

  PetscFunctionBeginUser;
  PetscCall(TSGetSolution(ts, &rotors->U));
  PetscCall(TSSetApplicationContext(ts, rotors));
  PetscCall(TSSetRHSFunction(ts, NULL, RHSFunction, rotors));
  if (features & (METHOD_IMEX | METHOD_IMPLICIT)) {
    SNES snes;
    Mat  J;

    PetscCall(DMCreateMatrix(DMOf(ts), &J));
    if (features & METHOD_IMEX) {
      PetscCall(TSSetIFunction(ts, NULL, IFunction, rotors));
      PetscCall(TSSetIJacobian(ts, J, J, IJacobian, rotors));
    } else PetscCall(TSSetRHSJacobian(ts, J, J, RHSJacobian, rotors));
    PetscCall(MatDestroy(&J));
    PetscCall(TSGetSNES(ts, &snes));
    PetscCall(SNESSetTolerances(snes, 0, 1e-15, 1e-10, PETSC_DEFAULT, PETSC_DEFAULT));
  }
  if (features & METHOD_SPLIT) PetscCall(Split(ts));
  PetscCall(TSMonitorSet(ts, Monitor, rotors, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RotorsCreateGrid(MPI_Comm comm, PetscInt columns, DM *dm)
{
  PetscFunctionBeginUser;
  PetscCall(DMDACreate2d(comm, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DMDA_STENCIL_STAR, columns, 2, PETSC_DECIDE, PETSC_DECIDE, 2, 0, NULL, NULL, dm));
  PetscCall(DMSetUp(*dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RegisterSSP(void)
{
  const PetscReal sixth = (PetscReal)1 / 6, A[] = {0, 0, 0, 0, 0.5, 0, 0, 0, 0.5, 0.5, 0, 0, sixth, sixth, sixth, 0}, b[] = {sixth, sixth, sixth, 0.5};

  return TSRKRegister("ssprk43", 3, 4, A, b, NULL, NULL, 0, NULL);
}

PetscErrorCode RotorsCreate(Rotors *rotors, const Method *method, Variant variant, const char format[], ...)
{
  const PetscBool own     = (PetscBool)(variant == RELAXED || !method->plain);
  const char     *instead = variant == REFERENCE && method->reference ? method->reference : own && variant != RELAXED ? "-ts_relax_mode none" : "";
  MPI_Comm        comm    = rotors->comm ? *rotors->comm : PETSC_COMM_WORLD;
  char            text[1024];
  va_list         arguments;
  TSAdapt         adapt;
  Vec             U;

  PetscFunctionBeginUser;
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof(text), format, arguments);
  va_end(arguments);
  PetscCall(SetOptions("-ts_type %s %s %s %s", own ? method->type : method->plain, method->options, instead, text));
  if (strstr(instead, "ssprk43")) PetscCall(RegisterSSP());
  rotors->method = method;
  if (rotors->dm) PetscCall(PetscObjectReference((PetscObject)rotors->dm));
  else PetscCall(RotorsCreateGrid(comm, rotors->columns ? rotors->columns : 3, &rotors->dm));
  PetscCall(TSCreate(comm, &rotors->ts));
  PetscCall(TSSetOptionsPrefix(rotors->ts, rotors->prefix));
  PetscCall(TSSetDM(rotors->ts, rotors->dm));
  PetscCall(DMCreateGlobalVector(rotors->dm, &U));
  PetscCall(RotorsExact(rotors, 0, U));
  PetscCall(TSSetSolution(rotors->ts, U));
  PetscCall(VecDestroy(&U));
  PetscCall(RotorsAttach(rotors));
  if (rotors->quartic) PetscCall(TSRelaxSetPointwiseEntropy(rotors->ts, 2, RotorsQuartic, NULL));
  PetscCall(TSSetTimeStep(rotors->ts, PetscRealConstant(0.1)));
  PetscCall(TSSetMaxTime(rotors->ts, 2));
  PetscCall(TSSetExactFinalTime(rotors->ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscCall(TSGetAdapt(rotors->ts, &adapt));
  PetscCall(TSAdaptSetType(adapt, TSADAPTNONE));
  PetscCall(TSSetFromOptions(rotors->ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RotorsDestroy(Rotors *rotors)
{
  PetscFunctionBeginUser;
  PetscCall(TSDestroy(&rotors->ts));
  PetscCall(DMDestroy(&rotors->dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}
