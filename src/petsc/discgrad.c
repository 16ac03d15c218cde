/* PETSc's getter leaves out the context, so the setters are intercepted. All functions are found by name, as they differ between versions. */
#include "petsc/discgrad.h"
#include "petsc/attach.h"

typedef PetscErrorCode StructureFn(TS, PetscReal, Vec, Mat, void *);
typedef PetscErrorCode PotentialFn(TS, PetscReal, Vec, PetscScalar *, void *);
typedef PetscErrorCode GradientFn(TS, PetscReal, Vec, Vec, void *);
typedef PetscErrorCode ImplicitJacobianFn(TS, PetscReal, Vec, Vec, PetscReal, Mat, Mat, void *);

typedef struct {
  StructureFn        *structure;
  PotentialFn        *potential;
  GradientFn         *gradient;
  void               *ctx;
  TSIFunctionFn      *implicit;
  ImplicitJacobianFn *jacobian;
  PetscBool           gonzalez; /* the choice of discrete gradient, where it is a switch */
  int                 variant;  /* and where it is an enum */

  /* PETSc's setters */
  PetscErrorCode (*set)(TS, StructureFn *, PotentialFn *, GradientFn *, void *);
  PetscErrorCode (*setimplicit)(TS, TSIFunctionFn *, ImplicitJacobianFn *);
} Formulation;

static const Attachment Noted = {"TSRelaxDiscGrad", sizeof(Formulation), NULL, NULL};

static PetscErrorCode SetFormulation(TS ts, StructureFn *structure, PotentialFn *potential, GradientFn *gradient, void *ctx)
{
  Formulation *f;

  PetscFunctionBegin;
  PetscCall(AttachmentGet(ts, &Noted, &f));
  f->structure = structure;
  f->potential = potential;
  f->gradient  = gradient;
  f->ctx       = ctx;
  PetscCall(f->set(ts, structure, potential, gradient, ctx));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetImplicitFormulation(TS ts, TSIFunctionFn *implicit, ImplicitJacobianFn *jacobian)
{
  Formulation *f;

  PetscFunctionBegin;
  PetscCall(AttachmentGet(ts, &Noted, &f));
  f->implicit = implicit;
  f->jacobian = jacobian;
  PetscCall(f->setimplicit(ts, implicit, jacobian));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DiscGradWatch(TS ts, PetscBool restore)
{
  const PetscObject object = (PetscObject)ts;
  Formulation      *f;

  PetscFunctionBegin;
  PetscCall(AttachmentGet(ts, &Noted, &f));
  if (!restore) *f = (Formulation){.structure = NULL};
  PetscCall(PetscObjectQueryFunction(object, "TSDiscGradSetFormulation_C", &f->set));
  PetscCall(PetscObjectQueryFunction(object, "TSDiscGradSetImplicitFormulation_C", &f->setimplicit));
  PetscCall(PetscObjectComposeFunction(object, "TSDiscGradSetFormulation_C", SetFormulation));
  if (f->setimplicit) PetscCall(PetscObjectComposeFunction(object, "TSDiscGradSetImplicitFormulation_C", SetImplicitFormulation));
  if (!restore) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(f->set(ts, f->structure, f->potential, f->gradient, f->ctx));
  if (f->setimplicit && f->implicit) PetscCall(f->setimplicit(ts, f->implicit, f->jacobian));
  PetscTryMethod(ts, "TSDiscGradUseGonzalez_C", (TS, PetscBool), (ts, f->gonzalez));
  PetscTryMethod(ts, "TSDiscGradSetType_C", (TS, int), (ts, f->variant));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DiscGradNote(TS ts)
{
  Formulation *f;

  PetscFunctionBegin;
  PetscCall(AttachmentGet(ts, &Noted, &f));
  PetscTryMethod(ts, "TSDiscGradIsGonzalez_C", (TS, PetscBool *), (ts, &f->gonzalez));
  PetscTryMethod(ts, "TSDiscGradGetType_C", (TS, int *), (ts, &f->variant));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The application fills a new matrix each time, as it does for PETSc. */
PetscErrorCode DiscGradSlope(TS ts, PetscReal t, Vec Y, Vec F)
{
  MPI_Comm     comm = PetscObjectComm((PetscObject)ts);
  Formulation *f;
  PetscInt     n;
  Mat          S;
  Vec          G;

  PetscFunctionBegin;
  PetscCall(AttachmentGet(ts, &Noted, &f));
  PetscCheck(f->structure && f->gradient && !f->implicit, comm, PETSC_ERR_SUP,
             "The slope of discgrad is known only from TSDiscGradSetFormulation(), without an implicit formulation. Use -ts_relax_estimate conserve");
  PetscCall(VecGetLocalSize(Y, &n));
  PetscCall(VecDuplicate(Y, &G));
  PetscCall(MatCreate(comm, &S));
  PetscCall(MatSetSizes(S, n, n, PETSC_DETERMINE, PETSC_DETERMINE));
  PetscCall(MatSetFromOptions(S));
  PetscCall(MatSetUp(S));
  PetscCall(MatSetOption(S, MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE));
  PetscCall(MatAssemblyBegin(S, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(S, MAT_FINAL_ASSEMBLY));
  PetscCallBack("TS callback discrete gradient structure", f->structure(ts, t, Y, S, f->ctx));
  PetscCallBack("TS callback discrete gradient", f->gradient(ts, t, Y, G, f->ctx));
  PetscCall(MatMult(S, G, F));
  PetscCall(MatDestroy(&S));
  PetscCall(VecDestroy(&G));
  PetscFunctionReturn(PETSC_SUCCESS);
}
