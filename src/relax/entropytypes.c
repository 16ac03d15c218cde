/* Entropies that are chosen by name: the built-in ones, those that users register, and kernels in a shared library. */
#include "relax/relax.h"
#include <dlfcn.h>

PetscFunctionList TSRelaxEntropyList;

static PetscErrorCode CreateQuadratic(TS ts)
{
  return TSRelaxSetQuadraticEntropyMat(ts, NULL);
}

/* The number of components of a system tells its dimension. */
static PetscErrorCode CreateBuiltIn(TS ts, TSRelaxPointwiseFn *kernel, PetscInt fewest, PetscInt most)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  PetscCall(TSRelaxSetPointwiseEntropy(ts, fewest == most ? most : PETSC_DECIDE, kernel, &relax->entropy));
  relax->entropy.mincomponents = fewest;
  relax->entropy.maxcomponents = most;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateExp(TS ts)
{
  return CreateBuiltIn(ts, TSRelaxKernelExp, 1, 1);
}

static PetscErrorCode CreateBoltzmann(TS ts)
{
  return CreateBuiltIn(ts, TSRelaxKernelBoltzmann, 1, 1);
}

static PetscErrorCode CreateShallowWater(TS ts)
{
  return CreateBuiltIn(ts, TSRelaxKernelShallowWater, 2, 3);
}

static PetscErrorCode CreateEuler(TS ts)
{
  return CreateBuiltIn(ts, TSRelaxKernelEuler, 3, 5);
}

PetscErrorCode TSRelaxEntropyRegisterAll(void)
{
  PetscFunctionBegin;
  PetscCall(TSRelaxEntropyRegister(TSRELAXENTROPYQUADRATIC, CreateQuadratic));
  PetscCall(TSRelaxEntropyRegister(TSRELAXENTROPYEXP, CreateExp));
  PetscCall(TSRelaxEntropyRegister(TSRELAXENTROPYBOLTZMANN, CreateBoltzmann));
  PetscCall(TSRelaxEntropyRegister(TSRELAXENTROPYSHALLOWWATER, CreateShallowWater));
  PetscCall(TSRelaxEntropyRegister(TSRELAXENTROPYEULER, CreateEuler));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxEntropyRegister - Adds an entropy that -ts_relax_entropy_type can choose

  Not Collective

  Input Parameters:
+ name   - its name
- create - states it for a TS, by `TSRelaxSetPointwiseEntropy()` or one of its like

.seealso: `TSRelaxSetEntropyType()`
@*/
PetscErrorCode TSRelaxEntropyRegister(const char name[], PetscErrorCode (*create)(TS))
{
  PetscFunctionBegin;
  PetscCall(TSRelaxInitializePackage());
  PetscCall(PetscFunctionListAdd(&TSRelaxEntropyList, name, create));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetEntropyType - Chooses an entropy by name. The weights of `TSRelaxSetEntropyWeights()` apply to it.

  Logically Collective

  Options Database Key:
. -ts_relax_entropy_type <quadratic,exp,boltzmann,shallowwater,euler> - the entropy

.seealso: `TSRelaxGetEntropyType()`, `TSRelaxEntropyRegister()`, `TSRelaxSetEntropyGravity()`, `TSRelaxSetEntropyHeatRatio()`
@*/
PetscErrorCode TSRelaxSetEntropyType(TS ts, TSRelaxEntropyType type)
{
  Relax     relax;
  PetscBool same;
  PetscErrorCode (*create)(TS);

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  PetscCheck(type, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_NULL, "The entropy type is NULL");
  PetscCall(PetscStrcmp(type, relax->entropy.type, &same));
  if (same) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscFunctionListFind(TSRelaxEntropyList, type, &create));
  PetscCheck(create, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_UNKNOWN_TYPE,
             "Unknown entropy type %s. Choose quadratic, exp, boltzmann, shallowwater or euler, or add it with TSRelaxEntropyRegister()", type);
  PetscCall(create(ts));
  PetscCall(PetscStrncpy(relax->entropy.type, type, sizeof(relax->entropy.type)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetEntropyType - Gets the name of the entropy: a registered one, "callback", "pointwise", or "library:symbol"

  Not Collective
@*/
PetscErrorCode TSRelaxGetEntropyType(TS ts, TSRelaxEntropyType *type)
{
  Relax relax;

  PetscFunctionBegin;
  PetscAssertPointer(type, 2);
  PetscCall(TSRelaxGet(ts, &relax));
  *type = relax->entropy.type;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Every rank loads the library, and all fail if one does. It is never closed, as the kernel may serve other TS objects. */
static PetscErrorCode LoadKernel(MPI_Comm comm, const char library[], const char symbol[], TSRelaxPointwiseFn **kernel)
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

  *(void **)kernel = handle ? dlsym(handle, symbol) : NULL;
  found[0]         = handle != NULL;
  found[1]         = *kernel != NULL;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, found, 2, MPI_INT, MPI_MIN, comm));
  PetscCheck(found[0], comm, PETSC_ERR_FILE_OPEN, "Cannot load the entropy's library %s (%s). Give its path in -ts_relax_entropy_function", library, why);
  PetscCheck(found[1], comm, PETSC_ERR_ARG_UNKNOWN_TYPE,
             "The library %s has no symbol %s. The entropy kernel must not be static, and in C++ must be extern \"C\"", library, symbol);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetEntropyFunctionName - States a pointwise entropy by the name of its kernel in a shared library

  Collective

  Options Database Key:
. -ts_relax_entropy_function <library:symbol> - the kernel, a `TSRelaxPointwiseFn`

  Note:
  A point has as many components as the solution's block size, and the kernel's context is NULL.

.seealso: `TSRelaxGetEntropyType()`, `TSRelaxSetPointwiseEntropy()`
@*/
PetscErrorCode TSRelaxSetEntropyFunctionName(TS ts, const char name[])
{
  Relax               relax;
  char                library[PETSC_MAX_PATH_LEN], *colon;
  TSRelaxPointwiseFn *kernel = NULL;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  PetscCall(PetscStrncpy(library, name ? name : "", sizeof(library)));
  colon = strrchr(library, ':');
  PetscCheck(colon && colon[1], PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_WRONG,
             "The entropy function \"%s\" is not of the form library:symbol, such as ./libentropy.so:Kernel", library);
  *colon = 0;
  PetscCall(LoadKernel(PetscObjectComm((PetscObject)ts), library, colon + 1, &kernel));
  PetscCall(TSRelaxSetPointwiseEntropy(ts, PETSC_DECIDE, kernel, NULL));
  *colon = ':';
  PetscCall(PetscStrncpy(relax->entropy.type, library, sizeof(relax->entropy.type)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetEntropyGravity - Sets the g of the shallowwater entropy |m|^2 / 2h + g h^2 / 2

  Logically Collective

  Options Database Key:
. -ts_relax_entropy_gravity <9.81> - the acceleration of gravity

.seealso: `TSRelaxGetEntropyGravity()`, `TSRelaxSetEntropyType()`
@*/
PetscErrorCode TSRelaxSetEntropyGravity(TS ts, PetscReal gravity)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  PetscValidLogicalCollectiveReal(ts, gravity, 2);
  PetscCheck(gravity > 0 && !PetscIsInfOrNanReal(gravity), PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE,
             "Gravity must be positive and finite, not %g", (double)gravity);
  PetscCall(TSRelaxEntropyReset(&relax->entropy));
  relax->entropy.gravity = gravity;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetEntropyGravity - Gets what `TSRelaxSetEntropyGravity()` set

  Not Collective
@*/
PetscErrorCode TSRelaxGetEntropyGravity(TS ts, PetscReal *gravity)
{
  Relax relax;

  PetscFunctionBegin;
  PetscAssertPointer(gravity, 2);
  PetscCall(TSRelaxGet(ts, &relax));
  *gravity = relax->entropy.gravity;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetEntropyHeatRatio - Sets the ratio of specific heats in the euler entropy

  Logically Collective

  Options Database Key:
. -ts_relax_entropy_heat_ratio <1.4> - the ratio

.seealso: `TSRelaxGetEntropyHeatRatio()`, `TSRelaxSetEntropyType()`
@*/
PetscErrorCode TSRelaxSetEntropyHeatRatio(TS ts, PetscReal ratio)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  PetscValidLogicalCollectiveReal(ts, ratio, 2);
  PetscCheck(ratio > 1 && !PetscIsInfOrNanReal(ratio), PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE,
             "The ratio of specific heats must be finite and above 1, not %g", (double)ratio);
  PetscCall(TSRelaxEntropyReset(&relax->entropy));
  relax->entropy.heatratio = ratio;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetEntropyHeatRatio - Gets what `TSRelaxSetEntropyHeatRatio()` set

  Not Collective
@*/
PetscErrorCode TSRelaxGetEntropyHeatRatio(TS ts, PetscReal *ratio)
{
  Relax relax;

  PetscFunctionBegin;
  PetscAssertPointer(ratio, 2);
  PetscCall(TSRelaxGet(ts, &relax));
  *ratio = relax->entropy.heatratio;
  PetscFunctionReturn(PETSC_SUCCESS);
}
