! Checks each kind of argument and callback of the Fortran module that the example does not use.
#include <petsc/finclude/petscts.h>
#include <petsc/finclude/petscdmda.h>
#if PETSC_VERSION_LT(3, 23, 0)
#define VecGetArray VecGetArrayF90
#define VecRestoreArray VecRestoreArrayF90
#define VecGetArrayRead VecGetArrayReadF90
#define VecRestoreArrayRead VecRestoreArrayReadF90
#undef DMDALocalInfo
#define DMDALocalInfo type(DMDALocalInfof90)
#endif
#if PETSC_VERSION_LT(3, 22, 0)
#define PetscObjectIsNull(object) (object%v == 0)
#define PETSC_NULL_INTEGER_ARRAY PETSC_NULL_INTEGER
#endif

module cases
  use, intrinsic :: iso_c_binding
  use petscts
  use petscdmda
  use petscrelax
  implicit none

  PetscInt, parameter :: one = 1, two = 2, cells = 24
  PetscReal, parameter :: half = 0.5, rounding = 100*epsilon(half)
  PetscReal, target :: levels(2) = [3, 4], others(2) = [5, 6]

contains

  subroutine check(description, passed)
    character(*) :: description
    logical :: passed

    print '(3a)', trim(merge('ok    ', 'not ok', passed)), ' - ', description
  end subroutine

  ! The product of the context's two numbers, or an error if that is negative
  subroutine Constant(ts, U, eta, ctx, ierr)
    TS :: ts
    Vec :: U
    PetscReal :: eta, ctx(2)
    PetscErrorCode :: ierr

    eta = product(ctx)
    if (eta < 0) ierr = PETSC_ERR_USER
  end subroutine

  subroutine Flat(ts, U, G, ctx, ierr)
    TS :: ts
    Vec :: U, G
    PetscReal :: ctx(2)
    PetscErrorCode :: ierr

    call VecZeroEntries(G, ierr)
  end subroutine

  subroutine CreateConstant(ts, ierr)
    TS :: ts
    PetscErrorCode :: ierr

    call TSRelaxSetEntropy(ts, Constant, PETSC_NULL_FUNCTION, levels, ierr)
  end subroutine

  ! Central differences for u_t + u_x = 0, on the whole of a periodic grid
  subroutine Whole(ts, t, U, F, ctx, ierr)
    TS :: ts
    PetscReal :: t
    Vec :: U, F
    PetscInt :: ctx
    PetscErrorCode :: ierr
    PetscScalar, pointer :: x(:), rate(:)

    PetscCall(VecGetArrayRead(U, x, ierr))
    PetscCall(VecGetArray(F, rate, ierr))
    rate = (cshift(x, -1) - cshift(x, 1))/2
    PetscCall(VecRestoreArray(F, rate, ierr))
    PetscCall(VecRestoreArrayRead(U, x, ierr))
  end subroutine

  ! The same on a box
  subroutine Box(info, t, u, f, calls, ierr)
    DMDALocalInfo :: info
    PetscInt :: calls, i
    PetscReal :: t
    PetscScalar :: u(info%gxs:info%gxs + info%gxm - 1), f(info%xs:info%xs + info%xm - 1)
    PetscErrorCode :: ierr

    f = [((u(i - 1) - u(i + 1))/2, i=lbound(f, 1), ubound(f, 1))]
    if (info%xm < cells) calls = calls + 1
  end subroutine

  subroutine Values(ts, U, ierr)
    TS :: ts
    Vec :: U, weights
    PetscErrorCode :: ierr
    PetscReal :: low, high
    PetscReal, pointer :: numbers(:)
    Vec, pointer :: states(:)
    PetscScalar :: total
    PetscBool :: flag
    PetscEnum :: mode
    PetscInt :: n
    PetscViewerFormat :: form
    character(40) :: name

    PetscCall(TSRelaxSetGammaBounds(ts, half, 3*half, ierr))
    PetscCall(TSRelaxGetGammaBounds(ts, low, high, ierr))
    call check('two reals', low == half .and. high == 3*half)
    PetscCall(TSRelaxSetFused(ts, PETSC_FALSE, ierr))
    PetscCall(TSRelaxGetFused(ts, flag, ierr))
    call check('a flag, off', logical(.not. flag))
    PetscCall(TSRelaxSetFused(ts, PETSC_TRUE, ierr))
    PetscCall(TSRelaxGetFused(ts, flag, ierr))
    call check('and on', logical(flag))
    PetscCall(TSRelaxSetMode(ts, TS_RELAX_MODE_IDT, ierr))
    PetscCall(TSRelaxGetMode(ts, mode, ierr))
    call check('an enumeration', mode == TS_RELAX_MODE_IDT)
    name = TSRELAXENTROPYEXP
    PetscCall(TSRelaxSetEntropyType(ts, name, ierr))
    name = repeat('x', len(name))
    PetscCall(TSRelaxGetEntropyType(ts, name, ierr))
    call check('a padded string', name == 'exp')
    PetscCall(TSRelaxSetQuadraticEntropy(ts, U, ierr))
    PetscCall(TSRelaxGetEntropyWeights(ts, weights, ierr))
    call check('a vector', weights%v == U%v)
    PetscCall(TSRelaxSetQuadraticEntropy(ts, PETSC_NULL_VEC, ierr))
    PetscCall(TSRelaxGetEntropyWeights(ts, weights, ierr))
    call check('PETSC_NULL_VEC, both ways', PetscObjectIsNull(weights))
    PetscCall(TSRelaxSetEntropyComponentWeights(ts, two, levels(2:1:-1), ierr))
    PetscCall(TSRelaxGetEntropyComponentWeights(ts, n, numbers, ierr))
    call check('an array', n == 2 .and. all(numbers == [4, 3]))
    PetscCall(TSRelaxSetMonitor(ts, PETSC_VIEWER_STDOUT_WORLD, PETSC_VIEWER_ASCII_INFO, ierr))
    PetscCall(TSRelaxGetMonitor(ts, format=form, ierr=ierr))
    call check('a default viewer and its format', transfer(form, 0) == transfer(PETSC_VIEWER_ASCII_INFO, 0))
    PetscCall(TSSetType(ts, TSRLMM, ierr))
    PetscCall(TSRLMMSetStartingValues(ts, two, [-2*half, -half], [U, U], ierr))
    PetscCall(TSRLMMGetStartingValues(ts, n, numbers, states, ierr))
    PetscCall(VecSum(states(2), total, ierr))
    call check('an array of vectors', size(states) == 2 .and. numbers(2) == -half .and. total == cells)
    call TSRLMMSetStartingValues(ts, two, [-half], [U, U], ierr)
    call check('an array that is too short is refused', ierr == PETSC_ERR_ARG_WRONG)
    ierr = 0
  end subroutine

  subroutine Callbacks(ts, U, ierr)
    TS :: ts
    Vec :: U
    PetscErrorCode :: ierr
    PetscReal :: eta, second
    procedure(), pointer :: entropy, gradient
    type(c_ptr) :: ctx

    PetscCall(TSRelaxEntropyRegister('constant', CreateConstant, ierr))
    PetscCall(TSRelaxSetEntropyType(ts, 'constant', ierr))
    PetscCall(TSRelaxComputeEntropy(ts, U, eta, ierr))
    call check('a registered entropy, with an array for its context', eta == 12)
    PetscCall(TSRelaxGetEntropy(ts, entropy, gradient, ctx, ierr))
    call check('a getter gives back the procedure, none for PETSC_NULL_FUNCTION, and the context', &
               associated(entropy, Constant) .and. .not. associated(gradient) .and. c_associated(ctx, c_loc(levels)))
    PetscCall(TSRelaxAddInvariant(ts, Constant, Flat, levels, ierr))
    PetscCall(TSRelaxAddInvariant(ts, Constant, Flat, others, ierr))
    PetscCall(TSRelaxComputeInvariant(ts, one - 1, U, eta, ierr))
    PetscCall(TSRelaxComputeInvariant(ts, one, U, second, ierr))
    call check('each invariant has its own context', eta == 12 .and. second == 30)
    PetscCall(TSRelaxRemoveInvariant(ts, one, ierr))
    PetscCall(TSRelaxRemoveInvariant(ts, one - 1, ierr))
    levels(1) = -1
    call TSRelaxComputeEntropy(ts, U, eta, ierr)
    call check('the error of a callback comes back', ierr == PETSC_ERR_USER)
    levels(1) = 3
    ierr = 0
  end subroutine

  ! Multirate steps with fine cells in the middle. calls is absent for the right-hand side on the whole grid.
  subroutine Advect(da, U, ierr, calls)
    DM :: da
    Vec :: U, sizes
    PetscErrorCode :: ierr
    PetscInt, optional, target :: calls
    TS :: ts
    PetscScalar, pointer :: x(:)
    PetscInt :: i

    PetscCall(DMCreateGlobalVector(da, sizes, ierr))
    PetscCall(VecGetArray(sizes, x, ierr))
    x = [(merge(half, 2*half, abs(i - cells/2) < 2), i=1, cells)]
    PetscCall(VecRestoreArray(sizes, x, ierr))
    PetscCall(VecCopy(sizes, U, ierr))
    PetscCall(TSCreate(PETSC_COMM_WORLD, ts, ierr))
    PetscCall(TSSetDM(ts, da, ierr))
    PetscCall(TSSetType(ts, TSRMPRK, ierr))
    PetscCall(TSSetRHSFunction(ts, PETSC_NULL_VEC, Whole, one, ierr))
    if (present(calls)) then
      PetscCall(TSRMPRKSetRHSFunctionLocal(ts, Box, calls, ierr))
    end if
    PetscCall(TSRMPRKSetCellSizes(ts, sizes, ierr))
    PetscCall(TSSetMaxTime(ts, half, ierr))
    PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_MATCHSTEP, ierr))
    PetscCall(TSSolve(ts, U, ierr))
    PetscCall(TSDestroy(ts, ierr))
    PetscCall(VecDestroy(sizes, ierr))
  end subroutine
end module

program interface
  use cases
  implicit none

  TS :: ts
  DM :: da
  Vec :: U, V
  PetscScalar, parameter :: unit = 1
  PetscReal :: distance
  PetscInt, target :: calls = 0
  PetscErrorCode :: ierr

  PetscCallA(PetscInitialize(ierr))
  PetscCallA(TSRelaxInitializePackage(ierr))
  PetscCallA(DMDACreate1d(PETSC_COMM_WORLD, DM_BOUNDARY_PERIODIC, cells, one, one, PETSC_NULL_INTEGER_ARRAY, da, ierr))
  PetscCallA(DMSetUp(da, ierr))
  PetscCallA(DMCreateGlobalVector(da, U, ierr))
  PetscCallA(DMCreateGlobalVector(da, V, ierr))

  PetscCallA(Advect(da, U, ierr))
  PetscCallA(Advect(da, V, ierr, calls))
  PetscCallA(VecAXPY(V, -unit, U, ierr))
  PetscCallA(VecNorm(V, NORM_INFINITY, distance, ierr))
  call check('a right-hand side on boxes gives the steps of the whole one', calls > 0 .and. distance < rounding)

  PetscCallA(VecSet(U, unit, ierr))
  PetscCallA(TSCreate(PETSC_COMM_WORLD, ts, ierr))
  PetscCallA(Callbacks(ts, U, ierr))
  PetscCallA(Values(ts, U, ierr))
  PetscCallA(TSDestroy(ts, ierr))
  call TSRelaxGetGamma(ts, distance, ierr)
  call check('a destroyed TS is refused', ierr == PETSC_ERR_ARG_WRONG)

  PetscCallA(VecDestroy(U, ierr))
  PetscCallA(VecDestroy(V, ierr))
  PetscCallA(DMDestroy(da, ierr))
  PetscCallA(PetscFinalize(ierr))
end program
