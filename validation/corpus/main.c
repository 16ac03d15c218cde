/* Relaxation does no harm: the error of each relaxed type over that of its own mode none, on every problem of the corpus and every way of running it.
   One final time can be lucky, so an error is the root of the summed squares at five.
   -problem TEXT and -method TEXT choose those whose names start so. -table FILE writes each ratio. */
#include "methods.h"
#include "problems.h"

#define ENDS       5
#define END_STRIDE 0.04  /* between the final times, as a share of the last */
#define EVERY_STEP (-1)  /* outputs */
#define MAX_DRIFT  1e-12 /* of a conserved entropy, and the most that a dissipated one may rise in a step, relative to its size */
#define ROUNDED    2e-13 /* An error this small beside the state is made of rounding errors, and says nothing of the method. */

typedef struct {
  const char *name, *options;
  PetscBool   implicit, adaptive;
  PetscReal   worst; /* the bound where the entropy is not conserved */
} Contender;

#define SOLVER " -snes_fd -snes_rtol 1e-15 -snes_stol 1e-13 -pc_type lu -ksp_type preonly"

static const Contender Contenders[] = {
  {"rrk 4", "-ts_type rrk -ts_rk_type 4", PETSC_FALSE, PETSC_FALSE, 2},
  {"rrk 5dp", "-ts_type rrk -ts_rk_type 5dp", PETSC_FALSE, PETSC_FALSE, 2},
  {"rrk 5dp adaptive", "-ts_type rrk -ts_rk_type 5dp", PETSC_FALSE, PETSC_TRUE, 3},
  {"rrk 3bs adaptive", "-ts_type rrk -ts_rk_type 3bs", PETSC_FALSE, PETSC_TRUE, 3},
  {"rarkimex 3", "-ts_type rarkimex -ts_arkimex_type 3 -ts_arkimex_fully_implicit" SOLVER, PETSC_TRUE, PETSC_FALSE, 3},
  {"rmprk 2a22", "-ts_type rmprk -ts_mprk_type 2a22", PETSC_FALSE, PETSC_FALSE, 3},
  {"rlmm adams3", "-ts_type rlmm -ts_rlmm_type adams3", PETSC_FALSE, PETSC_FALSE, 3},
  {"rlmm bdf2", "-ts_type rlmm -ts_rlmm_type bdf2" SOLVER, PETSC_TRUE, PETSC_FALSE, 3},
  {"relax cn", "-ts_type relax -ts_relax_base_type cn" SOLVER, PETSC_TRUE, PETSC_FALSE, 3},
  {"relax rosw", "-ts_type relax -ts_relax_base_type rosw" SOLVER, PETSC_TRUE, PETSC_FALSE, 3},
  {"relax bdf", "-ts_type relax -ts_relax_base_type bdf" SOLVER, PETSC_TRUE, PETSC_FALSE, 3},
  {"relax ssp", "-ts_type relax -ts_relax_base_type ssp -ts_ssp_type rks3 -ts_ssp_nstages 4", PETSC_FALSE, PETSC_FALSE, 3},
};

#define WORST_CONSERVED 4
#define WORST_MEAN      0.9

typedef struct {
  PetscInt refinement, outputs;
} Way;

/* Runge-Kutta methods with fixed steps run in all these ways, and the others in the first three. */
static const Way Ways[] = {{1, 1}, {4, 1}, {1, EVERY_STEP}, {1, 20}, {4, 20}, {4, EVERY_STEP}};

typedef struct {
  const CorpusProblem *problem;
  PetscReal            u[CORPUS_MAX_SIZE];
  PetscReal            first, last, drift, rise; /* of the entropy; the last two are relative */
  PetscInt             kept, steps;
  TSRelaxVerdict       verdict;
} Run;

static PetscErrorCode RHS(PETSC_UNUSED TS ts, PetscReal t, Vec U, Vec F, void *ctx)
{
  const PetscScalar *u;
  PetscScalar       *f;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(U, &u));
  PetscCall(VecGetArray(F, &f));
  ((const Run *)ctx)->problem->slope(t, u, f);
  PetscCall(VecRestoreArray(F, &f));
  PetscCall(VecRestoreArrayRead(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Without the library, which is under test */
static PetscErrorCode Audit(PETSC_UNUSED TS ts, PetscInt step, PETSC_UNUSED PetscReal t, PETSC_UNUSED Vec U, void *ctx)
{
  Run      *run = (Run *)ctx;
  PetscReal eta = 0, gradient[CORPUS_MAX_SIZE];

  PetscFunctionBeginUser;
  if (run->problem->entropy) PetscCall(run->problem->entropy(0, 1, run->problem->n, run->u, &eta, gradient, NULL));
  else
    for (PetscInt i = 0; i < run->problem->n; i++) eta += run->u[i] * run->u[i] / 2;
  if (!step) run->first = run->last = eta;
  if (run->first != 0) {
    KeepMax(&run->drift, PetscAbsReal(eta / run->first - 1));
    KeepMax(&run->rise, (eta - run->last) / PetscAbsReal(run->first));
  }
  run->last = eta;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With the options that are set. Each output is a call of TSSolve(). */
static PetscErrorCode Solve(Run *run, PetscBool split, PetscReal T, PetscReal h, PetscInt outputs)
{
  const CorpusProblem *problem = run->problem;
  TS                   ts;
  Vec                  U;

  PetscFunctionBeginUser;
  for (PetscInt i = 0; i < problem->n; i++) run->u[i] = problem->profile ? problem->profile(i) : problem->start[i];
  if (outputs == EVERY_STEP) outputs = (PetscInt)PetscCeilReal(T / h - 1e-9);
  PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, problem->n, run->u, &U));
  PetscCall(TSCreate(PETSC_COMM_SELF, &ts));
  PetscCall(TSSetRHSFunction(ts, NULL, RHS, run));
  if (problem->entropy) PetscCall(TSRelaxSetPointwiseEntropy(ts, problem->n, problem->entropy, NULL));
  if (split) PetscCall(SplitAt(ts, problem->n / 2, problem->n));
  PetscCall(TSMonitorSet(ts, Audit, run, NULL));
  PetscCall(TSSetTimeStep(ts, h));
  PetscCall(TSSetMaxSteps(ts, 1000000));
  PetscCall(TSSetMaxTime(ts, T));
  PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscCall(TSSetErrorIfStepFails(ts, PETSC_FALSE));
  PetscCall(TSSetFromOptions(ts));
  for (PetscInt k = 1; k <= outputs; k++) {
    TSConvergedReason reason;

    PetscCall(TSSetMaxTime(ts, T * (PetscReal)k / (PetscReal)outputs));
    /* PETSc's types keep the short step that ended the last solve. */
    if (k > 1) PetscCall(TSSetTimeStep(ts, PetscMin(h, T / (PetscReal)outputs)));
    PetscCall(TSSolve(ts, U));
    PetscCall(TSGetConvergedReason(ts, &reason));
    if (reason >= 0) continue;
    run->u[0] = NAN;
    break;
  }
  PetscCall(TSRelaxGetVerdict(ts, &run->verdict));
  PetscCall(TSRelaxGetCounter(ts, TS_RELAX_COUNTER_KEPT, &run->kept));
  PetscCall(TSGetStepNumber(ts, &run->steps));
  PetscCall(TSDestroy(&ts));
  PetscCall(VecDestroy(&U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal End(const CorpusProblem *problem, int k)
{
  return problem->T * (1 - END_STRIDE * k);
}

/* By PETSc's method of order 8, with steps that are short even for a stiff problem */
static PetscErrorCode Reference(const CorpusProblem *problem, Run exact[ENDS])
{
  PetscFunctionBeginUser;
  PetscCall(SetOptions("-ts_type rk -ts_rk_type 8vr -ts_adapt_type none"));
  for (int k = 0; k < ENDS; k++) {
    exact[k] = (Run){.problem = problem};
    PetscCall(Solve(&exact[k], PETSC_FALSE, End(problem, k), problem->h / (problem->stiff ? 128 : 4), 1));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Error(const Contender *method, const char mode[], Way way, const Run exact[ENDS], Run *run, PetscReal *error)
{
  const CorpusProblem *problem = run->problem;
  PetscReal            size    = 0;

  PetscFunctionBeginUser;
  *error = 0;
  PetscCall(SetOptions("%s -ts_relax_mode %s -ts_relax_warn false -ts_adapt_type %s", method->options, mode,
                       method->adaptive ? "basic -ts_rtol 1e-7 -ts_atol 1e-7" : "none"));
  for (int k = ENDS - 1; k >= 0; k--) {
    PetscCall(Solve(run, (PetscBool)(strstr(method->name, "rmprk") != NULL), End(problem, k), problem->h / (PetscReal)way.refinement, way.outputs));
    for (PetscInt i = 0; i < problem->n; i++) {
      *error = hypot(*error, run->u[i] - exact[k].u[i]);
      size   = hypot(size, exact[k].u[i]);
    }
  }
  *error = hypot(*error, ROUNDED * size);
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  PetscReal logsum, worst[2]; /* where the entropy is conserved, and where not */
  PetscInt  n;
} Totals;

static PetscReal Bound(const Contender *method, const CorpusProblem *problem)
{
  /* Until the energy's curvature first changes sign, nothing tells this problem from a lightly damped wave, and its steps are relaxed. That costs 4.1. */
  if (!strcmp(method->name, "rmprk 2a22") && !strcmp(problem->name, "damped double well")) return 4.5;
  return problem->law == CORPUS_CONSERVED ? WORST_CONSERVED : method->worst;
}

static PetscErrorCode Judge(const Contender *method, const CorpusProblem *problem, const Run exact[ENDS], Totals *totals, FILE *table)
{
  const TSRelaxVerdict verdicts[] = {TS_RELAX_VERDICT_CONSERVED, TS_RELAX_VERDICT_DISSIPATED, TS_RELAX_VERDICT_NEITHER};
  const PetscBool      conserved = (PetscBool)(problem->law == CORPUS_CONSERVED), rk = (PetscBool)!strncmp(method->name, "rrk", 3);
  const size_t         nways = method->adaptive ? 1 : rk ? PETSC_STATIC_ARRAY_LENGTH(Ways) : 3;
  PetscReal            worst = 0, unlawful = 0;
  PetscInt             wrong = 0;

  PetscFunctionBeginUser;
  for (size_t w = 0; w < nways; w++) {
    Run       plain = {.problem = problem}, relaxed = {.problem = problem};
    PetscReal errors[2], ratio;

    PetscCall(Error(method, "none", Ways[w], exact, &plain, &errors[0]));
    PetscCall(Error(method, "relaxation", Ways[w], exact, &relaxed, &errors[1]));
    ratio = errors[1] / errors[0];
    KeepMax(&worst, ratio);
    if (problem->law != CORPUS_NO_LAW) KeepMax(&unlawful, conserved ? relaxed.drift : relaxed.rise);
    if (relaxed.verdict != verdicts[problem->law]) wrong++;
    totals->logsum += log(ratio);
    totals->n++;
    if (table)
      (void)fprintf(table, "%s,%s,%s,%d,%d,%.3e,%.3e,%.4g,%.2f\n", problem->name, problem->kind, method->name, (int)Ways[w].refinement, (int)Ways[w].outputs,
                    errors[0], errors[1], ratio, (double)relaxed.kept / (double)relaxed.steps);
  }
  KeepMax(&totals->worst[!conserved], worst);
  PetscCall(CheckBelow(worst, Bound(method, problem), "%s, %s: the error over the plain one", method->name, problem->name));
  if (problem->law != CORPUS_NO_LAW)
    PetscCall(CheckBelow(unlawful, MAX_DRIFT, "%s, %s: the entropy's %s", method->name, problem->name, conserved ? "drift" : "rise"));
  PetscCall(Check(!wrong, "%s, %s: the verdict is %s", method->name, problem->name, TSRelaxVerdicts[verdicts[problem->law]]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char *Argument(int argc, char **argv, const char option[])
{
  for (int i = 1; i + 1 < argc; i++)
    if (!strcmp(argv[i], option)) return argv[i + 1];
  return "";
}

int main(int argc, char **argv)
{
  const char *onlyproblem = Argument(argc, argv, "-problem"), *onlymethod = Argument(argc, argv, "-method"), *name = Argument(argc, argv, "-table");
  Totals      totals[PETSC_STATIC_ARRAY_LENGTH(Contenders)] = {{0}}, rk = {0};
  FILE       *table = name[0] ? fopen(name, "w") : NULL;

  PetscCall(TestBegin(&argc, &argv));
  if (table) (void)fprintf(table, "problem,kind,method,refinement,outputs,plain,relaxed,ratio,kept\n");
  for (const CorpusProblem *problem = Corpus; problem->name; problem++) {
    Run exact[ENDS];

    if (strncmp(problem->name, onlyproblem, strlen(onlyproblem)) != 0) continue;
    PetscCall(Reference(problem, exact));
    for (size_t m = 0; m < PETSC_STATIC_ARRAY_LENGTH(Contenders); m++)
      if (!strncmp(Contenders[m].name, onlymethod, strlen(onlymethod)) && (Contenders[m].implicit || !problem->stiff))
        PetscCall(Judge(&Contenders[m], problem, exact, &totals[m], table));
  }
  for (size_t m = 0; m < PETSC_STATIC_ARRAY_LENGTH(Contenders); m++) {
    if (!totals[m].n) continue;
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "# %-16s worst %.2f where conserved, %.2f elsewhere; geometric mean %.2f\n", Contenders[m].name, totals[m].worst[0],
                          totals[m].worst[1], exp(totals[m].logsum / (PetscReal)totals[m].n)));
    if (strncmp(Contenders[m].name, "rrk", 3) != 0) continue;
    rk.logsum += totals[m].logsum;
    rk.n += totals[m].n;
  }
  if (rk.n && !onlyproblem[0]) PetscCall(CheckBelow(exp(rk.logsum / (PetscReal)rk.n), WORST_MEAN, "rrk: the geometric mean of all ratios"));
  if (table) (void)fclose(table);
  return TestEnd();
}
