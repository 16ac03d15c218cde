/* The built-in entropies of shallow water in 1 and 2 dimensions and of Euler in 1 to 3: values, gradients and domains. ranks: 2 */
#include "check.h"

#define POINTS 301 /* on each rank: more than one run of the kernel, and no multiple of a vector's width */

typedef struct {
  PetscBool euler;
  PetscInt  dim, nc;
  PetscReal constant; /* gravity, or the ratio of specific heats */
  char      label[128];
} System;

/* The state of point p from its primitive variables, whose sizes vary by a factor of 50, and its entropy by the textbook formula. */
static PetscReal State(const System *system, PetscInt p, PetscScalar u[])
{
  const PetscReal rho = PetscExpReal(2 * PetscSinReal(p)), pressure = PetscExpReal(2 * PetscCosReal(3 * p)), kappa = system->constant;
  PetscReal       kinetic = 0;

  u[0] = rho;
  for (PetscInt d = 1; d <= system->dim; d++) {
    const PetscReal v = PetscSinReal((d + 4) * p);

    u[d] = rho * v;
    kinetic += rho * v * v / 2;
  }
  if (!system->euler) return kinetic + system->constant * rho * rho / 2;
  u[system->dim + 1] = pressure / (kappa - 1) + kinetic;
  return -rho * PetscLogReal(pressure / PetscPowReal(rho, kappa)) / (kappa - 1);
}

static PetscErrorCode CheckKernel(TS ts, const System *system)
{
  const PetscInt      nc = system->nc;
  PetscScalar         u[5 * POINTS], x[5 * POINTS], gradient[5 * POINTS], unused[5 * POINTS];
  PetscReal           expected[POINTS], eta[POINTS];
  TSRelaxPointwiseFn *kernel;
  void               *ctx;
  int                 values = 1, gradients = 1;

  PetscFunctionBeginUser;
  PetscCall(TSRelaxGetPointwiseEntropy(ts, NULL, &kernel, &ctx));
  for (PetscInt p = 0; p < POINTS; p++) expected[p] = State(system, p, u + p * nc);
  PetscCall(kernel(0, POINTS, nc, u, eta, gradient, ctx));
  for (PetscInt p = 0; p < POINTS; p++)
    values &= PetscAbsReal(eta[p] - expected[p]) <= ROUNDING(1e-13) * (PetscAbsReal(expected[p]) + PetscRealPart(u[p * nc]));
  PetscCall(Check(values, "%s: densities", system->label));

  for (PetscInt c = 0; c < nc; c++) { /* central differences of order 4 */
    const PetscReal h = PetscPowReal(PETSC_MACHINE_EPSILON, 0.25) / 2, offset[] = {-2, -1, 1, 2}, weight[] = {1, -8, 8, -1};
    PetscReal       slope[POINTS] = {0};

    for (int k = 0; k < 4; k++) {
      for (PetscInt i = 0; i < POINTS * nc; i++) x[i] = u[i] + (i % nc == c ? offset[k] * h : 0);
      PetscCall(kernel(0, POINTS, nc, x, eta, unused, ctx));
      for (PetscInt p = 0; p < POINTS; p++) slope[p] += weight[k] * eta[p] / (12 * h);
    }
    for (PetscInt p = 0; p < POINTS; p++)
      gradients &= PetscAbsScalar(gradient[p * nc + c] - slope[p]) <= PETSC_SQRT_MACHINE_EPSILON * (1 + PetscAbsReal(slope[p]));
  }
  PetscCall(Check(gradients, "%s: gradients", system->label));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Fill(const System *system, Vec U, PetscReal *eta)
{
  PetscScalar *u;
  PetscInt     start;

  PetscFunctionBeginUser;
  PetscCall(VecGetOwnershipRange(U, &start, NULL));
  PetscCall(VecGetArrayWrite(U, &u));
  *eta = 0;
  for (PetscInt p = 0; p < POINTS; p++) *eta += State(system, start / system->nc + p, u + p * system->nc);
  PetscCall(VecRestoreArrayWrite(U, &u));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, eta, 1, MPIU_REAL, MPIU_SUM, PETSC_COMM_WORLD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One bad point, which rank 0 alone sees, makes the entropy NaN on all ranks. */
static PetscErrorCode CheckDomain(TS ts, const System *system, Vec U)
{
  const struct {
    const char *name;
    PetscReal   density, momentum, energy;
    PetscBool   euleronly;
  } states[] = {{"no mass", 0, 0, 1, PETSC_FALSE},          {"negative mass", -1, 1, 3, PETSC_FALSE}, {"negative mass and energy", -1, 0, -1, PETSC_FALSE},
                {"a NaN momentum", 1, NAN, 3, PETSC_FALSE}, {"no pressure", 1, 2, 2, PETSC_TRUE},     {"negative pressure", 1, 2, 1, PETSC_TRUE},
                {"negative energy", 1, 0, -1, PETSC_TRUE}};

  PetscFunctionBeginUser;
  for (size_t s = 0; s < PETSC_STATIC_ARRAY_LENGTH(states); s++) {
    int outside = 1;

    if (states[s].euleronly && !system->euler) continue;
    for (PetscInt p = 0; p < POINTS; p += 100) {
      PetscScalar *u, *bad;
      PetscReal    eta;

      PetscCall(Fill(system, U, &eta));
      PetscCall(VecGetArray(U, &u));
      bad = u + p * system->nc;
      if (!PetscGlobalRank) {
        for (PetscInt c = 0; c < system->nc; c++)
          bad[c] = c == 0 ? states[s].density : c < system->dim ? 0 : c == system->dim ? states[s].momentum : states[s].energy;
      }
      PetscCall(VecRestoreArray(U, &u));
      PetscCall(TSRelaxComputeEntropy(ts, U, &eta));
      outside &= PetscIsNanReal(eta) != 0;
    }
    PetscCall(Check(outside, "%s: %s is outside the domain", system->label, states[s].name));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Create(PetscInt nc, TS *ts, Vec *U)
{
  PetscFunctionBeginUser;
  PetscCall(VecCreate(PETSC_COMM_WORLD, U));
  PetscCall(VecSetSizes(*U, nc * POINTS, PETSC_DETERMINE));
  PetscCall(VecSetBlockSize(*U, nc));
  PetscCall(VecSetFromOptions(*U));
  PetscCall(VecSet(*U, 1));
  PetscCall(TSCreate(PETSC_COMM_WORLD, ts));
  PetscCall(TSSetType(*ts, TSRRK));
  PetscCall(TSSetSolution(*ts, *U));
  PetscCall(TSSetFromOptions(*ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each system runs once with the defaults, and once with another constant on the path of Vec operations. */
static PetscErrorCode CheckSystem(PetscBool euler, PetscInt dim, PetscBool defaults)
{
  const char *type   = euler ? "euler" : "shallowwater";
  System      system = {.euler = euler, .dim = dim, .nc = dim + 1 + euler, .constant = !defaults ? 1.25 : euler ? 1.4 : 9.81};
  PetscReal   eta, expected;
  TS          ts;
  Vec         U;

  PetscFunctionBeginUser;
  PetscCall(PetscSNPrintf(system.label, sizeof(system.label), "%s, %" PetscInt_FMT "D, constant %g", type, dim, (double)system.constant));
  PetscCall(SetOptions("-ts_relax_entropy_type %s %s", type,
                       defaults ? ""
                       : euler  ? "-ts_relax_entropy_heat_ratio 1.25 -ts_relax_fused 0"
                                : "-ts_relax_entropy_gravity 1.25 -ts_relax_fused 0"));
  PetscCall(Create(system.nc, &ts, &U));
  PetscCall(Fill(&system, U, &expected));
  PetscCall(TSRelaxComputeEntropy(ts, U, &eta));
  PetscCall(CheckNear(eta, expected, ROUNDING(1e-14), "%s: total", system.label));
  PetscCall(CheckKernel(ts, &system));
  PetscCall(CheckDomain(ts, &system, U));
  PetscCall(VecDestroy(&U));
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckRefusal(const char type[], PetscInt nc)
{
  char      label[128];
  PetscReal eta;
  TS        ts;
  Vec       U;

  PetscFunctionBeginUser;
  PetscCall(PetscSNPrintf(label, sizeof(label), "%s refuses a block size of %" PetscInt_FMT, type, nc));
  PetscCall(SetOptions("-ts_relax_entropy_type %s", type));
  PetscCall(Create(nc, &ts, &U));
  CheckError(TSRelaxComputeEntropy(ts, U, &eta), "components", label);
  PetscCall(VecDestroy(&U));
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  for (int euler = 0; euler < 2; euler++)
    for (PetscInt dim = 1; dim <= 2 + euler; dim++) {
      PetscCall(CheckSystem((PetscBool)euler, dim, PETSC_TRUE));
      PetscCall(CheckSystem((PetscBool)euler, dim, PETSC_FALSE));
    }
  PetscCall(CheckRefusal("shallowwater", 1));
  PetscCall(CheckRefusal("shallowwater", 4));
  PetscCall(CheckRefusal("euler", 2));
  PetscCall(CheckRefusal("euler", 6));
  PetscCall(TestEnd());
  return 0;
}
