/* The multistep formulas: the textbook coefficients at equal steps, and the order conditions at uneven ones. ranks: 1 */
#include "expected.h"
#include "methods/lmm/coefficients.h"

static const PetscReal Even[LMM_MAX_POINTS] = {0, -1, -2, -3, -4}, Uneven[LMM_MAX_POINTS] = {0, -0.9, -2.1, -2.8, -4.2};

/* Numerators over a common denominator */
static const struct {
  const char *name;
  PetscReal   denominator, alpha[LMM_MAX_STEPS], beta[LMM_MAX_STEPS], implicit;
} Textbook[] = {
  {"adams2", 2, {2}, {3, -1}, 0},
  {"adams3", 12, {12}, {23, -16, 5}, 0},
  {"adams4", 24, {24}, {55, -59, 37, -9}, 0},
  {"nystrom2", 1, {0, 1}, {2}, 0},
  {"nystrom3", 3, {0, 3}, {7, -2, 1}, 0},
  {"nystrom4", 3, {0, 3}, {8, -5, 4, -1}, 0},
  {"ebdf2", 3, {4, -1}, {4, -2}, 0},
  {"ebdf3", 11, {18, -9, 2}, {18, -18, 6}, 0},
  {"ebdf4", 25, {48, -36, 16, -3}, {48, -72, 48, -12}, 0},
  {"edc22", 9, {12, -3}, {16, -14, 4}, 0},
  {"edc23", 18, {24, -6}, {39, -49, 29, -7}, 0},
  {"edc33", 22, {36, -18, 4}, {45, -63, 39, -9}, 0},
  {"ssp32", 4, {3, 0, 1}, {6}, 0},
  {"ssp43", 27, {16, 0, 0, 11}, {48, 0, 0, 12}, 0},
  {"bdf2", 3, {4, -1}, {0}, 2},
  {"bdf3", 11, {18, -9, 2}, {0}, 6},
  {"bdf4", 25, {48, -36, 16, -3}, {0}, 12},
};

/* A polynomial form, whose name ends in "as", has the coefficients of its classical method. */
static PetscErrorCode CheckEven(const LMMMethod *method)
{
  PetscReal  error = NAN;
  LMMFormula formula;

  PetscFunctionBeginUser;
  LMMStepFormula(method, Even, &formula);
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Textbook); i++) {
    const PetscReal d = Textbook[i].denominator;

    if (strncmp(method->name, Textbook[i].name, strlen(Textbook[i].name)) != 0) continue;
    error = PetscAbsReal(formula.implicit - Textbook[i].implicit / d);
    for (int j = 0; j < LMM_MAX_STEPS; j++)
      error += PetscAbsReal(formula.alpha[j] - Textbook[i].alpha[j] / d) + PetscAbsReal(formula.beta[j] - Textbook[i].beta[j] / d);
  }
  PetscCall(CheckBelow(error, ROUNDING(1e-13), "%s: the coefficients at equal steps", method->name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What the formula gives for x^degree, minus its value at the point */
static PetscReal Defect(const LMMFormula *formula, PetscInt degree, PetscReal at)
{
  PetscReal sum = (PetscReal)degree * formula->implicit - PetscPowRealInt(at, degree);

  for (int j = 0; j < LMM_MAX_POINTS; j++)
    sum +=
      formula->alpha[j] * PetscPowRealInt(Uneven[j], degree) + (degree ? formula->beta[j] * (PetscReal)degree * PetscPowRealInt(Uneven[j], degree - 1) : 0);
  return sum;
}

static PetscErrorCode CheckExact(const LMMFormula *formula, PetscInt order, PetscReal at, const char name[], const char what[])
{
  PetscReal worst = 0;

  PetscFunctionBeginUser;
  for (PetscInt degree = 1; degree <= order; degree++) KeepMax(&worst, PetscAbsReal(Defect(formula, degree, at)));
  PetscCall(CheckBelow(worst, ROUNDING(1e-12), "%s: %s is exact up to degree %" PetscInt_FMT, name, what, order));
  PetscCall(CheckBelow(Defect(formula, 0, at), 0, "%s: %s keeps a constant without rounding", name, what));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  for (const LMMMethod *method = LMMMethods; method->name; method++) {
    LMMFormula formula;

    PetscCall(CheckEven(method));
    LMMStepFormula(method, Uneven, &formula);
    PetscCall(CheckExact(&formula, method->order, 1, method->name, "the step"));
    PetscCall(CheckAbove(Defect(&formula, method->order + 1, 1), 0.1, "%s: and no further", method->name));
    if (!strcmp(method->name, TSRLMMNYSTROM3AS)) {
      PetscReal alpha;

      PetscCall(Expected("multistep_claims", 1, &alpha, "alpha %s", method->name));
      PetscCall(CheckNear(formula.alpha[1], alpha, ROUNDING(1e-12), "%s: alpha at uneven steps", method->name));
    }
    LMMDenseFormula(method, Uneven, 0.3, &formula);
    PetscCall(CheckExact(&formula, method->order, 0.3, method->name, "dense output"));
    LMMPredictor(method, method->k, Uneven, &formula);
    PetscCall(CheckExact(&formula, method->k - (LMMIsImplicit(method) ? 1 : 0), 1, method->name, "the predictor"));
  }
  PetscCall(TestEnd());
  return 0;
}
