/* The root of the residual, on lines where it is known. ranks: 1 */
#include "line.h"

#define LOWER 0.5
#define UPPER 1.5

static void Boltzmann(PetscReal u, PetscReal *value, PetscReal *derivative)
{
  *value      = u * PetscLogReal(u);
  *derivative = PetscLogReal(u) + 1;
}

static PetscErrorCode Solve(Line line, Root *root, PetscInt *evaluations)
{
  PetscFunctionBeginUser;
  PetscCall(LineCreate(&line));
  PetscCall(ResidualSolve(&line.residual, LOWER, UPPER, root));
  *evaluations = line.residual.evaluations;
  PetscCall(LineDestroy(&line));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives the line the estimate that puts a root at gamma: the slope of the chord. */
static PetscErrorCode CheckChord(Line line, PetscReal gamma, PetscInt most, const char name[])
{
  const PetscBool within = (PetscBool)(gamma >= LOWER && gamma <= UPPER);
  Line            chord  = line;
  PetscReal       end    = 0;
  PetscInt        evaluations;
  Root            root;

  PetscFunctionBeginUser;
  for (int i = 0; i < 2; i++) chord.to[i] = line.from[i] + gamma * (line.to[i] - line.from[i]);
  PetscCall(LineCreate(&chord));
  PetscCall(LineEvaluate(&chord, chord.V, &end, NULL));
  line.e = (end - chord.residual.reference) / gamma;
  PetscCall(LineDestroy(&chord));
  PetscCall(Solve(line, &root, &evaluations));
  PetscCall(Check(root.found == within, "%s, a root at %g: it is %s", name, (double)gamma, within ? "found" : "out of bounds"));
  if (within) PetscCall(CheckNear(root.gamma, gamma, ROUNDING(1e-13), "%s, a root at %g: gamma", name, (double)gamma));
  PetscCall(CheckBelow((PetscReal)evaluations, (PetscReal)most, "%s, a root at %g: further samples", name, (double)gamma));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Heun's step of size h on a rotation has gamma = 1 / (1 + h^2 / 4), whatever the radius. */
static PetscErrorCode CheckRotation(PetscReal radius)
{
  PetscInt evaluations;
  Root     root;

  PetscFunctionBeginUser;
  PetscCall(Solve((Line){.from = {radius, 0}, .to = {radius * 7 / 8, radius / 2}}, &root, &evaluations));
  PetscCall(CheckNear(root.found ? root.gamma : NAN, (PetscReal)16 / 17, ROUNDING(1e-15), "a rotation of radius %g: gamma", (double)radius));
  PetscCall(CheckNear(root.derivative, radius * radius / 8, ROUNDING(1e-14), "a rotation of radius %g: r'", (double)radius));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const PetscReal gammas[] = {0.3, 0.55, 0.999, 1.001, 1.45, 1.9};
  PetscInt        evaluations;
  Root            root;

  PetscCall(TestBegin(&argc, &argv));
  PetscCall(CheckRotation(1));
  PetscCall(CheckRotation(PetscSqrtReal(PETSC_MAX_REAL) / 1024)); /* the discriminant would overflow, */
  PetscCall(CheckRotation(1024 / PetscSqrtReal(PETSC_MAX_REAL))); /* and here underflow */
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(gammas); i++) {
    Line line = {.from = {1, 0.5}, .to = {0.5, 1.25}};

    PetscCall(CheckChord(line, gammas[i], 0, "quadratic"));
    line.density = Exponential;
    PetscCall(CheckChord(line, gammas[i], 5, "exp"));
    line.nogradient = PETSC_TRUE;
    PetscCall(CheckChord(line, gammas[i], 8, "exp without a gradient"));
  }
  PetscCall(CheckChord((Line){.density = Exponential, .to = {60, 0}}, 0.6, 30, "far up an exponential"));
  PetscCall(CheckChord((Line){.density = Boltzmann, .from = {1, 1}, .to = {-0.125, 1.5}}, 0.8, 12, "a step that leaves the domain"));
  PetscCall(Solve((Line){.density = Boltzmann, .from = {1, 1}, .to = {-2, 1}}, &root, &evaluations));
  PetscCall(Check(!root.found, "a line that is outside the domain between the bounds has no root"));
  PetscCall(Solve((Line){.from = {1, 1}, .to = {1, 1}, .e = 1}, &root, &evaluations));
  PetscCall(Check(!root.found && root.gamma == 1, "nor has a step of no length that should change the entropy"));
  PetscCall(TestEnd());
  return 0;
}
