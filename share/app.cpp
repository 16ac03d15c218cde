static const char help[] = "A C++ program to start from: pendulums that keep their energy. Compare -ts_type rk with -ts_type rrk.\n\n";

#include <petscrelax.h>
#include <cmath>

/* A point is one pendulum: its angle q and angular velocity p. PETSc is C, so no exception may leave a callback. */
class Pendulums
{
public:
  explicit Pendulums(PetscReal gravity) : gravity(gravity)
  {
  }

  PetscErrorCode Attach(TS ts)
  {
    PetscFunctionBeginUser;
    PetscCall(TSSetRHSFunction(ts, nullptr, RHS, this));
    PetscCall(TSRelaxSetPointwiseEntropy(ts, 2, Energy, this));
    PetscFunctionReturn(PETSC_SUCCESS);
  }

private:
  PetscReal gravity;

  /* q' = p, p' = -g sin q */
  static PetscErrorCode RHS(TS, PetscReal, Vec U, Vec F, void *self) noexcept
  {
    const PetscReal    g = static_cast<Pendulums *>(self)->gravity;
    const PetscScalar *u;
    PetscScalar       *f;
    PetscInt           n;

    PetscFunctionBeginUser;
    PetscCall(VecGetLocalSize(U, &n));
    PetscCall(VecGetArrayRead(U, &u));
    PetscCall(VecGetArrayWrite(F, &f));
    for (PetscInt i = 0; i < n; i += 2) {
      f[i]     = u[i + 1];
      f[i + 1] = -g * std::sin(PetscRealPart(u[i]));
    }
    PetscCall(VecRestoreArrayWrite(F, &f));
    PetscCall(VecRestoreArrayRead(U, &u));
    PetscFunctionReturn(PETSC_SUCCESS);
  }

  /* p^2 / 2 + g (1 - cos q), and its gradient */
  static PetscErrorCode Energy(PetscInt, PetscInt n, PetscInt, const PetscScalar u[], PetscReal eta[], PetscScalar gradient[], void *self) noexcept
  {
    const PetscReal g = static_cast<Pendulums *>(self)->gravity;

    for (PetscInt i = 0; i < n; i++) {
      const PetscReal q = PetscRealPart(u[2 * i]), p = PetscRealPart(u[2 * i + 1]);

      eta[i]              = p * p / 2 + g * (1 - std::cos(q));
      gradient[2 * i]     = g * std::sin(q);
      gradient[2 * i + 1] = p;
    }
    return PETSC_SUCCESS;
  }
};

int main(int argc, char **argv)
{
  Pendulums pendulums(1);
  PetscReal before, after;
  TS        ts;
  Vec       U;

  PetscCall(PetscInitialize(&argc, &argv, nullptr, help));
  PetscCall(TSRelaxInitializePackage());
  PetscCall(VecCreateMPI(PETSC_COMM_WORLD, 2, PETSC_DETERMINE, &U));
  PetscCall(VecSet(U, 1));

  PetscCall(TSCreate(PETSC_COMM_WORLD, &ts));
  PetscCall(TSSetType(ts, TSRRK));
  PetscCall(pendulums.Attach(ts));
  PetscCall(TSSetTimeStep(ts, 0.1));
  PetscCall(TSSetMaxTime(ts, 10));
  PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscCall(TSSetFromOptions(ts));

  PetscCall(TSRelaxComputeEntropy(ts, U, &before));
  PetscCall(TSSolve(ts, U));
  PetscCall(TSRelaxComputeEntropy(ts, U, &after));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "relative entropy change: %.3e\n", static_cast<double>((after - before) / before)));

  PetscCall(TSDestroy(&ts));
  PetscCall(VecDestroy(&U));
  PetscCall(PetscFinalize());
  return 0;
}
