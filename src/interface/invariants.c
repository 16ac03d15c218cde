/* Further invariants beside the entropy. Each is stated by the entropy's own setters, so it can be of any kind that an entropy can. */
#include "interface/invariants.h"
#include "functional/kinds.h"
#include <ctype.h>

#define LINEAR "linear" /* the one type that no entropy has */

/* Runs one of the entropy's setters on another functional. */
#define StateAs(relax, eta, ierr, call) \
  do { \
    (relax)->run.entropy = (eta); \
    (ierr)               = (call); \
    (relax)->run.entropy = (relax)->functional[0]; \
  } while (0)

/* What the user has given for a new invariant */
typedef struct {
  const char      *type;
  const Callbacks *callbacks;
  const Density   *density;
  Vec              weights;
  Mat              M;
} Statement;

static PetscErrorCode Linear(PETSC_UNUSED PetscInt first, PetscInt n, PETSC_UNUSED PetscInt nc, const PetscScalar u[], PetscReal eta[], PetscScalar gradient[],
                             PETSC_UNUSED void *ctx)
{
  for (PetscInt p = 0; p < n; p++) {
    eta[p]      = PetscRealPart(u[p]);
    gradient[p] = 1;
  }
  return PETSC_SUCCESS;
}

PetscErrorCode InvariantIsType(const char name[], PetscBool *istype)
{
  PetscErrorCode (*create)(TS) = NULL;

  PetscFunctionBegin;
  PetscCall(PetscStrcasecmp(name, LINEAR, istype));
  if (name[0]) PetscCall(PetscFunctionListFind(TSRelaxEntropyList, name, &create));
  if (create) *istype = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode StateType(TS ts, Functional eta, const char type[])
{
  PetscBool linear, known;

  PetscFunctionBegin;
  PetscCall(PetscStrcasecmp(type, LINEAR, &linear));
  PetscCall(InvariantIsType(type, &known));
  PetscCheck(known || strchr(type, ':'), PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_UNKNOWN_TYPE,
             "Unknown invariant type %s. Choose linear, a type of -ts_relax_entropy_type, or a kernel as library:symbol", type);
  if (linear) {
    PetscCall(TSRelaxSetPointwiseEntropy(ts, 1, Linear, NULL));
    PetscCall(FunctionalSetName(eta, LINEAR));
  } else PetscCall(known ? TSRelaxSetEntropyType(ts, type) : TSRelaxSetEntropyFunctionName(ts, type));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode State(TS ts, Functional eta, const Statement *statement)
{
  const Callbacks *callbacks = statement->callbacks;
  const Density   *density   = statement->density;

  PetscFunctionBegin;
  if (statement->weights) PetscCall(TSRelaxSetEntropyWeights(ts, statement->weights));
  if (statement->type) PetscCall(StateType(ts, eta, statement->type));
  else if (callbacks) PetscCall(TSRelaxSetEntropy(ts, callbacks->function, callbacks->gradient, callbacks->ctx));
  else if (density) PetscCall(TSRelaxSetPointwiseEntropy(ts, density->components, density->kernel, density->ctx));
  else PetscCall(TSRelaxSetQuadraticEntropyMat(ts, statement->M));
  PetscCheck(eta->hasgradient, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_NULL,
             "An invariant needs its gradient, which gives the direction of the correction");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Create(Relax relax, const Statement *statement, Functional *eta)
{
  PetscErrorCode ierr;

  PetscFunctionBegin;
  PetscCall(FunctionalCreate(relax->run.ts, &relax->space, eta));
  StateAs(relax, *eta, ierr, State(relax->run.ts, *eta, statement));
  if (ierr) PetscCall(FunctionalDestroy(eta));
  PetscCall(ierr);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode InvariantCreateOfType(Relax relax, const char type[], Functional *eta)
{
  return Create(relax, &(Statement){.type = type}, eta);
}

PetscErrorCode InvariantSetComponentWeights(Relax relax, PetscInt k, PetscInt n, const PetscReal weights[])
{
  PetscErrorCode ierr;

  StateAs(relax, relax->functional[k], ierr, TSRelaxSetEntropyComponentWeights(relax->run.ts, n, weights));
  return ierr;
}

PetscErrorCode InvariantFind(Relax relax, const char name[], PetscInt *k)
{
  PetscBool same = PETSC_FALSE;

  PetscFunctionBegin;
  for (*k = relax->nfunctionals - 1; *k > 0; --*k) {
    PetscCall(PetscStrcasecmp(QuantitiesOf(relax)[*k].name, name, &same));
    if (same) break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode InvariantCheckName(TS ts, const char name[])
{
  const char *const taken[] = {"step", "time", "gamma", "entropy", "change", "status", "dt", "retries", "jump", "none"};
  PetscBool         valid   = (PetscBool)(name && isalpha((unsigned char)name[0]) && strlen(name) < INVARIANT_NAME_LENGTH), found;
  PetscInt          place;

  PetscFunctionBegin;
  for (size_t i = 0; valid && name[i]; i++) valid = (PetscBool)(isalnum((unsigned char)name[i]) || name[i] == '_');
  PetscCheck(valid, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_WRONG,
             "\"%s\" cannot name an invariant. Give a letter and then letters, digits or underscores, at most %d in all", name ? name : "",
             INVARIANT_NAME_LENGTH - 1);
  PetscCall(PetscEListFind(PETSC_STATIC_ARRAY_LENGTH(taken), taken, name, &place, &found));
  PetscCheck(!found, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_WRONG, "The name %s is taken by the monitor or the options. Give the invariant another",
             name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Makes room for one more, with the first default name that is free. */
static PetscErrorCode Extend(Relax relax)
{
  MPI_Comm    comm     = PetscObjectComm((PetscObject)relax->run.ts);
  Invariants *inv      = InvariantsOf(relax);
  Quantity    quantity = {.dissipated = PETSC_FALSE};
  PetscInt    used     = 1;

  PetscFunctionBegin;
  PetscCheck(inv || relax->goal == &RelaxGoalBalance, comm, PETSC_ERR_SUP,
             "Further invariants cannot be combined with %s. Turn those off first, with TSRelaxSetLocalEntropy(ts, 0, NULL, NULL)", relax->goal->name);
  PetscCheck(relax->nfunctionals < RELAX_MAX_FUNCTIONALS, comm, PETSC_ERR_SUP,
             "A TS has room for %d invariants beside the entropy. Leave out those that are linear, or that follow from the others", RELAX_MAX_FUNCTIONALS - 1);
  if (!inv) {
    PetscCall(PetscNew(&inv));
    PetscCall(PetscStrncpy(inv->quantity[0].name, "entropy", INVARIANT_NAME_LENGTH));
    PetscCall(RelaxSetGoal(relax, &RelaxGoalInvariants, inv));
  }
  for (int i = 0; used; i++) {
    PetscCall(PetscSNPrintf(quantity.name, sizeof(quantity.name), "invariant%d", i));
    PetscCall(InvariantFind(relax, quantity.name, &used));
  }
  inv->quantity[relax->nfunctionals]       = quantity;
  inv->ledger.account[relax->nfunctionals] = inv->before.account[relax->nfunctionals] = (Account){.known = PETSC_FALSE};
  relax->functional[relax->nfunctionals++]                                            = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode InvariantPut(Relax relax, PetscInt k, Functional eta, PetscBool follows)
{
  const PetscErrorCode ierr     = k < relax->nfunctionals ? PETSC_SUCCESS : Extend(relax);
  Quantity            *quantity = NULL;

  PetscFunctionBegin;
  if (ierr) PetscCall(FunctionalDestroy(&eta));
  PetscCall(ierr);
  quantity = &QuantitiesOf(relax)[k];
  PetscCall(FunctionalDestroy(&relax->functional[k]));
  PetscCall(VecDestroy(&quantity->storedweights));
  PetscCall(PetscStrncpy(quantity->kind, FunctionalKindName(eta), sizeof(quantity->kind)));
  relax->functional[k] = eta;
  quantity->follows    = (PetscBool)(follows && !eta->weights.given);
  quantity->examined   = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* It takes the place of the first one of its kind that a file has lost, and otherwise goes to the end. */
static PetscErrorCode Add(TS ts, Statement statement)
{
  Relax      relax;
  Functional eta;
  PetscInt   k = 1;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  PetscCall(Create(relax, &statement, &eta));
  while (k < relax->nfunctionals &&
         !(FunctionalGetMissing(relax->functional[k]) && !strncmp(QuantitiesOf(relax)[k].kind, FunctionalKindName(eta), INVARIANT_NAME_LENGTH - 1)))
    k++;
  PetscCall(InvariantPut(relax, k, eta, (PetscBool)(statement.type != NULL)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxAddInvariant - Adds a conserved quantity beside the entropy, by callbacks on whole vectors

  Logically Collective

  Input Parameters:
+ ts       - the time stepper
. function - the quantity
. gradient - its gradient, which is required
- ctx      - a context for both

  Level: intermediate

  Notes:
  `TSRRK` and `TSRARKIMEX` then hold each step to the entropy and to all the invariants, of which there may be 8. The other relaxed types refuse them.
  The entropy is one of the quantities, so state one of them as the entropy; under the automatic estimate, one that the equations raise is left free.
  Invariants are numbered from 0 in the order in which they were added.

  A step ends at t + h, and is corrected by the shortest move among its slopes. That keeps the order and all linear invariants. A step that cannot meet
  every target is kept, counts for `TS_RELAX_COUNTER_KEPT`, and is repaid by later ones. `TS_RELAX_MODE_PROJECTION` moves along the gradients, which misses
  fewer steps, but keeps only those linear invariants that were added.

  After `TSLoad()`, each invariant that the file could not hold is added again, and takes its old place.

.seealso: `TSRelaxAddQuadraticInvariant()`, `TSRelaxAddPointwiseInvariant()`, `TSRelaxAddInvariantOfType()`, `TSRelaxSetInvariantName()`,
          `TSRelaxSetInvariantDissipated()`, `TSRelaxRemoveInvariant()`, `TSRelaxComputeInvariant()`, `TSRelaxSetEntropy()`
@*/
PetscErrorCode TSRelaxAddInvariant(TS ts, TSRelaxEntropyFn *function, TSRelaxGradientFn *gradient, void *ctx)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(ts, TS_CLASSID, 1);
  PetscCheck(function, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_NULL, "The invariant's function is NULL");
  PetscCall(Add(ts, (Statement){.callbacks = &(Callbacks){function, gradient, ctx}}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxAddQuadraticInvariant - Adds the conserved quantity sum_i w_i |u_i|^2 / 2, or u^H M u / 2

  Logically Collective

  Input Parameters:
+ ts      - the time stepper
. weights - a vector like the solution with no negative entry, or `NULL`
- M       - a Hermitian matrix, which need not be definite, or `NULL`

  Level: intermediate

  Note:
  Give at most one of the two; with neither, the weights are ones. If the entropy and all invariants have weights and no matrix, a step needs one reduction.

.seealso: `TSRelaxAddInvariant()`, `TSRelaxSetQuadraticEntropy()`, `TSRelaxSetQuadraticEntropyMat()`
@*/
PetscErrorCode TSRelaxAddQuadraticInvariant(TS ts, Vec weights, Mat M)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(ts, TS_CLASSID, 1);
  PetscCheck(!weights || !M, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_INCOMP, "A quadratic invariant has weights or a matrix. Give NULL for the other");
  PetscCall(Add(ts, (Statement){.weights = weights, .M = M}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxAddPointwiseInvariant - Adds the conserved quantity sum_p w_p density(u_p) over the points of a grid

  Logically Collective

  Input Parameters:
+ ts      - the time stepper
. weights - as for `TSRelaxSetEntropyWeights()`, or `NULL` for ones
. nc      - the number of components at a point, or `PETSC_DECIDE` for the solution's block size
. kernel  - the density and its gradient
- ctx     - its context

  Level: intermediate

.seealso: `TSRelaxAddInvariant()`, `TSRelaxPointwiseFn`, `TSRelaxSetPointwiseEntropy()`
@*/
PetscErrorCode TSRelaxAddPointwiseInvariant(TS ts, Vec weights, PetscInt nc, TSRelaxPointwiseFn *kernel, void *ctx)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(ts, TS_CLASSID, 1);
  PetscCheck(kernel, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_NULL, "The invariant's kernel is NULL");
  PetscCall(Add(ts, (Statement){.weights = weights, .density = &(Density){.kernel = kernel, .ctx = ctx, .components = nc}}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxAddInvariantOfType - Adds a conserved quantity by the name of its type, or of its kernel in a shared library

  Collective

  Input Parameters:
+ ts   - the time stepper
- type - a `TSRelaxEntropyType`, "linear" for sum_i w_i u_i, or library:symbol as for `TSRelaxSetEntropyFunctionName()`

  Options Database Keys:
+ -ts_relax_invariants <name1,name2,...>       - adds invariants with these names, unless they exist; none removes all
. -ts_relax_invariant_NAME_type <type>         - the type or library:symbol of the invariant NAME, which by default is its name
- -ts_relax_invariant_NAME_weights <w0,w1,...> - the weight of each component in the quadratic invariant NAME

  Level: intermediate

  Note:
  It has the weights of `TSRelaxSetEntropyWeights()` or `TSRelaxSetEntropyFromDM()`, and the entropy's gravity and ratio of specific heats, whenever those are set.

.seealso: `TSRelaxAddInvariant()`, `TSRelaxSetEntropyType()`, `TSRelaxEntropyRegister()`
@*/
PetscErrorCode TSRelaxAddInvariantOfType(TS ts, const char type[])
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(ts, TS_CLASSID, 1);
  PetscCheck(type, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_NULL, "The invariant's type is NULL");
  PetscCall(Add(ts, (Statement){.type = type}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* k is the user's number. With collective, a wrong one is an error on all ranks. */
static PetscErrorCode GetQuantity(TS ts, PetscInt k, PetscBool collective, Relax *relax, Quantity **quantity)
{
  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, relax));
  if (collective) PetscValidLogicalCollectiveInt(ts, k, 2);
  PetscCheck(k >= 0 && k < (*relax)->nfunctionals - 1, collective ? PetscObjectComm((PetscObject)ts) : PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE,
             "There is no invariant %" PetscInt_FMT ". The TS has %" PetscInt_FMT " beside the entropy, numbered from 0", k, (*relax)->nfunctionals - 1);
  *quantity = &InvariantsOf(*relax)->quantity[k + 1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxRemoveInvariant - Removes an invariant

  Logically Collective

  Input Parameters:
+ ts - the time stepper
- k  - its number

  Level: intermediate

  Note:
  Those after it move down by one. Without any, the steps are scaled by gamma again.

.seealso: `TSRelaxAddInvariant()`, `TSRelaxGetNumInvariants()`
@*/
PetscErrorCode TSRelaxRemoveInvariant(TS ts, PetscInt k)
{
  Relax       relax;
  Quantity   *quantity = NULL;
  Invariants *inv;

  PetscFunctionBegin;
  PetscCall(GetQuantity(ts, k, PETSC_TRUE, &relax, &quantity));
  inv = InvariantsOf(relax);
  PetscCall(VecDestroy(&quantity->storedweights));
  PetscCall(FunctionalDestroy(&relax->functional[k + 1]));
  relax->nfunctionals--;
  for (PetscInt i = k + 1; i < relax->nfunctionals; i++) {
    relax->functional[i]   = relax->functional[i + 1];
    inv->quantity[i]       = inv->quantity[i + 1];
    inv->ledger.account[i] = inv->ledger.account[i + 1];
    inv->before.account[i] = inv->before.account[i + 1];
    inv->loaded.account[i] = inv->loaded.account[i + 1];
  }
  inv->quantity[relax->nfunctionals].storedweights = NULL;
  if (relax->nfunctionals == 1) PetscCall(RelaxSetGoal(relax, &RelaxGoalBalance, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetNumInvariants - Gets the number of invariants beside the entropy

  Not Collective

  Input Parameter:
. ts - the time stepper

  Output Parameter:
. n - the number

  Level: intermediate

.seealso: `TSRelaxAddInvariant()`, `TSRelaxRemoveInvariant()`
@*/
PetscErrorCode TSRelaxGetNumInvariants(TS ts, PetscInt *n)
{
  Relax relax;

  PetscFunctionBegin;
  PetscAssertPointer(n, 2);
  PetscCall(HostGetRelax(ts, &relax));
  *n = relax->nfunctionals - 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetInvariantName - Names an invariant, for the monitor, the summary and its options

  Logically Collective

  Input Parameters:
+ ts   - the time stepper
. k    - its number
- name - a letter and then letters, digits or underscores, which no other invariant or column of the monitor has

  Level: intermediate

  Note:
  The names start as invariant0, invariant1 and so on.

.seealso: `TSRelaxGetInvariantName()`, `TSRelaxAddInvariant()`
@*/
PetscErrorCode TSRelaxSetInvariantName(TS ts, PetscInt k, const char name[])
{
  Relax     relax;
  Quantity *quantity = NULL;
  PetscInt  holder;

  PetscFunctionBegin;
  PetscCall(GetQuantity(ts, k, PETSC_TRUE, &relax, &quantity));
  PetscCall(InvariantCheckName(ts, name));
  PetscCall(InvariantFind(relax, name, &holder));
  PetscCheck(!holder || holder == k + 1, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_WRONG,
             "Invariant %" PetscInt_FMT " has the name %s already. Give this one another", holder - 1, name);
  if (name != quantity->name) PetscCall(PetscStrncpy(quantity->name, name, sizeof(quantity->name)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetInvariantName - Gets the name of an invariant

  Not Collective

  Input Parameters:
+ ts - the time stepper
- k  - its number

  Output Parameter:
. name - the name, which lasts until an invariant is renamed or removed

  Level: intermediate

.seealso: `TSRelaxSetInvariantName()`
@*/
PetscErrorCode TSRelaxGetInvariantName(TS ts, PetscInt k, const char *name[])
{
  Relax     relax;
  Quantity *quantity = NULL;

  PetscFunctionBegin;
  PetscAssertPointer(name, 3);
  PetscCall(GetQuantity(ts, k, PETSC_FALSE, &relax, &quantity));
  *name = quantity->name;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetInvariantDissipated - Lets a quantity that was added change as the equations say, in place of being conserved

  Logically Collective

  Input Parameters:
+ ts         - the time stepper
. k          - its number
- dissipated - whether each step changes it by h sum_i b_i eta'(Y_i) f_i

  Options Database Key:
. -ts_relax_invariant_NAME_dissipated <false,true> - whether the invariant NAME changes as the equations say, in place of being conserved

  Level: intermediate

  Note:
  If every stage dissipates it, a step that meets its targets does not raise it, even under negative weights. For the entropy, see `TSRelaxSetEstimate()`.

.seealso: `TSRelaxGetInvariantDissipated()`, `TSRelaxAddInvariant()`
@*/
PetscErrorCode TSRelaxSetInvariantDissipated(TS ts, PetscInt k, PetscBool dissipated)
{
  Relax     relax;
  Quantity *quantity = NULL;

  PetscFunctionBegin;
  PetscCall(GetQuantity(ts, k, PETSC_TRUE, &relax, &quantity));
  PetscValidLogicalCollectiveBool(ts, dissipated, 3);
  quantity->dissipated = dissipated;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetInvariantDissipated - Gets what `TSRelaxSetInvariantDissipated()` set

  Not Collective

  Input Parameters:
+ ts - the time stepper
- k  - the invariant's number

  Output Parameter:
. dissipated - whether it changes as the equations say

  Level: intermediate

.seealso: `TSRelaxSetInvariantDissipated()`
@*/
PetscErrorCode TSRelaxGetInvariantDissipated(TS ts, PetscInt k, PetscBool *dissipated)
{
  Relax     relax;
  Quantity *quantity = NULL;

  PetscFunctionBegin;
  PetscAssertPointer(dissipated, 3);
  PetscCall(GetQuantity(ts, k, PETSC_FALSE, &relax, &quantity));
  *dissipated = quantity->dissipated;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxComputeInvariant - Evaluates an invariant, for a TS of any type

  Collective

  Input Parameters:
+ ts - the time stepper
. k  - its number
- U  - a vector like the solution

  Output Parameter:
. value - the invariant of `U`, on all ranks

  Level: intermediate

.seealso: `TSRelaxAddInvariant()`, `TSRelaxComputeEntropy()`
@*/
PetscErrorCode TSRelaxComputeInvariant(TS ts, PetscInt k, Vec U, PetscReal *value)
{
  Host     *host;
  Relax     relax;
  Quantity *quantity = NULL;

  PetscFunctionBegin;
  PetscValidHeaderSpecific(U, VEC_CLASSID, 3);
  PetscAssertPointer(value, 4);
  PetscCall(GetQuantity(ts, k, PETSC_TRUE, &relax, &quantity));
  PetscCall(HostGet(ts, &host));
  PetscCall(EntropyDistributeWeights(host, U));
  PetscCall(InvariantsSetUp(relax, k + 1, U));
  PetscCall(FunctionalEvaluate(relax->functional[k + 1], U, value, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}
