/* The mimetic operators and weights: the exact fractions of their rows, polynomials, and the divergence theorem. ranks: 1 3 */
#include "expected.h"
#include "mimetic/problems.h"

#define R(p, q) ((PetscReal)(p) / (q))

enum {
  D,
  G,
  ID,
  IG,
  CENTRAL
};

static const struct {
  const char  *name;
  MimeticPlace from, to;
  PetscBool    derivative;
} Operators[] = {{"D", MIMETIC_NODES, MIMETIC_SCALARS, PETSC_TRUE},
                 {"G", MIMETIC_SCALARS, MIMETIC_NODES, PETSC_TRUE},
                 {"I_D", MIMETIC_SCALARS, MIMETIC_NODES, PETSC_FALSE},
                 {"I_G", MIMETIC_NODES, MIMETIC_SCALARS, PETSC_FALSE},
                 {"the central difference", MIMETIC_NODES, MIMETIC_NODES, PETSC_TRUE}};

/* For each order, the rows next to the left end and the first centred one. The last two are differences of Wicker and Skamarock's fluxes. */
static const struct {
  int       order, op;
  PetscInt  row, first;
  PetscReal weight[7];
} Rows[] = {
  {2, D, 0, 0, {0}},
  {2, D, 1, 0, {-1, 1}},
  {2, G, 0, 0, {R(-8, 3), 3, R(-1, 3)}},
  {2, G, 1, 1, {-1, 1}},
  {2, ID, 0, 0, {1}},
  {2, ID, 1, 1, {0.5, 0.5}},
  {2, IG, 0, 0, {1}},
  {2, IG, 1, 0, {0.5, 0.5}},
  {4, D, 0, 0, {0}},
  {4, D, 1, 0, {R(-11, 12), R(17, 24), R(3, 8), R(-5, 24), R(1, 24)}},
  {4, D, 2, 0, {R(1, 24), R(-9, 8), R(9, 8), R(-1, 24)}},
  {4, G, 0, 0, {R(-352, 105), R(35, 8), R(-35, 24), R(21, 40), R(-5, 56)}},
  {4, G, 1, 0, {R(16, 105), R(-31, 24), R(29, 24), R(-3, 40), R(1, 168)}},
  {4, G, 2, 1, {R(1, 24), R(-9, 8), R(9, 8), R(-1, 24)}},
  {4, ID, 0, 0, {1}},
  {4, ID, 1, 0, {R(-1, 7), R(5, 8), R(5, 8), R(-1, 8), R(1, 56)}},
  {4, ID, 2, 1, {R(-1, 16), R(9, 16), R(9, 16), R(-1, 16)}},
  {4, IG, 0, 0, {1}},
  {4, IG, 1, 0, {R(35, 128), R(35, 32), R(-35, 64), R(7, 32), R(-5, 128)}},
  {4, IG, 2, 0, {R(-1, 16), R(9, 16), R(9, 16), R(-1, 16)}},
  {6, D, 0, 0, {0}},
  {6, D, 1, 0, {R(-1627, 1920), R(211, 640), R(59, 48), R(-235, 192), R(91, 128), R(-443, 1920), R(31, 960)}},
  {6, D, 2, 0, {R(31, 960), R(-687, 640), R(129, 128), R(19, 192), R(-3, 32), R(21, 640), R(-3, 640)}},
  {6, D, 3, 0, {R(-3, 640), R(25, 384), R(-75, 64), R(75, 64), R(-25, 384), R(3, 640)}},
  {6, G, 0, 0, {R(-13016, 3465), R(693, 128), R(-385, 128), R(693, 320), R(-495, 448), R(385, 1152), R(-63, 1408)}},
  {6, G, 1, 0, {R(496, 3465), R(-811, 640), R(449, 384), R(-29, 960), R(-11, 448), R(13, 1152), R(-37, 21120)}},
  {6, G, 2, 0, {R(-8, 385), R(179, 1920), R(-153, 128), R(381, 320), R(-101, 1344), R(1, 128), R(-3, 7040)}},
  {6, G, 3, 1, {R(-3, 640), R(25, 384), R(-75, 64), R(75, 64), R(-25, 384), R(3, 640)}},
  {6, ID, 0, 0, {1}},
  {6, ID, 1, 0, {R(-1, 11), R(63, 128), R(105, 128), R(-21, 64), R(9, 64), R(-5, 128), R(7, 1408)}},
  {6, ID, 2, 0, {R(1, 33), R(-7, 64), R(35, 64), R(21, 32), R(-5, 32), R(7, 192), R(-3, 704)}},
  {6, ID, 3, 1, {R(3, 256), R(-25, 256), R(150, 256), R(150, 256), R(-25, 256), R(3, 256)}},
  {6, IG, 0, 0, {1}},
  {6, IG, 1, 0, {R(231, 1024), R(1386, 1024), R(-1155, 1024), R(924, 1024), R(-495, 1024), R(154, 1024), R(-21, 1024)}},
  {6, IG, 2, 0, {R(-21, 1024), R(378, 1024), R(945, 1024), R(-420, 1024), R(189, 1024), R(-54, 1024), R(7, 1024)}},
  {6, IG, 3, 0, {R(3, 256), R(-25, 256), R(150, 256), R(150, 256), R(-25, 256), R(3, 256)}},
  {4, CENTRAL, 2, 0, {R(1, 12), R(-1 - 7, 12), R(7 - 7, 12), R(7 + 1, 12), R(-1, 12)}},
  {6, CENTRAL, 3, 0, {R(-1, 60), R(1 + 8, 60), R(-8 - 37, 60), R(37 - 37, 60), R(37 + 8, 60), R(-8 - 1, 60), R(1, 60)}},
};

typedef struct {
  MimeticGrid grid;
  Mat         A[5];
  Vec         W[2], X[2], Y[2]; /* for each place: the weights, and room to work */
} Kit;

static PetscErrorCode KitCreate(PetscInt order, PetscInt cells, PetscBool periodic, Kit *kit)
{
  PetscFunctionBeginUser;
  kit->grid = (MimeticGrid){.order = order, .cells = cells, .periodic = periodic, .left = -0.5, .right = 1};
  PetscCall(MimeticGridSetUp(PETSC_COMM_WORLD, &kit->grid));
  for (int op = 0; op < 5; op++)
    PetscCall((Operators[op].derivative ? MimeticCreateDerivative : MimeticCreateInterpolant)(&kit->grid, Operators[op].from, Operators[op].to, &kit->A[op]));
  for (int place = 0; place < 2; place++) {
    PetscCall(MimeticCreateWeights(&kit->grid, (MimeticPlace)place, &kit->W[place]));
    PetscCall(VecDuplicate(kit->W[place], &kit->X[place]));
    PetscCall(VecDuplicate(kit->W[place], &kit->Y[place]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode KitDestroy(Kit *kit)
{
  PetscFunctionBeginUser;
  for (int op = 0; op < 5; op++) PetscCall(MatDestroy(&kit->A[op]));
  for (int place = 0; place < 2; place++) {
    PetscCall(VecDestroy(&kit->W[place]));
    PetscCall(VecDestroy(&kit->X[place]));
    PetscCall(VecDestroy(&kit->Y[place]));
  }
  PetscCall(MimeticGridReset(&kit->grid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each row, and its mirror image at the right end, over its whole length. */
static PetscErrorCode CheckRows(const Kit *kit)
{
  PetscFunctionBeginUser;
  for (size_t r = 0; r < PETSC_STATIC_ARRAY_LENGTH(Rows); r++) {
    const int       op    = Rows[r].op;
    const PetscReal scale = Operators[op].derivative ? kit->grid.h : 1;
    PetscInt        m, n, start, end;
    int             same = 1;

    if (Rows[r].order != kit->grid.order) continue;
    PetscCall(MatGetSize(kit->A[op], &m, &n));
    PetscCall(MatGetOwnershipRange(kit->A[op], &start, &end));
    for (int right = 0; right < 2; right++) {
      const PetscInt i = right ? m - 1 - Rows[r].row : Rows[r].row;

      for (PetscInt j = 0; j < n && start <= i && i < end; j++) {
        const PetscInt  k        = (right ? n - 1 - j : j) - Rows[r].first;
        const PetscReal expected = k < 0 || k > 6 ? 0 : (right && Operators[op].derivative ? -1 : 1) * Rows[r].weight[k];
        PetscScalar     entry;

        PetscCall(MatGetValues(kit->A[op], 1, &i, 1, &j, &entry));
        same &= PetscAbsScalar(scale * entry - expected) <= ROUNDING(1e-15) * PetscAbsReal(expected);
      }
    }
    PetscCall(Check(same, "order %d: row %" PetscInt_FMT " of %s, at both ends", Rows[r].order, Rows[r].row, Operators[op].name));
  }
  for (int place = 0; place < 2; place++) {
    const PetscInt     first = place == MIMETIC_SCALARS;
    const PetscScalar *w;
    PetscInt           start;
    PetscReal          expected[8];
    int                same = 1;

    PetscCall(Expected("mimetic", 8, expected, "weights %" PetscInt_FMT, kit->grid.order));
    PetscCall(VecGetOwnershipRange(kit->W[place], &start, NULL));
    PetscCall(VecGetArrayRead(kit->W[place], &w));
    for (PetscInt i = 0; i < 4 && !start; i++) same &= PetscAbsScalar(w[first + i] / kit->grid.h - expected[4 * first + i]) < 1e-12 + ROUNDING(1e-14);
    PetscCall(VecRestoreArrayRead(kit->W[place], &w));
    PetscCall(Check(same, "order %" PetscInt_FMT ": the leading %s", kit->grid.order, first ? "q" : "p"));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* x^degree, or its derivative; with `inner`, 0 at the two ends */
static PetscErrorCode Monomial(const MimeticGrid *grid, MimeticPlace place, PetscInt degree, PetscBool derivative, PetscBool inner, Vec X)
{
  PetscInt     start, end, n;
  PetscScalar *x;

  PetscFunctionBeginUser;
  PetscCall(VecGetSize(X, &n));
  PetscCall(VecGetOwnershipRange(X, &start, &end));
  PetscCall(VecGetArrayWrite(X, &x));
  for (PetscInt i = start; i < end; i++) {
    const PetscReal z = MimeticCoordinate(grid, place, i);

    x[i - start] = derivative ? degree * PetscPowRealInt(z, PetscMax(degree - 1, 0)) : PetscPowRealInt(z, degree);
    if (inner && (i == 0 || i == n - 1)) x[i - start] = 0;
  }
  PetscCall(VecRestoreArrayWrite(X, &x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Derivatives are exact up to degree k, interpolants and weights up to k - 1. */
static PetscErrorCode CheckPolynomials(const Kit *kit, const char label[])
{
  const MimeticGrid *grid = &kit->grid;

  PetscFunctionBeginUser;
  for (int op = D; op <= IG; op++) {
    const MimeticPlace from = Operators[op].from, to = Operators[op].to;
    const PetscInt     top   = grid->order - !Operators[op].derivative;
    PetscReal          total = 0, error;

    for (PetscInt degree = 0; degree <= top; degree++) {
      PetscCall(Monomial(grid, from, degree, PETSC_FALSE, PETSC_FALSE, kit->X[from]));
      PetscCall(Monomial(grid, to, degree, Operators[op].derivative, (PetscBool)(op == D), kit->X[to]));
      PetscCall(MatMult(kit->A[op], kit->X[from], kit->Y[to]));
      PetscCall(Distance(kit->X[to], kit->Y[to], &error));
      total += Operators[op].derivative ? error * grid->h : error;
    }
    PetscCall(CheckBelow(total, ROUNDING(2e-14), "%s: %s on polynomials up to degree %" PetscInt_FMT, label, Operators[op].name, top));
  }
  for (int place = 0; place < 2; place++) {
    PetscReal total = 0, integral;

    for (PetscInt degree = 0; degree < grid->order; degree++) {
      PetscCall(Monomial(grid, (MimeticPlace)place, degree, PETSC_FALSE, PETSC_FALSE, kit->X[place]));
      PetscCall(VecDotRealPart(kit->X[place], kit->W[place], &integral));
      total += PetscAbsReal(integral - (PetscPowRealInt(grid->right, degree + 1) - PetscPowRealInt(grid->left, degree + 1)) / (degree + 1));
    }
    PetscCall(CheckBelow(total, ROUNDING(2e-14), "%s: %s integrates polynomials", label, place == MIMETIC_NODES ? "p" : "q"));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* q^T D v = v(right) - v(left) for every v, and the same for p and G. On a periodic grid both are 0. */
static PetscErrorCode CheckTheorem(const Kit *kit, const char label[])
{
  PetscFunctionBeginUser;
  for (int op = D; op <= G; op++) {
    const MimeticPlace from = Operators[op].from, to = Operators[op].to;
    PetscReal          distance, least;
    PetscInt           n;

    PetscCall(VecGetSize(kit->X[from], &n));
    PetscCall(VecZeroEntries(kit->X[from]));
    PetscCall(VecSetValue(kit->X[from], 0, kit->grid.periodic ? 0 : -1, INSERT_VALUES));
    PetscCall(VecSetValue(kit->X[from], n - 1, kit->grid.periodic ? 0 : 1, INSERT_VALUES));
    PetscCall(VecAssemblyBegin(kit->X[from]));
    PetscCall(VecAssemblyEnd(kit->X[from]));
    PetscCall(MatMultTranspose(kit->A[op], kit->W[to], kit->Y[from]));
    PetscCall(Distance(kit->X[from], kit->Y[from], &distance));
    PetscCall(CheckBelow(distance, ROUNDING(1e-14), "%s: the divergence theorem for %s", label, Operators[op].name));
    PetscCall(VecMin(kit->W[to], NULL, &least));
    PetscCall(Check(least >= 0, "%s: no weight for %s is negative", label, Operators[op].name));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* D = -G^T, I_D = I_G^T and D I_D is skew, which is why the periodic problems conserve their energy. */
static PetscErrorCode CheckPeriodic(const Kit *kit, const char label[])
{
  const MimeticGrid *grid = &kit->grid;
  Vec                S = kit->X[MIMETIC_SCALARS], T = kit->Y[MIMETIC_SCALARS], X = kit->X[MIMETIC_NODES], Y = kit->Y[MIMETIC_NODES];
  PetscReal          distance, product;

  PetscFunctionBeginUser;
  PetscCall(VecSetRandom(S, NULL));
  PetscCall(MatMult(kit->A[G], S, X));
  PetscCall(MatMultTranspose(kit->A[D], S, Y));
  PetscCall(VecScale(Y, -1));
  PetscCall(Distance(X, Y, &distance));
  PetscCall(CheckBelow(distance * grid->h, ROUNDING(2e-15), "%s: G = -D^T", label));
  PetscCall(MatMult(kit->A[ID], S, X));
  PetscCall(MatMultTranspose(kit->A[IG], S, Y));
  PetscCall(Distance(X, Y, &distance));
  PetscCall(CheckBelow(distance, ROUNDING(2e-15), "%s: I_D = I_G^T", label));
  PetscCall(MatMult(kit->A[D], X, T));
  PetscCall(VecDotRealPart(S, T, &product));
  PetscCall(CheckBelow(product * grid->h, ROUNDING(1e-14), "%s: D I_D is skew", label));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckRefusal(const char options[], const char text[])
{
  MimeticProblem problem;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("%s", options));
  CheckError(MimeticProblemSetUp(PETSC_COMM_WORLD, &problem), text, options);
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscMPIInt ranks;

  PetscCall(TestBegin(&argc, &argv));
  for (int order = 2; order <= 6; order += 2) {
    const int cells[] = {2 * order + 1, 40, 65, 150}; /* the fewest, and past the size at which the weights' system stops growing */

    for (int i = 0; i < 6; i++) {
      const PetscBool periodic = (PetscBool)(i >= 4);
      char            label[64];
      Kit             kit;

      PetscCall(PetscSNPrintf(label, sizeof(label), "order %d, %d cells%s", order, cells[i % 4], periodic ? ", periodic" : ""));
      PetscCall(KitCreate(order, cells[i % 4], periodic, &kit));
      if (i == 1) PetscCall(CheckRows(&kit));
      PetscCall((periodic ? CheckPeriodic : CheckPolynomials)(&kit, label));
      PetscCall(CheckTheorem(&kit, label));
      PetscCall(KitDestroy(&kit));
    }
  }
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  PetscCall(CheckRefusal("-order 4 -cells 8", "too few for order 4. Use -cells 9"));
  PetscCall(CheckRefusal("-order 6 -cells 12 -periodic", "too few for order 6. Use -cells 13"));
  PetscCall(CheckRefusal("-order 2 -cells 2", ranks > 2 ? "too few for 3 ranks. Use -cells 5" : "too few for order 2. Use -cells 5"));
  PetscCall(CheckRefusal("-cells -1", "Use -cells 9"));
  PetscCall(CheckRefusal("-order 3", "Use -order 2, 4 or 6"));
  PetscCall(CheckRefusal("-problem wave -flux wicker", "Use -flux mimetic"));
  PetscCall(CheckRefusal("-flux wicker -periodic false", "Use -flux mimetic"));
  PetscCall(TestEnd());
  return 0;
}
