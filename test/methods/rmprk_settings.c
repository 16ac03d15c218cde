/* The settings of TSRMPRK's schemes and their levels: through changes in mid-run, in a file, and under TSRELAX. ranks: 2 */
#include "refined.h"

typedef struct {
  const char *name, *options;
  Refined     grid;
} Scheme;

static const Scheme Schemes[] = {
  {"tableau", "-ts_mprk_type 2a23", {.dim = 1, .n = 36, .levels = 3, .function = REFINED_WHOLE, .partition = REFINED_BUFFERED_SPLITS}},
  {"split tableau",
   "-ts_mprk_type p2 -ts_use_splitrhsfunction",
   {.dim = 1, .n = 36, .levels = 2, .function = REFINED_WHOLE, .partition = REFINED_BUFFERED_SPLITS}},
  {"multilevel", "-ts_rmprk_ratio 3 -ts_rmprk_buffer_width 3", {.dim = 1, .n = 36, .levels = 3, .partition = REFINED_LIMITS}},
  {"implicit", "", {.dim = 1, .n = 36, .levels = 3, .stiffness = 1e-3}}};

static PetscErrorCode Advance(TS ts, PetscInt steps)
{
  for (PetscInt k = 0; k < steps; k++) PetscCall(TSStep(ts));
  return PETSC_SUCCESS;
}

static PetscErrorCode Reload(Refined *grid, const char file[])
{
  PetscViewer viewer;
  Vec         U;

  PetscFunctionBeginUser;
  PetscCall(PetscViewerBinaryOpen(PETSC_COMM_WORLD, file, FILE_MODE_WRITE, &viewer));
  PetscCall(TSView(grid->ts, viewer));
  PetscCall(PetscViewerDestroy(&viewer));
  PetscCall(TSDestroy(&grid->ts));
  PetscCall(VecZeroEntries(grid->U));
  PetscCall(TSCreate(PETSC_COMM_WORLD, &grid->ts));
  PetscCall(PetscViewerBinaryOpen(PETSC_COMM_WORLD, file, FILE_MODE_READ, &viewer));
  PetscCall(TSLoad(grid->ts, viewer));
  PetscCall(PetscObjectDereference((PetscObject)DMOf(grid->ts))); /* TSLoad() forgets to */
  PetscCall(PetscViewerDestroy(&viewer));
  PetscCall(TSGetSolution(grid->ts, &U));
  PetscCall(VecCopy(U, grid->U));
  PetscCall(RefinedDescribe(grid, grid->ts));
  PetscCall(TSSetMaxTime(grid->ts, 1));
  PetscCall(TSSetExactFinalTime(grid->ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Three steps, an interruption and three more are six steps. */
static PetscErrorCode TestInterruptions(const Scheme *scheme, const char file[])
{
  const char *const names[] = {"a reset", "another type", "another setting and mode", "a save and a load"};
  Refined           whole   = scheme->grid;
  PetscReal         distance;

  PetscFunctionBeginUser;
  PetscCall(RefinedCreate(&whole, "%s -ts_max_time 1", scheme->options));
  PetscCall(Advance(whole.ts, 6));
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(names); k++) {
    Refined grid = scheme->grid;

    if (k == 3 && PetscGlobalSize > 1 && PetscDefined(USE_DEBUG)) {
      PetscCall(Skip("saving in parallel", "a debug build of PETSc fails its own checks in TSView(), for every type"));
      break;
    }
    PetscCall(RefinedCreate(&grid, "%s -ts_max_time 1", scheme->options));
    PetscCall(Advance(grid.ts, 3));
    if (k == 2) {
      PetscCall(TSRMPRKSetScheme(grid.ts, TS_RMPRK_SCHEME_MULTILEVEL));
      if (grid.partition == REFINED_BUFFERED_SPLITS) PetscCall(TSMPRKSetType(grid.ts, TSMPRK2A32));
      PetscCall(TSRelaxSetMode(grid.ts, TS_RELAX_MODE_NONE));
      PetscCall(TSStep(grid.ts));
      PetscCall(TSRollBack(grid.ts));
      PetscCall(TSRMPRKSetScheme(grid.ts, TS_RMPRK_SCHEME_AUTO));
      PetscCall(TSRelaxSetMode(grid.ts, TS_RELAX_MODE_RELAXATION));
      PetscCall(TSSetFromOptions(grid.ts));
    } else if (k == 0) {
      PetscCall(TSReset(grid.ts));
      if (grid.partition == REFINED_BUFFERED_SPLITS) PetscCall(RefinedDescribe(&grid, grid.ts)); /* PETSc forgets its splits */
      else PetscCall(TSSetSolution(grid.ts, grid.U));
    } else if (k == 1) {
      PetscCall(TSSetType(grid.ts, TSEULER));
      PetscCall(TSSetFromOptions(grid.ts));
    } else PetscCall(Reload(&grid, file));
    PetscCall(Advance(grid.ts, 3));
    PetscCall(Distance(grid.U, whole.U, &distance));
    PetscCall(CheckBelow(distance, grid.stiffness != 0 ? 1e-8 : ROUNDING(1e-11), "%s: %s changes nothing", scheme->name, names[k]));
    PetscCall(RefinedDestroy(&grid));
  }
  PetscCall(RefinedDestroy(&whole));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestUnderRelax(void)
{
  Refined         grid[2] = {{.dim = 1, .n = 36, .levels = 3}, {.dim = 1, .n = 36, .levels = 3}};
  const PetscInt *level[2];
  PetscInt        nlevels[2], n[2];
  PetscReal       work[2][2];

  PetscFunctionBeginUser;
  for (int k = 0; k < 2; k++) {
    PetscCall(RefinedCreate(&grid[k], "%s", k ? "-ts_type relax -ts_relax_base_type mprk" : ""));
    PetscCall(TSRMPRKGetLevels(grid[k].ts, &nlevels[k], &n[k], &level[k], NULL));
    PetscCall(TSRMPRKGetWork(grid[k].ts, &work[k][0], &work[k][1]));
  }
  PetscCall(Check(THAT(nlevels[1] == 3) && THAT(n[1] == n[0]) && THAT(!memcmp(level[0], level[1], sizeof(PetscInt) * (size_t)n[0])),
                  "TSRELAX over mprk gives the levels"));
  PetscCall(Check(THAT(work[1][0] == work[0][0]) && THAT(work[1][1] == 36 * 8), "and the work"));
  for (int k = 0; k < 2; k++) PetscCall(RefinedDestroy(&grid[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Clip(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, PetscInt stage, Vec Y[])
{
  return VecScale(Y[stage], PetscRealConstant(0.9));
}

static PetscErrorCode TestPostStage(void)
{
  Refined   grids[2] = {Schemes[0].grid, {.dim = 1, .n = 36, .levels = 3}};
  PetscReal distance;

  PetscFunctionBeginUser;
  for (int k = 0; k < 2; k++) {
    PetscCall(RefinedCreate(&grids[k], "%s", k ? "-ts_relax_mode none" : "-ts_type mprk -ts_mprk_type 2a23"));
    PetscCall(TSSetPostStage(grids[k].ts, Clip));
    PetscCall(TSSolve(grids[k].ts, NULL));
  }
  PetscCall(Distance(grids[0].U, grids[1].U, &distance));
  PetscCall(CheckBelow(distance, ROUNDING(1e-14), "a post-stage callback changes the stages as under TSMPRK"));
  for (int k = 0; k < 2; k++) PetscCall(RefinedDestroy(&grids[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RefuseOnce(TS ts, PETSC_UNUSED PetscReal t, PETSC_UNUSED Vec Y, PetscBool *accept)
{
  *accept = (PetscBool)(RejectionsOf(ts) > 0);
  return PETSC_SUCCESS;
}

static PetscErrorCode TestFailedSolve(void)
{
  Refined           grid = Schemes[3].grid;
  TSConvergedReason reason;
  PetscReal         t, h, distance;
  Vec               before;

  PetscFunctionBeginUser;
  PetscCall(RefinedCreate(&grid, "-ts_relax_mode none -ts_error_if_step_fails 0"));
  PetscCall(TSSetFunctionDomainError(grid.ts, RefuseOnce));
  PetscCall(TSStep(grid.ts));
  PetscCall(TSGetTime(grid.ts, &t));
  PetscCall(TSGetTimeStep(grid.ts, &h));
  PetscCall(Check(t == REFINED_STEP / 4 && h == REFINED_STEP, "a refused implicit stage cuts one step"));
  PetscCall(VecDuplicate(grid.U, &before));
  PetscCall(VecCopy(grid.U, before));
  PetscCall(SetOptions("-snes_max_it 0"));
  PetscCall(TSSetFromOptions(grid.ts));
  PetscCall(TSStep(grid.ts));
  PetscCall(TSGetConvergedReason(grid.ts, &reason));
  PetscCall(Distance(grid.U, before, &distance));
  PetscCall(Check(reason == TS_DIVERGED_NONLINEAR_SOLVE && distance == 0, "a solver that fails ends the run, with the last state"));
  PetscCall(VecDestroy(&before));
  PetscCall(RefinedDestroy(&grid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestSettings(void)
{
  Refined                    grid = {.dim = 1, .n = 36, .levels = 2};
  TSRMPRKRHSFunctionLocalFn *local;
  TSRMPRKRHSFunctionFn      *function;
  TSRMPRKScheme              scheme;
  TSRMPRKImplicitType        type;
  PetscInt                   ratio, width, nlevels;
  Vec                        sizes, limits;
  void                      *ctx;
  char                       text[4096];

  PetscFunctionBeginUser;
  PetscCall(RefinedCreate(&grid, "-a_ts_rmprk_scheme multilevel -a_ts_rmprk_ratio 4 -a_ts_rmprk_buffer_width 3 -a_ts_rmprk_implicit_type lstable"));
  PetscCall(TSSetOptionsPrefix(grid.ts, "a_"));
  PetscCall(TSSetFromOptions(grid.ts));
  PetscCall(TSRMPRKGetScheme(grid.ts, &scheme));
  PetscCall(TSRMPRKGetImplicitType(grid.ts, &type));
  PetscCall(TSRMPRKGetRatio(grid.ts, &ratio));
  PetscCall(TSRMPRKGetBufferWidth(grid.ts, &width));
  PetscCall(Check(THAT(scheme == TS_RMPRK_SCHEME_MULTILEVEL) && THAT(type == TS_RMPRK_IMPLICIT_LSTABLE) && THAT(ratio == 4) && THAT(width == 3),
                  "options, with a prefix"));
  PetscCall(TSRMPRKGetCellSizes(grid.ts, &sizes));
  PetscCall(TSRMPRKGetStepLimits(grid.ts, &limits));
  PetscCall(TSRMPRKGetLevelIS(grid.ts, &nlevels, NULL, NULL));
  PetscCall(TSRMPRKGetRHSFunction(grid.ts, &function, NULL));
  PetscCall(TSRMPRKGetRHSFunctionLocal(grid.ts, &local, &ctx));
  PetscCall(Check(THAT(sizes) && THAT(!limits) && THAT(!nlevels) && THAT(!function) && THAT(local) && THAT(ctx == &grid), "the getters"));

  /* Two fine cells, and 3 more on each side; then 3 more again */
  PetscCall(TSSetUp(grid.ts));
  PetscCall(ViewText(grid.ts, text, sizeof(text)));
  PetscCall(Check(strstr(text, "level 1: 8 points step by h/4, 14 are") && strstr(text, "156, against 288"), "the view shows the levels and the work"));
  PetscCall(RefinedDestroy(&grid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  char        directory[] = "/tmp/petscrelax-XXXXXX", file[64];
  PetscMPIInt rank;

  PetscCall(TestBegin(&argc, &argv));
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  if (!rank) PetscCall(PetscMkdtemp(directory));
  PetscCallMPI(MPI_Bcast(directory, sizeof(directory), MPI_CHAR, 0, PETSC_COMM_WORLD));
  PetscCall(PetscSNPrintf(file, sizeof(file), "%s/ts", directory));
  for (size_t s = 0; s < PETSC_STATIC_ARRAY_LENGTH(Schemes); s++) {
    PetscCall(TestInterruptions(&Schemes[s], file));
  }
  PetscCall(TestUnderRelax());
  PetscCall(TestPostStage());
  PetscCall(TestFailedSolve());
  PetscCall(TestSettings());
  if (!rank) PetscCall(PetscRMTree(directory));
  PetscCall(TestEnd());
  return 0;
}
