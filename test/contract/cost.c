/* What a step of each type costs besides time: global reductions, vectors and allocations, on the Burgers example. ranks: 2 */
#include "cheap.h"
#include "cost.h"
#include "burgers/burgers.h"

#define WARM  5 /* steps that set things up, and start a multistep method */
#define STEPS 8

#define POINTWISE     " -ts_relax_entropy_type boltzmann"
#define RK(type)      "-ts_type rk -ts_rk_type " type, "-ts_type rrk -ts_rk_type " type
#define NONE(options) options " -ts_relax_mode none", options
#define LEVELS        " -mesh graded -bands 50,25,25"

/* The most that relaxation adds to the base method, as the table in docs/performance.md gives it. The reductions of an explicit method of this library
   count in full. Those of an implicit one include the probe of the mass matrix, and its vectors the probe's four. */
static const struct {
  const char *base, *relaxed;
  double      reductions, vectors;
} Cases[] = {
  {RK("2a"), 1, 0},
  {RK("4"), 1, -2},
  {RK("3bs"), 1, -2},
  {RK("5dp -ts_adapt_type basic"), 1, -5},
  {RK("8vr"), 1, -11},
  {RK("4") " -ts_relax_fused false", 1, 0},
  {RK("4") POINTWISE, 2, -2},
  {RK("5dp") POINTWISE, 2, -5},
  {"-ts_type arkimex", "-ts_type rarkimex", 4, 9},
  {"-ts_type arkimex", "-ts_type rarkimex" POINTWISE, 5, 9},
  {"-ts_type ssp", "-ts_type relax -ts_relax_base_type ssp", 1, 3},
  {"-ts_type cn", "-ts_type relax -ts_relax_base_type cn", 3, 5},
  {"-ts_type rosw", "-ts_type relax -ts_relax_base_type rosw -ts_relax_estimate conserve", 2, 5},
  {"-ts_type rosw", "-ts_type relax -ts_relax_base_type rosw", 6, 5},
  {NONE("-ts_type rlmm -ts_rlmm_type adams3"), 1, 0},
  {NONE("-ts_type rlmm -ts_rlmm_type ssp43"), 1, 0},
  {NONE("-ts_type rlmm -ts_rlmm_type bdf2"), 3, 4},
  {NONE("-ts_type rlmm -ts_rlmm_type adams3") POINTWISE, 2, 0},
  {NONE("-ts_type rmprk" LEVELS), 1, 0},
  {NONE("-ts_type rmprk" LEVELS) POINTWISE, 2, 0},
};

typedef struct {
  double reductions, vectors, allocations;
} Cost;

/* PETSc's allocator is wrapped, to count the calls and to keep track of the blocks that can hold a vector. */
static PetscErrorCode (*RealMalloc)(size_t, PetscBool, int, const char[], const char[], void **);
static PetscErrorCode (*RealFree)(void *, int, const char[], const char[]);
static struct {
  void  *address;
  size_t size;
} Blocks[1024];
static size_t large = SIZE_MAX;
static double allocations;

static PetscErrorCode CountMalloc(size_t size, PetscBool clear, int line, const char function[], const char file[], void **address)
{
  size_t i = 0;

  PetscCall(RealMalloc(size, clear, line, function, file, address));
  /* PETSc allocates in every exchange of ghost values: to compare MPI's types, and to tie a local vector to its DM. */
  if (size && !strstr(file, "sftype.c") && !strstr(file, "olist.c")) allocations++;
  if (size < large) return PETSC_SUCCESS;
  while (i < PETSC_STATIC_ARRAY_LENGTH(Blocks) && Blocks[i].address) i++;
  PetscCheck(i < PETSC_STATIC_ARRAY_LENGTH(Blocks), PETSC_COMM_SELF, PETSC_ERR_MEM, "Too many large blocks");
  Blocks[i].address = *address;
  Blocks[i].size    = size;
  return PETSC_SUCCESS;
}

static PetscErrorCode CountFree(void *address, int line, const char function[], const char file[])
{
  for (size_t i = 0; address && i < PETSC_STATIC_ARRAY_LENGTH(Blocks); i++)
    if (Blocks[i].address == address) Blocks[i].address = NULL;
  return RealFree(address, line, function, file);
}

static PetscErrorCode Measure(const char options[], Cost *cost)
{
  Burgers *burgers;
  PetscInt n;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("-elements 800 %s", options));
  PetscCall(BurgersCreate(PETSC_COMM_WORLD, &burgers));
  PetscCall(Roughen(burgers->ts));
  PetscCall(VecGetLocalSize(burgers->Q, &n));
  PetscCall(PetscArrayzero(Blocks, PETSC_STATIC_ARRAY_LENGTH(Blocks)));
  large = (size_t)n * sizeof(PetscScalar);
  *cost = (Cost){0, 0, 0};
  for (int step = -WARM; step < STEPS; step++) {
    double reductions, before;

    PetscCall(TSPreStep(burgers->ts));
    reductions = CountReductions();
    before     = allocations;
    PetscCall(TSStep(burgers->ts));
    if (step < 0) continue;
    cost->reductions += (CountReductions() - reductions) / STEPS;
    cost->allocations += allocations - before;
  }
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Blocks); i++)
    if (Blocks[i].address) cost->vectors += floor((double)Blocks[i].size / (double)large);
  large = SIZE_MAX;
  PetscCall(BurgersDestroy(&burgers));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestCase(size_t k)
{
  const char     *name = Cases[k].relaxed;
  const PetscBool ours = (PetscBool)(strstr(Cases[k].base, "-ts_relax_mode none") && !strstr(name, "bdf")); /* all of the base's step is this library's */
  Cost            base, relaxed;

  PetscFunctionBeginUser;
  PetscCall(Measure(Cases[k].base, &base));
  PetscCall(Measure(name, &relaxed));
  PetscCall(Check(relaxed.allocations <= (ours ? 0 : base.allocations), "%s: %g allocations in steps, and %g in the base", name, relaxed.allocations,
                  base.allocations));
  if (PetscDefined(USE_COMPLEX) && !strstr(name, POINTWISE)) {
    PetscCall(Skip("reductions and vectors", "a quadratic entropy with complex weights takes the Vec path"));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (PetscDefined(USE_DEBUG) || !PetscDefined(USE_LOG)) PetscCall(Skip("reductions", "only an optimised build with logging counts them alone"));
  else
    PetscCall(Check(relaxed.reductions >= 1 && relaxed.reductions - (ours ? 0 : base.reductions) <= Cases[k].reductions,
                    "%s: %g reductions a step, and %g in the base", name, relaxed.reductions, base.reductions));
  PetscCall(
    Check(base.vectors >= 1 && relaxed.vectors - base.vectors <= Cases[k].vectors, "%s: %g vectors, and %g in the base", name, relaxed.vectors, base.vectors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  RealMalloc    = PetscTrMalloc;
  RealFree      = PetscTrFree;
  PetscTrMalloc = CountMalloc;
  PetscTrFree   = CountFree;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(Cases); k++) PetscCall(TestCase(k));
  PetscTrMalloc = RealMalloc;
  PetscTrFree   = RealFree;
  return TestEnd();
}
