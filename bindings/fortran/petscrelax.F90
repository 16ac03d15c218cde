! The Fortran interface of petscrelax: each function of petscrelax.h is a subroutine with a last argument ierr, as in PETSc.
! bindings/to_fortran.py writes those from the headers. This file has what they share.
#include <petsc/finclude/petscts.h>
module petscrelax
  use, intrinsic :: iso_c_binding
  use petscts
  implicit none
  private

#include "declarations.inc"

  ! C's PetscBool is as wide as Fortran's.
  integer, parameter :: RELAX_BOOL = merge(c_int8_t, c_int, storage_size(PETSC_TRUE) == 8)

  ! What PETSc puts in an object that was never created or is destroyed, and in one that a getter returned as NULL
  integer(c_intptr_t), parameter :: RELAX_UNCREATED = -2
#if PETSC_VERSION_LT(3, 22, 0)
  integer(c_intptr_t), parameter :: RELAX_NULL_RETURN = 0
#else
  integer(c_intptr_t), parameter :: RELAX_NULL_RETURN = -3
#endif

  ! The context that C holds: the user's procedures, in one slot for each type of callback, and the user's own context
  type RelaxCallbacks
    type(c_funptr) :: procedures(RELAX_SLOTS) = c_null_funptr
    type(c_ptr) :: context = c_null_ptr
    type(RelaxCallbacks), pointer :: next => null()
  end type
  type(RelaxCallbacks), pointer, save :: RelaxKept => null()

  interface
    integer(c_intptr_t) function RelaxFortranViewer(handle) bind(C, name='RelaxFortranViewer')
      import
      integer(c_intptr_t), value :: handle
    end function

    integer(c_int) function RelaxFortranError(routine, message) bind(C, name='RelaxFortranError')
      import
      character(kind=c_char) :: routine(*), message(*)
    end function

    integer(c_int) function RelaxFortranRegister(name, create) bind(C, name='RelaxFortranRegister')
      import
      character(kind=c_char) :: name(*)
      type(c_funptr), value :: create
    end function

    integer(c_int) function RelaxFortranBox(info, t, u, f, rhs, context) bind(C, name='RelaxFortranBox')
      import
      type(c_ptr), value :: info, u, f, context
      PetscReal, value :: t
      type(c_funptr), value :: rhs
    end function
  end interface

contains

  logical function RelaxRefuses(wrong, reason, routine, argument, ierr)
    logical, intent(in) :: wrong
    character(*), intent(in) :: reason, routine, argument
    PetscErrorCode, intent(out) :: ierr

    RelaxRefuses = wrong
    ierr = 0
    if (wrong) ierr = RelaxFortranError(routine // c_null_char, 'The argument ' // argument // ' ' // reason // c_null_char)
  end function

  integer(c_intptr_t) function RelaxHandle(v)
    PetscFortranAddr, intent(in) :: v

    RelaxHandle = merge(0_c_intptr_t, int(v, c_intptr_t), v == RELAX_NULL_RETURN)
  end function

  integer(c_intptr_t) function RelaxViewer(v)
    PetscFortranAddr, intent(in) :: v

    RelaxViewer = RelaxFortranViewer(RelaxHandle(v))
  end function

  ! From PETSc 3.22 on, an object that holds 0 is PETSC_NULL_VEC or its like, and asks for no result.
  subroutine RelaxReturn(handle, v)
    integer(c_intptr_t), intent(in) :: handle
    PetscFortranAddr :: v

    if (v == 0 .and. (RELAX_NULL_RETURN /= 0 .or. handle == 0)) return
    v = merge(RELAX_NULL_RETURN, handle, handle == 0)
  end subroutine

  subroutine RelaxCopyString(source, text)
    type(c_ptr), intent(in) :: source
    character(*), intent(out) :: text
    character(kind=c_char), pointer :: letters(:)
    integer :: i

    text = ''
    if (.not. c_associated(source)) return
    call c_f_pointer(source, letters, [len(text)])
    do i = 1, len(text)
      if (letters(i) == c_null_char) exit
      text(i:i) = letters(i)
    end do
  end subroutine

  type(c_funptr) function RelaxUnlessNull(given, trampoline)
    type(c_funptr), value :: given, trampoline

    RelaxUnlessNull = trampoline
    if (c_associated(given, c_funloc(PETSC_NULL_FUNCTION))) RelaxUnlessNull = c_null_funptr
  end function

  ! Equal requests share one record, which lasts until the program ends.
  type(c_ptr) function RelaxKeep(slots, procedures, context)
    integer, intent(in) :: slots(:)
    type(c_funptr), intent(in) :: procedures(:)
    type(c_ptr), intent(in) :: context
    type(RelaxCallbacks), pointer :: kept
    integer :: i

    kept => RelaxKept
    do while (associated(kept))
      if (c_associated(kept%context, context) .and. &
          all([(c_associated(kept%procedures(slots(i)), procedures(i)), i=1, size(slots))])) exit
      kept => kept%next
    end do
    if (.not. associated(kept)) then
      allocate (kept)
      kept%procedures(slots) = procedures
      kept%context = context
      kept%next => RelaxKept
      RelaxKept => kept
    end if
    RelaxKeep = c_loc(kept)
  end function

  subroutine RelaxProcedure(record, slot, found)
    type(c_ptr), intent(in) :: record
    integer, intent(in) :: slot
    procedure(), pointer :: found
    type(RelaxCallbacks), pointer :: kept

    call c_f_pointer(record, kept)
    call c_f_procpointer(kept%procedures(slot), found)
  end subroutine

  ! The user's context in a record. Unless it is known to be one of ours, it may be a context that C code has set.
  type(c_ptr) function RelaxUserContext(record, known)
    type(c_ptr), intent(in) :: record
    logical, intent(in), optional :: known
    type(RelaxCallbacks), pointer :: kept

    kept => RelaxKept
    if (present(known)) call c_f_pointer(record, kept)
    RelaxUserContext = record
    do while (associated(kept))
      if (c_associated(record, c_loc(kept))) then
        RelaxUserContext = kept%context
        return
      end if
      kept => kept%next
    end do
  end function

  integer(c_int) function CallTSRMPRKRHSFunctionLocalFn(info, t, u, f, record) bind(C, name='')
    type(c_ptr), value :: info, u, f, record
    PetscReal, value :: t
    type(RelaxCallbacks), pointer :: kept

    call c_f_pointer(record, kept)
    CallTSRMPRKRHSFunctionLocalFn = RelaxFortranBox(info, t, u, f, kept%procedures(SlotTSRMPRKRHSFunctionLocalFn), kept%context)
  end function

  ! create(ts, ierr) states the entropy for a TS.
  subroutine TSRelaxEntropyRegister(name, create, ierr)
    character(*), intent(in) :: name
    external :: create
    PetscErrorCode, intent(out) :: ierr

    ierr = RelaxFortranRegister(trim(name) // c_null_char, c_funloc(create))
  end subroutine

#include "procedures.inc"
end module
