/* Entropies in a shared library, for an application that cannot be recompiled. A symbol does not tell its signature, so a kernel is tried before it is used. */
#include "functional/kinds.h"
#include "interface/choices.h"
#include <dlfcn.h>
#include <signal.h>
#include <unistd.h>

#define NO_GRADIENT "none"
#define SPARE       256                          /* entries after the trial's point, where a kernel for more components does no harm */
#define UNTOUCHED   PetscRealConstant(-1.25e-29) /* what those of the gradient hold */

/* Every rank loads the library, and all fail if one does. It is never closed, as its functions may serve other TS objects. */
static PetscErrorCode LoadSymbol(MPI_Comm comm, const char library[], const char symbol[], void *function)
{
  char        path[PETSC_MAX_PATH_LEN];
  const char *why;
  void       *handle;
  PetscBool   here = PETSC_FALSE;
  int         found[2];

  PetscFunctionBegin;
  if (library[0] && !strchr(library, '/')) PetscCall(PetscTestFile(library, 'r', &here));
  PetscCall(PetscSNPrintf(path, sizeof(path), "%s%s", here ? "./" : "", library));
  handle = dlopen(path[0] ? path : NULL, RTLD_NOW);
  why    = handle ? "it fails on another rank" : dlerror();

  *(void **)function = handle ? dlsym(handle, symbol) : NULL;
  found[0]           = handle != NULL;
  found[1]           = *(void **)function != NULL;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, found, 2, MPI_INT, MPI_MIN, comm));
  PetscCheck(found[0], comm, PETSC_ERR_FILE_OPEN, "Cannot load the entropy's library %s (%s). Give its path in -ts_relax_entropy_function", library, why);
  PetscCheck(found[1], comm, PETSC_ERR_ARG_UNKNOWN_TYPE,
             "The library %s has no symbol %s. The entropy kernel must not be static, and in C++ must be extern \"C\"", library, symbol);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LoadPointwise(TS ts, const char library[], const char symbol[])
{
  TSRelaxPointwiseFn *kernel = NULL;

  PetscFunctionBegin;
  PetscCall(LoadSymbol(PetscObjectComm((PetscObject)ts), library, symbol, &kernel));
  PetscCall(TSRelaxSetPointwiseEntropy(ts, PETSC_DECIDE, kernel, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LoadGlobal(TS ts, const char library[], const char value[], const char derivative[])
{
  TSRelaxEntropyFn  *function = NULL;
  TSRelaxGradientFn *gradient = NULL;
  PetscBool          none;

  PetscFunctionBegin;
  PetscCall(PetscStrcasecmp(derivative, NO_GRADIENT, &none));
  PetscCall(LoadSymbol(PetscObjectComm((PetscObject)ts), library, value, &function));
  if (!none) PetscCall(LoadSymbol(PetscObjectComm((PetscObject)ts), library, derivative, &gradient));
  PetscCall(TSRelaxSetEntropy(ts, function, gradient, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetEntropyFunctionName - States the entropy by the names of its functions in a shared library

  Collective

  Input Parameters:
+ ts   - the time stepper
- name - library:kernel for a `TSRelaxPointwiseFn`, or library:entropy,gradient for a `TSRelaxEntropyFn` and its `TSRelaxGradientFn`

  Options Database Key:
. -ts_relax_entropy_function <library:kernel> - an entropy in a shared library: a pointwise kernel, or library:entropy,gradient on whole vectors

  Level: intermediate

  Notes:
  Write none for the gradient of an entropy that has none, and so can only be conserved. The context of all these functions is `NULL`.

  `TSRelaxSetEntropyComponents()` says how many components a kernel's points have. It is an error if the kernel writes more.

.seealso: `TSRelaxGetEntropyType()`, `TSRelaxSetEntropyComponents()`, `TSRelaxSetPointwiseEntropy()`, `TSRelaxSetEntropy()`
@*/
PetscErrorCode TSRelaxSetEntropyFunctionName(TS ts, const char name[])
{
  Relax relax;
  char  whole[PETSC_MAX_PATH_LEN], library[PETSC_MAX_PATH_LEN], *colon, *comma;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  PetscCall(PetscStrncpy(whole, name ? name : "", sizeof(whole))); /* it may be the name of the entropy that is replaced */
  PetscCall(PetscStrncpy(library, whole, sizeof(library)));
  colon = strrchr(library, ':');
  comma = colon ? strchr(colon, ',') : NULL;
  PetscCheck(colon && colon[1] && (!comma || (comma > colon + 1 && comma[1])), PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_WRONG,
             "The entropy function \"%s\" is not of the form library:symbol, such as ./libentropy.so:Kernel, or library:entropy,gradient with no space", whole);
  *colon = 0;
  if (comma) *comma = 0;
  PetscCall(comma ? LoadGlobal(ts, library, colon + 1, comma + 1) : LoadPointwise(ts, library, colon + 1));
  PetscCall(FunctionalSetName(relax->run.entropy, whole));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static struct sigaction UsualAction;

/* On return the fault happens again, and meets the usual handler. */
static void ExplainFault(int number)
{
  static const char text[] = "petscrelax: the function of -ts_relax_entropy_function crashed when it was called as a TSRelaxPointwiseFn. If it is a "
                             "TSRelaxEntropyFn, give it as library:entropy,gradient\n";

  (void)sigaction(number, &UsualAction, NULL);
  (void)!write(STDERR_FILENO, text, sizeof(text) - 1);
}

static PetscErrorCode CallWithCare(const Density *density, PetscInt nc, const PetscScalar u[], PetscReal eta[], PetscScalar gradient[])
{
  struct sigaction action = {.sa_flags = 0};
  PetscErrorCode   ierr;

  action.sa_handler = ExplainFault;
  (void)sigemptyset(&action.sa_mask);
  (void)sigaction(SIGSEGV, &action, &UsualAction);
  ierr = density->kernel(0, 1, nc, u, eta, gradient, density->ctx);
  (void)sigaction(SIGSEGV, &UsualAction, NULL);
  return ierr;
}

/* Runs the kernel on the first point, and counts the components whose derivatives it writes. It is -1 if the kernel returns an error. */
static PetscErrorCode CountWritten(const Density *density, PetscInt nc, Vec U, PetscInt *written)
{
  const PetscScalar *state;
  PetscScalar       *u, *gradient;
  PetscReal         *eta;
  PetscInt           n;

  PetscFunctionBegin;
  *written = 0;
  PetscCall(VecGetLocalSize(U, &n));
  PetscCall(PetscCalloc3(nc + SPARE, &u, nc + SPARE, &gradient, SPARE, &eta));
  PetscCall(VecGetArrayRead(U, &state));
  for (PetscInt i = 0; n && i < nc + SPARE; i++) {
    u[i]        = state[i % n];
    gradient[i] = UNTOUCHED;
  }
  PetscCall(VecRestoreArrayRead(U, &state));
  if (n && CallWithCare(density, nc, u, eta, gradient)) *written = -1;
  for (PetscInt i = 0; n && *written >= 0 && i < nc + SPARE; i++)
    if (gradient[i] != UNTOUCHED) *written = i + 1;
  if (n && *written >= 0 && PetscIsNanReal(eta[0])) *written = PetscMax(*written, nc); /* outside its domain it need not write */
  PetscCall(PetscFree3(u, gradient, eta));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EntropyTryLoaded(Functional eta, Vec U)
{
  const Functional stated  = FunctionalAsStated(eta);
  const Density   *density = FunctionalGetDensity(stated);
  const PetscInt   nc      = stated->nc;
  PetscInt         found[2]; /* the most components written, and whether the kernel failed */

  PetscFunctionBegin;
  if (!density || !strchr(eta->name, ':')) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CountWritten(density, nc, U, &found[0]));
  found[1] = found[0] < 0;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, found, 2, MPIU_INT, MPI_MAX, eta->space->comm));
  if (found[1] || found[0] != nc) PetscCall(FunctionalReset(eta));
  PetscCheck(!found[1], eta->space->comm, PETSC_ERR_USER,
             "The kernel %s fails on a point of %" PetscInt_FMT " components. See -ts_relax_entropy_components; a TSRelaxEntropyFn is given as "
             "library:entropy,gradient",
             eta->name, nc);
  PetscCheck(found[0] == nc, eta->space->comm, PETSC_ERR_ARG_SIZ,
             "The kernel %s writes the gradient of %" PetscInt_FMT " components, but a point has %" PetscInt_FMT ". Give their number with "
             "-ts_relax_entropy_components, and write every derivative, also one that is zero",
             eta->name, found[0], nc);
  PetscFunctionReturn(PETSC_SUCCESS);
}
