/* Every type keeps the norm of a Schroedinger equation, in each form of the entropy and on both paths. requires: complex. ranks: 1 2
   W u' = -i K u - sigma W u on a ring, with K Hermitian and circulant, and W diagonal.
   Then eta = u^H W u / 2 decays as exp(-2 sigma t). For W = I, so does u^H M u / 2 for any Hermitian circulant M. */
#include "methods.h"

#define POINTS 12
#define END    1

typedef enum {
  PLAIN,
  WEIGHTS,
  MATRIX,
  POINTWISE,
  CALLBACKS
} Form;
static const char *const Forms[] = {"plain", "weights", "Mat", "pointwise", "callbacks"};

typedef struct {
  Form      form;
  PetscReal sigma;
  Mat       A, M; /* u' = A u, and eta = u^H M u / 2 */
  Vec       weights, start, work;
} Problem;

static PetscReal Weight(Form form, PetscInt j)
{
  return form == WEIGHTS || form == POINTWISE ? 1 + (PetscReal)(j % 3) / 2 : 1;
}

/* Row j of a matrix with a Hermitian stencil, times a factor, plus a shift. */
static PetscErrorCode SetRow(Mat A, PetscInt j, PetscReal diagonal, PetscScalar upper, PetscScalar factor, PetscReal shift)
{
  const PetscInt    columns[] = {(j + POINTS - 1) % POINTS, j, (j + 1) % POINTS};
  const PetscScalar values[]  = {factor * PetscConj(upper), factor * diagonal + shift, factor * upper};

  return MatSetValues(A, 1, &j, 3, columns, values, INSERT_VALUES);
}

static PetscErrorCode CreateProblem(Form form, PetscReal sigma, Problem *p)
{
  PetscInt begin, end;

  PetscFunctionBeginUser;
  *p = (Problem){.form = form, .sigma = sigma};
  PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, POINTS, POINTS, 3, NULL, 2, NULL, &p->A));
  PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, POINTS, POINTS, 3, NULL, 2, NULL, &p->M));
  PetscCall(MatCreateVecs(p->A, &p->start, &p->work));
  PetscCall(VecDuplicate(p->start, &p->weights));
  PetscCall(VecGetOwnershipRange(p->start, &begin, &end));
  for (PetscInt j = begin; j < end; j++) {
    const PetscReal x = (PetscReal)j - POINTS / 2.0;

    PetscCall(SetRow(p->A, j, 2, -0.8 + 0.6 * PETSC_i, -PETSC_i / Weight(form, j), -sigma));
    PetscCall(SetRow(p->M, j, Weight(form, j), form == MATRIX || form == CALLBACKS ? 0.1 + 0.3 * PETSC_i : 0, 1, 0));
    PetscCall(VecSetValue(p->weights, j, Weight(form, j), INSERT_VALUES));
    PetscCall(VecSetValue(p->start, j, PetscExpScalar(-x * x / 4 + PETSC_i * x), INSERT_VALUES));
  }
  for (int i = 0; i < 2; i++) {
    PetscCall(MatAssemblyBegin(i ? p->A : p->M, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(i ? p->A : p->M, MAT_FINAL_ASSEMBLY));
    PetscCall(VecAssemblyBegin(i ? p->start : p->weights));
    PetscCall(VecAssemblyEnd(i ? p->start : p->weights));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DestroyProblem(Problem *p)
{
  PetscFunctionBeginUser;
  PetscCall(MatDestroy(&p->A));
  PetscCall(MatDestroy(&p->M));
  PetscCall(VecDestroy(&p->weights));
  PetscCall(VecDestroy(&p->start));
  PetscCall(VecDestroy(&p->work));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RHS(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec F, void *ctx)
{
  return MatMult(((Problem *)ctx)->A, U, F);
}

static PetscErrorCode Residual(TS ts, PetscReal t, Vec U, Vec Udot, Vec F, void *ctx)
{
  PetscCall(RHS(ts, t, U, F, ctx));
  return VecAYPX(F, -1, Udot);
}

static PetscErrorCode Jacobian(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, PETSC_UNUSED Vec U, PETSC_UNUSED Vec Udot, PetscReal shift, Mat J,
                               PETSC_UNUSED Mat P, void *ctx)
{
  PetscCall(MatCopy(((Problem *)ctx)->A, J, SAME_NONZERO_PATTERN));
  PetscCall(MatScale(J, -1));
  return MatShift(J, shift);
}

static PetscErrorCode Gradient(PETSC_UNUSED TS ts, Vec U, Vec G, void *ctx)
{
  return MatMult(((Problem *)ctx)->M, U, G);
}

static PetscErrorCode Norm(TS ts, Vec U, PetscReal *eta, void *ctx)
{
  Vec G = ((Problem *)ctx)->work;

  PetscCall(Gradient(ts, U, G, ctx));
  PetscCall(VecDotRealPart(G, U, eta));
  *eta /= 2;
  return PETSC_SUCCESS;
}

static PetscErrorCode Density(PETSC_UNUSED PetscInt first, PetscInt n, PETSC_UNUSED PetscInt nc, const PetscScalar u[], PetscReal eta[], PetscScalar gradient[],
                              PETSC_UNUSED void *ctx)
{
  for (PetscInt j = 0; j < n; j++) {
    eta[j]      = PetscRealPart(PetscConj(u[j]) * u[j]) / 2;
    gradient[j] = u[j];
  }
  return PETSC_SUCCESS;
}

/* The second half of each rank's points is fast. */
static PetscErrorCode SetSplits(TS ts, Vec U)
{
  PetscInt begin, end;

  PetscFunctionBeginUser;
  PetscCall(VecGetOwnershipRange(U, &begin, &end));
  for (PetscInt fast = 0, half = (end - begin) / 2; fast < 2; fast++) {
    IS is;

    PetscCall(ISCreateStride(PETSC_COMM_WORLD, fast ? end - begin - half : half, begin + fast * half, 1, &is));
    PetscCall(TSRHSSplitSetIS(ts, fast ? "fast" : "slow", is));
    PetscCall(ISDestroy(&is));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* U returns the state at the end, and defect the relative departure of its norm from the exact one. */
static PetscErrorCode Solve(Problem *p, const char method[], PetscBool implicit, const char options[], Vec U, PetscReal *defect)
{
  PetscReal before, after;
  Mat       J = NULL;
  TS        ts;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("-ts_dt 0.05 -ts_adapt_type none -ts_exact_final_time matchstep -snes_type ksponly -ksp_type preonly -pc_type redundant %s %s", method,
                       options));
  PetscCall(VecCopy(p->start, U));
  PetscCall(TSCreate(PETSC_COMM_WORLD, &ts));
  if (implicit) {
    PetscCall(MatDuplicate(p->A, MAT_COPY_VALUES, &J));
    PetscCall(TSSetIFunction(ts, NULL, Residual, p));
    PetscCall(TSSetIJacobian(ts, J, J, Jacobian, p));
  } else PetscCall(TSSetRHSFunction(ts, NULL, RHS, p));
  if (strstr(method, TSRMPRK)) PetscCall(SetSplits(ts, U));
  if (p->form == WEIGHTS) PetscCall(TSRelaxSetQuadraticEntropy(ts, p->weights));
  if (p->form == MATRIX) PetscCall(TSRelaxSetQuadraticEntropyMat(ts, p->M));
  if (p->form == CALLBACKS) PetscCall(TSRelaxSetEntropy(ts, Norm, Gradient, p));
  if (p->form == POINTWISE) {
    PetscCall(TSRelaxSetPointwiseEntropy(ts, 1, Density, NULL));
    PetscCall(TSRelaxSetEntropyWeights(ts, p->weights));
  }
  PetscCall(TSSetMaxTime(ts, END));
  PetscCall(TSSetFromOptions(ts));
  PetscCall(TSSolve(ts, U));
  PetscCall(Norm(ts, p->start, &before, p));
  PetscCall(Norm(ts, U, &after, p));
  *defect = after / (before * PetscExpReal(-2 * p->sigma * END)) - 1;
  PetscCall(TSDestroy(&ts));
  PetscCall(MatDestroy(&J));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckMethods(Problem *p)
{
  const char *const form = Forms[p->form];
  PetscReal         plain, defect, coarse, fine, order, distance;
  Vec               exact, U, V;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(p->start, &exact));
  PetscCall(VecDuplicate(p->start, &U));
  PetscCall(VecDuplicate(p->start, &V));
  PetscCall(Solve(p, "-ts_type rk -ts_rk_type 8vr", PETSC_FALSE, "", exact, &defect));
  FOR_METHODS(each) {
    const PetscBool implicit = MethodSolves(each);
    char            method[128];

    if (!(each->features & (METHOD_RING | METHOD_SPLIT))) continue;
    PetscCall(PetscSNPrintf(method, sizeof(method), "-ts_type %s %s", each->type, each->options));
    PetscCall(Solve(p, method, implicit, "-ts_relax_on_failure error -ts_dt 0.025", U, &defect));
    PetscCall(Distance(U, exact, &fine));
    PetscCall(Solve(p, method, implicit, "-ts_relax_on_failure error", U, &defect));
    PetscCall(Distance(U, exact, &coarse));
    /* The order is checked, and not the error against the plain method's: theory says nothing of the error constant. */
    order = PetscLog2Real(coarse / fine);
    PetscCall(Check(order >= (PetscReal)each->order - 0.3, "%s, sigma %g, %s: order %.2f", form, (double)p->sigma, method, (double)order));
    if (p->sigma == 0) {
      PetscCall(Solve(p, method, implicit, "-ts_relax_mode none", V, &plain));
      PetscCall(CheckAbove(plain, 1e-9, "%s, %s: drift of the plain method", form, method));
      PetscCall(CheckBelow(defect, ROUNDING(1e-13), "%s, %s: drift", form, method));
    }
    PetscCall(Solve(p, method, implicit, "-ts_relax_on_failure error -ts_relax_fused 0", V, &defect));
    PetscCall(Distance(U, V, &distance));
    PetscCall(CheckBelow(distance, ROUNDING(1e-11), "%s, sigma %g, %s: the Vec path against the fused", form, (double)p->sigma, method));
    if (p->sigma == 0) PetscCall(CheckBelow(defect, ROUNDING(1e-13), "%s, %s: drift on the Vec path", form, method));
  }
  PetscCall(VecDestroy(&exact));
  PetscCall(VecDestroy(&U));
  PetscCall(VecDestroy(&V));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  Problem problem;

  PetscCall(TestBegin(&argc, &argv));
  for (int absorbing = 0; absorbing < 2; absorbing++)
    for (int form = PLAIN; form <= CALLBACKS; form++) {
      PetscCall(CreateProblem((Form)form, absorbing ? 0.3 : 0, &problem));
      PetscCall(CheckMethods(&problem));
      PetscCall(DestroyProblem(&problem));
    }
  PetscCall(TestEnd());
  return 0;
}
