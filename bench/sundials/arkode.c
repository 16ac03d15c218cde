/* TSRRK beside SUNDIALS ARKODE with relaxation, on the same RHS code, entropy kernel and tableau. requires: real

   ARKODE gets its native vectors with fused operations, no interpolant where it can do without, and the tightest residual tolerance,
   from its default upwards by factors of 10, with which it completes the run. */
#include "../support/toda.h"
#include "../support/workloads.h"
#include <arkode/arkode_erkstep.h>
#include <nvector/nvector_serial.h>

#if SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR < 701
  #define ARKodeEvolve             ERKStepEvolve
  #define ARKodeFree               ERKStepFree
  #define ARKodeSetFixedStep       ERKStepSetFixedStep
  #define ARKodeSetInterpolantType ERKStepSetInterpolantType
  #define ARKodeSetRelaxFn         ERKStepSetRelaxFn
  #define ARKodeSetRelaxResTol     ERKStepSetRelaxResTol
  #define ARKodeSetUserData        ERKStepSetUserData
  #define ARK_INTERP_NONE          ARK_INTERP_HERMITE
#endif

#define RUN            256             /* points per call of a pointwise kernel, as in the library */
#define LOOSE          ROUNDING(1e-12) /* a residual tolerance, relative to the entropy */
#define TODA_TOLERANCE ROUNDING(1e-14) /* per unknown */

#define CallSundials(call) \
  do { \
    const int flag = (call); \
    PetscCheck(flag >= 0, PETSC_COMM_SELF, PETSC_ERR_LIB, "%s returned %d", #call, flag); \
  } while (0)

typedef struct {
  TS                  ts;
  Vec                 Y, F; /* stand in for ARKODE's vectors in the RHS */
  PetscInt            n, nc;
  TSRelaxPointwiseFn *kernel; /* NULL for a quadratic entropy */
  void               *ctx;
  PetscScalar        *gradient;
  SUNContext          context;
  N_Vector            y, weights, work;
  void               *memory;
} Arkode;

static PetscReal tolerance; /* of the residual; 0 means no relaxation */

static PetscErrorCode ComputeRHS(const Arkode *ark, PetscReal t, N_Vector y, N_Vector f)
{
  PetscFunctionBeginUser;
  PetscCall(VecPlaceArray(ark->Y, N_VGetArrayPointer(y)));
  PetscCall(VecPlaceArray(ark->F, N_VGetArrayPointer(f)));
  PetscCall(TSComputeRHSFunction(ark->ts, t, ark->Y, ark->F));
  PetscCall(VecResetArray(ark->F));
  PetscCall(VecResetArray(ark->Y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int RHS(sunrealtype t, N_Vector y, N_Vector f, void *data)
{
  return ComputeRHS((const Arkode *)data, t, y, f) ? -1 : 0;
}

/* Either output may be NULL. */
static PetscErrorCode Pointwise(const Arkode *ark, const PetscScalar u[], PetscReal *eta, PetscScalar gradient[])
{
  PetscReal density[RUN], total = 0;

  PetscFunctionBeginUser;
  for (PetscInt p = 0; p < ark->n / ark->nc; p += RUN) {
    const PetscInt m   = PetscMin(RUN, ark->n / ark->nc - p);
    PetscReal      sum = 0;

    PetscCall(ark->kernel(p, m, ark->nc, u + p * ark->nc, density, gradient ? gradient + p * ark->nc : ark->gradient, ark->ctx));
    for (PetscInt i = 0; eta && i < m; i++) sum += density[i];
    total += sum;
  }
  if (eta) *eta = total;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int Entropy(N_Vector y, sunrealtype *eta, void *data)
{
  const Arkode *ark = (const Arkode *)data;

  if (ark->kernel) return Pointwise(ark, N_VGetArrayPointer(y), eta, NULL) ? -1 : 0;
  if (ark->weights) N_VProd(ark->weights, y, ark->work);
  *eta = N_VDotProd(ark->weights ? ark->work : y, y) / 2;
  return 0;
}

static int Gradient(N_Vector y, N_Vector gradient, void *data)
{
  const Arkode *ark = (const Arkode *)data;

  if (ark->kernel) return Pointwise(ark, N_VGetArrayPointer(y), NULL, N_VGetArrayPointer(gradient)) ? -1 : 0;
  if (ark->weights) N_VProd(ark->weights, y, gradient);
  else N_VScale(1, y, gradient);
  return 0;
}

static PetscErrorCode SetEntropy(Arkode *ark)
{
  const PetscScalar *w;
  Vec                W;

  PetscFunctionBeginUser;
  PetscCall(TSRelaxGetPointwiseEntropy(ark->ts, NULL, &ark->kernel, &ark->ctx));
  PetscCall(VecGetBlockSize(ark->Y, &ark->nc));
  PetscCall(PetscMalloc1(RUN * ark->nc, &ark->gradient));
  PetscCall(TSRelaxGetEntropyWeights(ark->ts, &W));
  if (W) {
    ark->weights = N_VClone(ark->y);
    ark->work    = N_VClone(ark->y);
    PetscCall(VecGetArrayRead(W, &w));
    PetscCall(PetscArraycpy(N_VGetArrayPointer(ark->weights), w, ark->n));
    PetscCall(VecRestoreArrayRead(W, &w));
  }
  CallSundials(ARKodeSetRelaxFn(ark->memory, Entropy, Gradient));
  CallSundials(ARKodeSetRelaxResTol(ark->memory, tolerance));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetTableau(const Arkode *ark)
{
  const PetscReal   *A, *b, *c;
  ARKodeButcherTable table;
  PetscInt           s, order;

  PetscFunctionBeginUser;
  PetscCall(TSRKGetTableau(ark->ts, &s, &A, &b, &c, NULL, NULL, NULL, NULL));
  PetscCall(TSRKGetOrder(ark->ts, &order));
  table = ARKodeButcherTable_Create((int)s, (int)order, 0, (sunrealtype *)c, (sunrealtype *)A, (sunrealtype *)b, NULL);
  CallSundials(ERKStepSetTable(ark->memory, table));
  ARKodeButcherTable_Free(table);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Create(TS ts, void **data)
{
  PetscScalar *u;
  Arkode      *ark;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&ark));
  *data   = ark;
  ark->ts = ts;
  PetscCall(VecDuplicate(ts->vec_sol, &ark->Y));
  PetscCall(VecDuplicate(ts->vec_sol, &ark->F));
  PetscCall(VecGetLocalSize(ark->Y, &ark->n));
#if SUNDIALS_VERSION_MAJOR < 7
  CallSundials(SUNContext_Create(NULL, &ark->context));
#else
  CallSundials(SUNContext_Create(SUN_COMM_NULL, &ark->context));
  CallSundials(SUNContext_ClearErrHandlers(ark->context)); /* a failure at too tight a tolerance is expected */
#endif
  ark->y = N_VNewEmpty_Serial(ark->n, ark->context);
  CallSundials(N_VEnableFusedOps_Serial(ark->y, SUNTRUE));
  PetscCall(VecGetArray(ts->vec_sol, &u));
  N_VSetArrayPointer(u, ark->y);
  ark->memory = ERKStepCreate(RHS, ts->ptime, ark->y, ark->context);
  PetscCall(VecRestoreArray(ts->vec_sol, &u));
  PetscCheck(ark->memory, PETSC_COMM_SELF, PETSC_ERR_LIB, "ERKStepCreate() failed");
#if SUNDIALS_VERSION_MAJOR < 7
  CallSundials(ERKStepSetErrFile(ark->memory, NULL));
#endif
  CallSundials(ARKodeSetUserData(ark->memory, ark));
  CallSundials(ARKodeSetFixedStep(ark->memory, ts->time_step));
  CallSundials(ARKodeSetInterpolantType(ark->memory, ARK_INTERP_NONE));
  PetscCall(SetTableau(ark));
  if (tolerance > 0) PetscCall(SetEntropy(ark));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TryStep(const Arkode *ark, PetscReal *time, PetscBool *done)
{
  PetscScalar *u;

  PetscFunctionBeginUser;
  PetscCall(VecGetArray(ark->ts->vec_sol, &u));
  N_VSetArrayPointer(u, ark->y);
  *done = (PetscBool)(ARKodeEvolve(ark->memory, 2 * ark->ts->max_time, ark->y, time, ARK_ONE_STEP) >= 0);
  PetscCall(VecRestoreArray(ark->ts->vec_sol, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Step(void *data, PetscReal *time)
{
  PetscBool done;

  PetscFunctionBeginUser;
  PetscCall(TryStep((const Arkode *)data, time, &done));
  PetscCheck(done, PETSC_COMM_WORLD, PETSC_ERR_LIB, "ARKODE failed at time %g", (double)*time);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(void *data)
{
  Arkode *ark = (Arkode *)data;

  PetscFunctionBeginUser;
  ARKodeFree(&ark->memory);
  N_VDestroy(ark->y);
  N_VDestroy(ark->weights);
  N_VDestroy(ark->work);
  CallSundials(SUNContext_Free(&ark->context));
  PetscCall(VecDestroy(&ark->Y));
  PetscCall(VecDestroy(&ark->F));
  PetscCall(PetscFree(ark->gradient));
  PetscCall(PetscFree(ark));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sets the tolerance. Returns the entropy, and the options that end the problem after so many steps. */
static PetscErrorCode FindTolerance(const BenchCase *bench, PetscInt steps, char options[], size_t length, PetscReal *eta)
{
  PetscBool done = PETSC_FALSE;
  PetscReal time;
  TS        ts;
  Vec       Start;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("-ts_rk_type 4 %s", bench->base));
  PetscCall(bench->create(bench->size, bench->ctx, &ts));
  PetscCall(PetscSNPrintf(options, length, "-ts_rk_type 4 -ts_max_time %.17g", (double)(ts->time_step * (PetscReal)steps)));
  PetscCall(TSRelaxComputeEntropy(ts, ts->vec_sol, eta));
  PetscCall(VecDuplicate(ts->vec_sol, &Start));
  PetscCall(VecCopy(ts->vec_sol, Start));
  for (tolerance = 10 * PETSC_MACHINE_EPSILON; tolerance < PetscAbsReal(*eta); tolerance *= 10) {
    void *data;

    PetscCall(VecCopy(Start, ts->vec_sol));
    PetscCall(Create(ts, &data));
    done = PETSC_TRUE;
    for (PetscInt i = 0; i < steps && done; i++) PetscCall(TryStep((const Arkode *)data, &time, &done));
    PetscCall(Destroy(data));
    if (done) break;
  }
  PetscCheck(done, PETSC_COMM_WORLD, PETSC_ERR_LIB, "ARKODE completes with no tolerance");
  PetscCall(VecDestroy(&Start));
  PetscCall(bench->destroy ? bench->destroy(&ts) : TSDestroy(&ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const BenchPeer Peer = {Create, Step, Destroy};

static PetscErrorCode Row(BenchCase bench, const char setting[])
{
  char name[128];

  PetscFunctionBeginUser;
  PetscCall(PetscSNPrintf(name, sizeof(name), "%s: speed-up over %s", bench.name, setting));
  bench.name = name;
  PetscCall(BenchCompare(&bench));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Under the headline, two more rows show what the tight tolerance, and what relaxation, costs ARKODE. */
static PetscErrorCode Compare(BenchCase bench, PetscInt steps)
{
  char      options[128];
  PetscReal eta;

  PetscFunctionBeginUser;
  if (!BenchSelected(&bench)) PetscFunctionReturn(PETSC_SUCCESS);
  bench.base    = "-ts_type rk";
  bench.ours    = "-ts_type rrk";
  bench.peer    = &Peer;
  bench.faster  = PetscMax(bench.faster, 1);
  bench.options = options;
  PetscCall(FindTolerance(&bench, steps, options, sizeof(options), &eta));
  PetscCall(Row(bench, "relaxed ARKODE " SUNDIALS_VERSION));
  if (!bench.headline) PetscFunctionReturn(PETSC_SUCCESS);
  bench.headline = PETSC_FALSE;
  bench.faster   = 1;
  tolerance      = PetscMax(100 * tolerance, LOOSE * PetscAbsReal(eta));
  PetscCall(Row(bench, "ARKODE with a loose tolerance"));
  tolerance = 0;
  PetscCall(Row(bench, "unrelaxed ARKODE"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WorkPrecision(void)
{
  const BenchCase relaxed = {.name = "ARKODE " SUNDIALS_VERSION ", relaxed", TODA_RUN, .options = "-ts_type rk -ts_rk_type 4", .peer = &Peer};

  PetscFunctionBeginUser;
  tolerance = TODA_TOLERANCE * TODA_SIZE;
  for (int k = 0; k < TODA_RUNS; k++) PetscCall(BenchWorkPrecision(1, &relaxed, TodaStepSize(k), TodaError));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(BenchBegin(&argc, &argv));
  PetscCall(Compare((BenchCase){.name = "RK4", .create = CheapCreateTS, .size = 4000, .faster = 4, .headline = PETSC_TRUE}, 2000));
  PetscCall(Compare((BenchCase){.name = "RK4", .create = CheapCreateTS, .size = 2000000}, 14));
  PetscCall(Compare((BenchCase){.name = "DG Burgers, RK4", BENCH_BURGERS, .size = 3200}, 1000));
  PetscCall(Compare((BenchCase){.name = "Shallow water, RK4", .create = BenchCreateShallowWater, .size = 6912}, 200));
  PetscCall(Compare((BenchCase){.name = "Euler, RK4", .create = BenchCreateEuler, .size = 6912}, 200));
  PetscCall(WorkPrecision());
  return BenchEnd();
}
