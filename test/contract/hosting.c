/* A relaxed TS among others in one application: prefixes, sub-communicators, a shared DM, a change of type, a convergence estimate, and a second
   PetscInitialize(). ranks: 1 3 */
#include "rotors.h"
#include <petsc/private/dmimpl.h>

static PetscErrorCode Solve(Rotors *rotors, const Method *method, PetscReal *error)
{
  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(rotors, method, RELAXED, "-ts_max_time 0.63"));
  PetscCall(TSSolve(rotors->ts, NULL));
  PetscCall(RotorsError(rotors, TimeOf(rotors->ts), rotors->U, error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The options without the prefix ask for something else. */
static PetscErrorCode Prefix(const Method *method)
{
  Rotors      rotors = {.prefix = "inner_"}, bare = {0};
  Method      plain = *method;
  PetscReal   error = 0, gap, lower;
  TSRelaxMode mode;

  PetscFunctionBeginUser;
  PetscCall(Solve(&bare, method, &error));
  plain.type    = TSEULER;
  plain.options = "-ts_relax_mode idt -ts_relax_entropy_type exp -ts_relax_base_type theta -ts_rlmm_type ssp32 -ts_rmprk_ratio 5";
  PetscCall(RotorsCreate(&rotors, &plain, RELAXED, "-prefix_push inner_ -ts_type %s %s -ts_max_time 0.63 -ts_relax_gamma_bounds 0.75,2 -prefix_pop",
                         method->type, method->options));
  PetscCall(TSSolve(rotors.ts, NULL));
  PetscCall(TSRelaxGetMode(rotors.ts, &mode));
  PetscCall(TSRelaxGetGammaBounds(rotors.ts, &lower, NULL));
  PetscCall(Distance(rotors.U, bare.U, &gap));
  PetscCall(Check(THAT(gap <= 1e-12) && THAT(mode == TS_RELAX_MODE_RELAXATION) && THAT(lower == 0.75), "%s: options with a prefix", method->name));
  PetscCall(RotorsDestroy(&rotors));
  PetscCall(RotorsDestroy(&bare));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The two groups take different numbers of steps, so a reduction over the world would hang. */
static PetscErrorCode Groups(const Method *method)
{
  MPI_Comm  group, self = PETSC_COMM_SELF;
  Rotors    rotors = {.comm = &group, .quartic = PETSC_TRUE}, alone = {.comm = &self, .quartic = PETSC_TRUE};
  PetscReal error = 0, expected = 0;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_split(PETSC_COMM_WORLD, PetscGlobalRank == 0, 0, &group));
  rotors.damping = alone.damping = PetscGlobalRank ? 0.25 : 0;
  PetscCall(Solve(&alone, method, &expected));
  PetscCall(Solve(&rotors, method, &error));
  if (PetscGlobalRank) PetscCall(TSStep(rotors.ts));
  PetscCall(CheckBelow(error - expected, 1e-9, "%s: a group of ranks gets the result of one", method->name));
  PetscCall(RotorsDestroy(&rotors));
  PetscCall(RotorsDestroy(&alone));
  PetscCallMPI(MPI_Comm_free(&group));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static TS Inner;

static PetscErrorCode StepInner(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t)
{
  return TimeOf(Inner) < MaxTimeOf(Inner) ? TSStep(Inner) : PETSC_SUCCESS;
}

/* One TS, with another entropy, takes its steps in the middle of the other's. They share the DM and so the RHS. */
static PetscErrorCode ShareDM(const Method *method)
{
  const Method *other = FindMethod("rrk 5dp");
  Method        like  = *other;
  Rotors        outer = {0}, inner = {.quartic = PETSC_TRUE}, alone[] = {{0}, {.quartic = PETSC_TRUE}};
  PetscReal     error = 0, gap[2];

  PetscFunctionBeginUser;
  if (method->features & METHOD_IMEX) like = *method; /* the DM has an IFunction */
  PetscCall(Solve(&alone[0], method, &error));
  PetscCall(Solve(&alone[1], &like, &error));
  PetscCall(RotorsCreate(&inner, &like, RELAXED, "-ts_max_time 0.63"));
  outer.dm = inner.dm;
  PetscCall(RotorsCreate(&outer, method, RELAXED, "-ts_max_time 0.63"));
  Inner = inner.ts;
  if (method->features & METHOD_IMEX) { /* PETSc keeps one SNES context in a DM, so two implicit methods must take turns */
    PetscCall(TSSolve(outer.ts, NULL));
    PetscCall(RotorsAttach(&inner));
  } else {
    PetscCall(TSSetPreStage(outer.ts, StepInner));
    PetscCall(TSSolve(outer.ts, NULL));
  }
  PetscCall(TSSolve(inner.ts, NULL));
  PetscCall(Distance(outer.U, alone[0].U, &gap[0]));
  PetscCall(Distance(inner.U, alone[1].U, &gap[1]));
  PetscCall(CheckBelow(gap[0] + gap[1], 1e-12, "%s: two TS objects on one DM", method->name));
  PetscCall(RotorsDestroy(&outer));
  PetscCall(RotorsDestroy(&inner));
  for (int i = 0; i < 2; i++) PetscCall(RotorsDestroy(&alone[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From a plain type to the relaxed one, on to another relaxed type, and back. The entropy is stated once, at the start. */
static PetscErrorCode ChangeType(const Method *method)
{
  const PetscBool   imex    = (PetscBool)((method->features & METHOD_IMEX) != 0);
  const char *const types[] = {method->type,
                               imex                          ? TSRELAX " -ts_relax_base_type rosw"
                               : strcmp(method->type, TSRRK) ? TSRRK
                                                             : TSRLMM,
                               method->type, imex ? TSARKIMEX : TSRK};
  Rotors            rotors = {.quartic = PETSC_TRUE}, whole = rotors;
  PetscReal         drift = 0, error, reference;

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&whole, method, REFERENCE, "-ts_max_time 2.5"));
  PetscCall(TSSolve(whole.ts, NULL));
  PetscCall(RotorsError(&whole, 2.5, whole.U, &reference));
  PetscCall(RotorsCreate(&rotors, method, RELAXED, "-ts_type %s -ts_max_time 2.5 -ts_max_steps 5", types[3]));
  PetscCall(TSSolve(rotors.ts, NULL));
  rotors.eta = rotors.drift = 0;
  for (int i = 0; i < 4; i++) {
    drift = rotors.drift;
    PetscCall(SetOptions("-ts_type %s %s -ts_max_steps %d", types[i], i % 2 ? "" : method->options, i < 3 ? 10 + 5 * i : 100));
    PetscCall(TSSetFromOptions(rotors.ts));
    PetscCall(TSSolve(rotors.ts, NULL));
  }
  PetscCall(RotorsError(&rotors, 2.5, rotors.U, &error));
  PetscCall(Check(THAT(drift <= DRIFT) && THAT(rotors.drift > 1e-9) && THAT(TimeOf(rotors.ts) == 2.5) && THAT(error <= 2 * reference + 5e-3),
                  "%s: changes of type in mid-run; drift %.2g while relaxed, error %.2g", method->name, (double)drift, (double)error));
  PetscCall(RotorsDestroy(&rotors));
  PetscCall(RotorsDestroy(&whole));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each new tableau starts from the state alone. */
static PetscErrorCode ChangeTableau(void)
{
  const char *const tableaux[] = {"6vr", "5dp", "5f", "5bs", "8vr", "5dp"};
  Rotors            rotors     = {0};
  PetscReal         error;

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&rotors, FindMethod("rrk 5dp"), RELAXED, " "));
  for (int i = 0; i < 18; i++) {
    PetscCall(TSRKSetType(rotors.ts, tableaux[i / 3]));
    PetscCall(TSStep(rotors.ts));
    PetscCall(RotorsRecord(&rotors));
  }
  PetscCall(RotorsError(&rotors, TimeOf(rotors.ts), rotors.U, &error));
  PetscCall(Check(rotors.drift <= DRIFT && error <= 1e-5, "changes of tableau in mid-run: error %.2g", (double)error));
  PetscCall(RotorsDestroy(&rotors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Initial(TS ts, Vec U)
{
  Rotors *rotors;

  PetscFunctionBeginUser;
  PetscCall(TSGetApplicationContext(ts, &rotors));
  PetscCall(RotorsExact(rotors, 0, U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ExactError(TS ts, Vec U, Vec E)
{
  Rotors *rotors;

  PetscFunctionBeginUser;
  PetscCall(TSGetApplicationContext(ts, &rotors));
  PetscCall(RotorsExact(rotors, TimeOf(ts), E));
  PetscCall(VecAXPY(E, -1, U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Convergence(const Method *method)
{
  Rotors    rotors = {.damping = 0.2};
  char      file[PETSC_MAX_PATH_LEN], line[256] = "";
  PetscReal rate;
  FILE     *stream;

  PetscFunctionBeginUser;
  PetscCall(ScratchFile(file, sizeof(file)));
  PetscCall(
    RotorsCreate(&rotors, method, RELAXED, "-ts_max_time 1 -ts_dt 0.05 -ts_max_steps 25 -ts_convergence_estimate ascii:%s -convest_num_refine 2", file));
  rotors.dm->Nf = 0; /* or PETSc asks each field's PetscDS for an exact solution. A DMDA has none, and DMClearFields() may leave their number. */
  PetscCall(TSSetComputeInitialCondition(rotors.ts, Initial));
  PetscCall(TSSetComputeExactError(rotors.ts, ExactError));
  PetscCall(TSSolve(rotors.ts, NULL));
  stream = fopen(file, "r");
  if (stream && fgets(line, sizeof(line), stream) && strchr(line, ':')) rate = (PetscReal)strtod(strchr(line, ':') + 1, NULL);
  else rate = 0;
  if (stream) (void)fclose(stream);
  (void)remove(file);
  PetscCall(Check(THAT(rate >= (PetscReal)method->order - 0.3) && THAT(rate <= (PetscReal)method->order + 1.1) && THAT(TimeOf(rotors.ts) == 1),
                  "%s: -ts_convergence_estimate gives %.2g", method->name, (double)rate));
  PetscCall(RotorsDestroy(&rotors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscReal   first[32] = {0};
  PetscMPIInt size;

  if (MPI_Init(&argc, &argv) != MPI_SUCCESS) return 1;
  PetscCall(TestBegin(&argc, &argv));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  FOR_METHODS(method) {
    if (size > 1) {
      PetscCall(Groups(method));
      continue;
    }
    PetscCall(Prefix(method));
    PetscCall(ShareDM(method));
    PetscCall(ChangeType(method));
    if (!(method->features & METHOD_SPLIT)) PetscCall(Convergence(method)); /* PETSc ends it with TSReset(), which drops the splits */
  }
  PetscCall(ChangeTableau());
  for (int life = 0; life < 2 && size == 1; life++) {
    if (life) {
      PetscCall(TestEnd());
      PetscCall(TestBegin(&argc, &argv));
    }
    FOR_METHODS(method) {
      Rotors    rotors = {0};
      PetscReal error  = 0;

      PetscCall(Solve(&rotors, method, life ? &error : &first[method - Methods]));
      if (life) PetscCall(Check(error == first[method - Methods] && rotors.drift <= DRIFT, "%s: the same after a second PetscInitialize()", method->name));
      PetscCall(RotorsDestroy(&rotors));
    }
  }
  PetscCall(TestEnd());
  return MPI_Finalize();
}
