/* The table of PETSc's types as bases of TSRELAX. Their names are spelled out, as not every version defines them all. */
#include "io/format1.h"
#include "methods/generic/generic.h"
#include "petsc/discgrad.h"
#include "petsc/probe.h"

static PetscBool Near(PetscReal a, PetscReal b)
{
  return (PetscBool)(PetscAbsReal(a - b) <= PETSC_SQRT_MACHINE_EPSILON);
}

static PetscErrorCode DescribeTheta(const RelaxRun *run, RelaxScheme *scheme)
{
  PetscReal theta;

  PetscFunctionBegin;
  PetscCall(TSThetaGetTheta(run->ts, &theta));
  scheme->order = Near(2 * theta, 1) ? 2 : 1;
  if (scheme->order == 1) PetscCall(PetscSNPrintf(scheme->name, sizeof(scheme->name), FORMAT1_SCHEME_THETA, run->base->name, (double)theta));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DescribeAlpha(const RelaxRun *run, RelaxScheme *scheme)
{
  PetscReal alpham, alphaf, gamma;

  PetscFunctionBegin;
  PetscCall(TSAlphaGetParams(run->ts, &alpham, &alphaf, &gamma));
  scheme->order = Near(2 * (gamma - alpham + alphaf), 1) ? 2 : 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Above this order, the parasitic roots are so near the unit circle that the variations of gamma feed them. */
#define MAX_SCALED_BDF 4

static PetscErrorCode DescribeBDF(const RelaxRun *run, RelaxScheme *scheme)
{
  PetscFunctionBegin;
  PetscCall(TSBDFGetOrder(run->ts, &scheme->order));
  scheme->touchy = (PetscBool)(scheme->order > MAX_SCALED_BDF);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gauss's methods are the only ones that PETSc has. */
static PetscErrorCode DescribeIRK(const RelaxRun *run, RelaxScheme *scheme)
{
  TSIRKType type;

  PetscFunctionBegin;
  PetscCall(TSIRKGetType(run->ts, &type));
  PetscCall(TSIRKGetNumStages(run->ts, &scheme->order));
  scheme->order *= strcmp(type, TSIRKGAUSS) ? 0 : 2;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DescribeSSP(const RelaxRun *run, RelaxScheme *scheme)
{
  TSSSPType type;

  PetscFunctionBegin;
  PetscCall(TSSSPGetType(run->ts, &type));
  scheme->ssp   = PETSC_TRUE;
  scheme->order = !strcmp(type, TSSSPRKS2) ? 2 : !strcmp(type, TSSSPRKS3) ? 3 : !strcmp(type, TSSSPRK104) ? 4 : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc's own schemes are named by their order. */
static PetscErrorCode DescribeSymplectic(const RelaxRun *run, RelaxScheme *scheme)
{
  TSBasicSymplecticType type;

  PetscFunctionBegin;
  PetscCall(TSBasicSymplecticGetType(run->ts, &type));
  PetscCall(PetscSNPrintf(scheme->name, sizeof(scheme->name), FORMAT1_SCHEME_SYMPLECTIC, type));
  scheme->order = type[0] >= '1' && type[0] <= '4' && !type[1] ? type[0] - '0' : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The order is probed once for each tableau. */
static PetscErrorCode DescribeTableau(const RelaxRun *run, const char getter[], RelaxScheme *scheme)
{
  const char *type = "";

  PetscFunctionBegin;
  PetscUseMethod(run->ts, getter, (TS, const char **), (run->ts, &type));
  PetscCall(PetscSNPrintf(scheme->name, sizeof(scheme->name), FORMAT1_SCHEME_TABLEAU, run->base->name, type));
  if (!strcmp(scheme->name, run->scheme.name)) scheme->order = run->scheme.order;
  else PetscCall(BaseFindOrder(run->base, &scheme->order));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DescribeRosenbrock(const RelaxRun *run, RelaxScheme *scheme)
{
  return DescribeTableau(run, "TSRosWGetType_C", scheme);
}

static PetscErrorCode DescribeDIRK(const RelaxRun *run, RelaxScheme *scheme)
{
  return DescribeTableau(run, "TSDIRKGetType_C", scheme);
}

/* q' is a function of p, and p' one of q. */
static PetscErrorCode SlopeSymplectic(TS ts, PetscReal t, Vec Y, Vec F)
{
  const char *const names[] = {"position", "momentum"};

  PetscFunctionBegin;
  for (int i = 0; i < 2; i++) {
    IS  own, other;
    TS  sub;
    Vec y, f;

    PetscCall(TSRHSSplitGetIS(ts, names[i], &own));
    PetscCall(TSRHSSplitGetIS(ts, names[1 - i], &other));
    PetscCall(TSRHSSplitGetSubTS(ts, names[i], &sub));
    PetscCall(VecGetSubVector(Y, other, &y));
    PetscCall(VecGetSubVector(F, own, &f));
    PetscCall(TSComputeRHSFunction(sub, t, y, f));
    PetscCall(VecRestoreSubVector(F, own, &f));
    PetscCall(VecRestoreSubVector(Y, other, &y));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

#define OWN_STATE "it keeps a state of its own beside the solution, which a relaxed step would leave behind"
#define OWN_LOOP  "an external package takes its steps"
#define RELAXED   "it is a relaxed type already, which -ts_type chooses"

static const GenericBase Bases[] = {
  {.name = "euler", .order = 1},
  {.name = "beuler", .order = 1},
  {.name = "cn", .order = 2},
  {.name = "discgrad", .order = 2, .slope = DiscGradSlope},
  {.name = "theta", .describe = DescribeTheta},
  {.name = "alpha", .describe = DescribeAlpha, .straight = PETSC_TRUE}, /* a newer one overwrites its velocity as it interpolates */
  {.name = "bdf", .describe = DescribeBDF},
  {.name = "irk", .describe = DescribeIRK, .nointerpolant = PETSC_TRUE}, /* it has an op, but no coefficients for it */
  {.name = "ssp", .describe = DescribeSSP},
  {.name = "rosw", .describe = DescribeRosenbrock},
  {.name = "dirk", .describe = DescribeDIRK},
  {.name = "basicsymplectic", .describe = DescribeSymplectic, .slope = SlopeSymplectic},
  {.name = "pseudo", .refusal = "it seeks a steady state, and is not accurate in time"},
  {.name = "mimex", .refusal = "it is first order"},
  {.name = "eimex", .refusal = "it does not tell its order, which it may change down to 1"},
  {.name = "alpha2", .refusal = "its velocity is not part of the solution vector"},
  {.name = "glle", .refusal = OWN_STATE},
  {.name = "glee", .refusal = OWN_STATE},
  {.name = "sundials", .refusal = OWN_LOOP},
  {.name = "radau5", .refusal = OWN_LOOP},
  {.name = TSRRK, .refusal = RELAXED},
  {.name = TSRARKIMEX, .refusal = RELAXED},
  {.name = TSRMPRK, .refusal = RELAXED},
  {.name = TSRLMM, .refusal = RELAXED},
  {.name = TSRELAX, .refusal = RELAXED},
};

const GenericBase *GenericFindBase(const char name[])
{
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Bases); i++)
    if (!strcmp(name, Bases[i].name)) return &Bases[i];
  return NULL;
}
