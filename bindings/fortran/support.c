/* What the Fortran module needs from C. */
#include "../support.h"
#include <petscdm.h>
#if PETSC_VERSION_LT(3, 23, 0)
  #include <petsc/private/fortranimpl.h>
#else
  #include <petsc/private/ftnimpl.h>
#endif

typedef void FortranCreateFn(TS *, PetscErrorCode *);
typedef void FortranBoxFn(DMDALocalInfo *, PetscReal *, PetscScalar *, PetscScalar *, void *, PetscErrorCode *);

/* Fortran's PETSC_VIEWER_STDOUT_WORLD and its like are small numbers. */
PetscViewer RelaxFortranViewer(PetscViewer given)
{
  PetscViewer *address = &given, viewer;

  PetscPatchDefaultViewers_Fortran(address, viewer);
  return viewer;
}

PetscErrorCode RelaxFortranError(const char routine[], const char message[])
{
  return PetscError(PETSC_COMM_SELF, __LINE__, routine, __FILE__, PETSC_ERR_ARG_WRONG, PETSC_ERROR_INITIAL, "%s", message);
}

static PetscErrorCode Create(TS ts, void *create)
{
  PetscErrorCode ierr = PETSC_SUCCESS;

  ((FortranCreateFn *)create)(&ts, &ierr);
  return ierr;
}

PetscErrorCode RelaxFortranRegister(const char name[], FortranCreateFn *create)
{
  return SlotRegister(name, Create, (void *)create);
}

/* A Fortran function declares f with the bounds of the box, so it gets a contiguous array of that size, whose rows are then copied into place. */
PetscErrorCode RelaxFortranBox(DMDALocalInfo *info, PetscReal t, void *u, void *f, FortranBoxFn *rhs, void *ctx)
{
  const PetscInt row  = info->xm * info->dof;
  PetscErrorCode ierr = PETSC_SUCCESS;
  PetscScalar   *box;

  PetscFunctionBegin;
  PetscCall(DMGetWorkArray(info->da, row * info->ym * info->zm, MPIU_SCALAR, &box));
  rhs(info, &t, BoxPoint(info, u, info->gxs, info->gys, info->gzs), box, ctx, &ierr);
  for (PetscInt r = 0; r < info->ym * info->zm && !ierr; r++)
    PetscCall(PetscArraycpy(BoxPoint(info, f, info->xs, info->ys + r % info->ym, info->zs + r / info->ym), box + r * row, row));
  PetscCall(DMRestoreWorkArray(info->da, row * info->ym * info->zm, MPIU_SCALAR, &box));
  PetscCall(ierr);
  PetscFunctionReturn(PETSC_SUCCESS);
}
