/* TSMPRK has no getter for its tableaux. But if each zone has s unknowns, and its slope at stage i is the i-th unit vector,
   then a step of size 1 from 0 leaves the rows of A in the stages, and b in the solution. */
#include "methods/common/stepper.h"
#include "methods/mprk/tableau.h"

typedef struct {
  TS     ts;
  Probe *probe;
  int    first, end; /* the zones that the function serves */
} Caller;

static PetscErrorCode UnitSlope(PETSC_UNUSED TS ts, PetscReal t, Vec Y, Vec F, void *ctx)
{
  const Caller *caller = (const Caller *)ctx;
  PetscScalar  *f;
  PetscInt      s;
  Vec          *stages;

  PetscFunctionBegin;
  PetscCall(TSGetStages(caller->ts, &s, &stages));
  PetscCall(VecZeroEntries(F));
  PetscCall(VecGetArray(F, &f));
  for (PetscInt i = 0; i < s; i++)
    for (int z = caller->first; Y == stages[i] && z < caller->end; z++) {
      f[(z - caller->first) * s + i] = 1;
      caller->probe->evaluated[z][i] = PETSC_TRUE;
      caller->probe->c[z][i]         = t;
    }
  PetscCall(VecRestoreArray(F, &f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Copies each zone's entries of X to that row of its table. */
static PetscErrorCode Read(Vec X, PetscInt s, PetscInt row, PetscReal *const table[])
{
  const PetscScalar *x;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(X, &x));
  for (int z = 0; z < NZONES; z++)
    for (PetscInt j = 0; j < s; j++) table[z][row * s + j] = PetscRealPart(x[z * s + j]);
  PetscCall(VecRestoreArrayRead(X, &x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MPRKProbe(TSMPRKType type, PetscBool split, const PetscBool present[NZONES], Probe *probe)
{
  Caller       whole, callers[NZONES];
  PetscOptions empty;
  PetscInt     s;
  Vec          U, *stages;
  TS           ts;

  PetscFunctionBegin;
  PetscCall(PetscOptionsCreate(&empty));
  PetscCall(TSCreate(PETSC_COMM_SELF, &ts));
  PetscCall(PetscObjectSetOptions((PetscObject)ts, empty));
  PetscCall(TSSetType(ts, TSMPRK));
  PetscCall(TSMPRKSetType(ts, type));
  PetscCall(TSSetUseSplitRHSFunction(ts, split));
  PetscCall(TSGetStages(ts, &s, NULL));
  probe->s = s;
  PetscCall(VecCreateSeq(PETSC_COMM_SELF, NZONES * s, &U));
  PetscCall(VecZeroEntries(U));
  PetscCall(TSSetSolution(ts, U));
  whole = (Caller){ts, probe, 0, NZONES};
  PetscCall(TSSetRHSFunction(ts, NULL, UnitSlope, &whole));
  for (int z = 0; z < NZONES; z++) {
    IS is;

    PetscCall(PetscCalloc4(s * s, &probe->A[z], s, &probe->b[z], s, &probe->c[z], s, &probe->evaluated[z]));
    if (!present[z]) continue;
    callers[z] = (Caller){ts, probe, z, z + 1};
    PetscCall(ISCreateStride(PETSC_COMM_SELF, s, z * s, 1, &is));
    PetscCall(TSRHSSplitSetIS(ts, MPRKZoneNames[z], is));
    PetscCall(TSRHSSplitSetRHSFunction(ts, MPRKZoneNames[z], NULL, UnitSlope, &callers[z]));
    PetscCall(ISDestroy(&is));
  }
  PetscCall(TSSetTimeStep(ts, 1));
  PetscCall(TSSetMaxSteps(ts, 1));
  PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_STEPOVER));
  PetscCall(TSStep(ts));
  PetscCall(TSGetStages(ts, &s, &stages));
  for (PetscInt i = 0; i < s; i++) PetscCall(Read(stages[i], s, i, probe->A));
  PetscCall(Read(U, s, 0, probe->b));
  PetscCall(VecDestroy(&U));
  PetscCall(TSDestroy(&ts));
  PetscCall(PetscOptionsDestroy(&empty));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MPRKProbeDestroy(Probe *probe)
{
  PetscFunctionBegin;
  for (int z = 0; z < NZONES; z++) PetscCall(PetscFree4(probe->A[z], probe->b[z], probe->c[z], probe->evaluated[z]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal MPRKProbeAbscissa(const Probe *probe, int zone, PetscInt i)
{
  PetscReal c = 0;

  for (PetscInt j = 0; j < i; j++) c += probe->A[zone][i * probe->s + j];
  return c;
}

/* The order conditions with the weights of zone x, and the stages of the zones y and z. */
static PetscInt OrderOfZones(const Probe *probe, int x, int y, int z)
{
  PetscReal bc = 0, bcc = 0, bAc = 0;

  for (PetscInt i = 0; i < probe->s; i++) {
    const PetscReal b = probe->b[x][i], c = MPRKProbeAbscissa(probe, y, i);

    bc += b * c;
    bcc += b * c * MPRKProbeAbscissa(probe, z, i);
    for (PetscInt j = 0; j < i; j++) bAc += b * probe->A[y][i * probe->s + j] * MPRKProbeAbscissa(probe, z, j);
  }
  if (!StepperIsSecondOrder(bc, 0)) return 1;
  return PetscAbsReal(3 * bcc - 1) > ORDER_CONDITION_TOLERANCE || PetscAbsReal(6 * bAc - 1) > ORDER_CONDITION_TOLERANCE ? 2 : 3;
}

/* The order, up to 3, of a tableau that was probed without buffers. */
PetscInt MPRKProbeOrder(const Probe *probe, PetscBool medium)
{
  const int zones[] = {ZONE_SLOW, ZONE_FAST, ZONE_MEDIUM}, n = medium ? 3 : 2;
  PetscInt  order = 3;

  for (int k = 0; k < n * n * n; k++) {
    const PetscInt p = OrderOfZones(probe, zones[k % n], zones[k / n % n], zones[k / n / n]);

    order = PetscMin(order, p);
  }
  return order;
}
