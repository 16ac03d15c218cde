! Predators and prey, x' = x (1 - y) and y' = y (x - 1), keep the entropy x - log x + y - log y. Each rank has one such pair.
! Compare -ts_type rk with the default, rrk. -whole states the entropy by callbacks on whole vectors, in place of the pointwise one.
#include <petsc/finclude/petscts.h>
#if PETSC_VERSION_LT(3, 23, 0)
#define VecGetArray VecGetArrayF90
#define VecRestoreArray VecRestoreArrayF90
#define VecGetArrayRead VecGetArrayReadF90
#define VecRestoreArrayRead VecRestoreArrayReadF90
#endif

module populations
  use petscts
  implicit none

  ! The callbacks' context: the populations at which nothing changes
  type Equilibrium
    PetscReal :: level = 1
  end type

contains

  subroutine RHS(ts, t, U, F, ctx, ierr)
    TS :: ts
    PetscReal :: t
    Vec :: U, F
    type(Equilibrium) :: ctx
    PetscErrorCode :: ierr
    PetscScalar, pointer :: x(:), rate(:)

    PetscCall(VecGetArrayRead(U, x, ierr))
    PetscCall(VecGetArray(F, rate, ierr))
    rate = [x(1)*(ctx%level - x(2)), x(2)*(x(1) - ctx%level)]
    PetscCall(VecRestoreArray(F, rate, ierr))
    PetscCall(VecRestoreArrayRead(U, x, ierr))
  end subroutine

  ! The density and its gradient at n points. The library adds them up.
  subroutine Density(first, n, nc, u, eta, gradient, ctx, ierr)
    PetscInt :: first, n, nc
    PetscScalar :: u(nc, n), gradient(nc, n)
    PetscReal :: eta(n)
    type(Equilibrium) :: ctx
    PetscErrorCode :: ierr

    eta = sum(real(u, kind(eta)) - ctx%level*log(real(u, kind(eta))), dim=1)
    gradient = 1 - ctx%level/u
    ierr = 0
  end subroutine

  ! The same entropy, of a whole vector
  subroutine Entropy(ts, U, eta, ctx, ierr)
    TS :: ts
    Vec :: U, Logs
    PetscReal :: eta
    type(Equilibrium) :: ctx
    PetscErrorCode :: ierr
    PetscScalar :: total, logarithms

    PetscCall(VecDuplicate(U, Logs, ierr))
    PetscCall(VecCopy(U, Logs, ierr))
    PetscCall(VecLog(Logs, ierr))
    PetscCall(VecSum(Logs, logarithms, ierr))
    PetscCall(VecSum(U, total, ierr))
    PetscCall(VecDestroy(Logs, ierr))
    eta = real(total - ctx%level*logarithms, kind(eta))
  end subroutine

  subroutine Gradient(ts, U, G, ctx, ierr)
    TS :: ts
    Vec :: U, G
    type(Equilibrium) :: ctx
    PetscErrorCode :: ierr
    PetscScalar, pointer :: x(:), slope(:)

    PetscCall(VecGetArrayRead(U, x, ierr))
    PetscCall(VecGetArray(G, slope, ierr))
    slope = 1 - ctx%level/x
    PetscCall(VecRestoreArray(G, slope, ierr))
    PetscCall(VecRestoreArrayRead(U, x, ierr))
  end subroutine
end module

program lotka_volterra
  use populations
  use petscrelax
  implicit none

  PetscInt, parameter :: components = 2
  PetscReal, parameter :: step = 0.25, final_time = 50
  type(Equilibrium), target :: ctx
  TS :: ts
  Vec :: U
  PetscScalar, pointer :: x(:)
  PetscReal :: before, after, gamma
  PetscBool :: whole
  PetscMPIInt :: rank
  PetscErrorCode :: ierr

  PetscCallA(PetscInitialize(ierr))
  PetscCallA(TSRelaxInitializePackage(ierr))
  PetscCallMPIA(MPI_Comm_rank(PETSC_COMM_WORLD, rank, ierr))
  PetscCallA(PetscOptionsHasName(PETSC_NULL_OPTIONS, PETSC_NULL_CHARACTER, '-whole', whole, ierr))

  PetscCallA(VecCreateMPI(PETSC_COMM_WORLD, components, PETSC_DETERMINE, U, ierr))
  PetscCallA(VecGetArray(U, x, ierr))
  x = [1, 2 + rank]
  PetscCallA(VecRestoreArray(U, x, ierr))

  PetscCallA(TSCreate(PETSC_COMM_WORLD, ts, ierr))
  PetscCallA(TSSetRHSFunction(ts, PETSC_NULL_VEC, RHS, ctx, ierr))
  PetscCallA(TSSetType(ts, TSRRK, ierr))
  if (whole) then
    PetscCallA(TSRelaxSetEntropy(ts, Entropy, Gradient, ctx, ierr))
  else
    PetscCallA(TSRelaxSetPointwiseEntropy(ts, components, Density, ctx, ierr))
  end if
  PetscCallA(TSSetTimeStep(ts, step, ierr))
  PetscCallA(TSSetMaxTime(ts, final_time, ierr))
  PetscCallA(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_MATCHSTEP, ierr))
  PetscCallA(TSSetFromOptions(ts, ierr))

  PetscCallA(Entropy(ts, U, before, ctx, ierr))
  PetscCallA(TSSolve(ts, U, ierr))
  PetscCallA(Entropy(ts, U, after, ctx, ierr))
  PetscCallA(TSRelaxGetGamma(ts, gamma, ierr))
  if (rank == 0) print '(a, f14.12, /, a, es10.3)', 'last gamma: ', gamma, 'relative entropy change: ', (after - before)/before

  PetscCallA(TSDestroy(ts, ierr))
  PetscCallA(VecDestroy(U, ierr))
  PetscCallA(PetscFinalize(ierr))
end program
