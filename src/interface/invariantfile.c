/* Further invariants in a saved TS. PETSc loads the solution after us, so vectors wait for their first use. The next step checks the loaded targets and
   the anchor against the solution, as it does those of any step. */
#include "functional/kinds.h"
#include "interface/invariants.h"

#define KEY_LENGTH 48

/* The record "invariant K account" */
enum {
  ACCOUNT_KNOWN,
  ACCOUNT_TARGET,
  ACCOUNT_TARGET_ERROR,
  ACCOUNT_VALUE,
  ACCOUNT_TOLERANCE,
  ACCOUNT_WORST,
  ACCOUNT_DRIFTS,
  ACCOUNT_LENGTH
};

typedef struct {
  char text[KEY_LENGTH];
} Key;

static Key KeyOf(PetscInt k, const char part[])
{
  Key key;

  (void)snprintf(key.text, sizeof(key.text), "invariant %d %s", (int)k, part);
  return key;
}

/* A file holds the weights of a quadratic invariant. A pointwise one is stated again, with its own. */
static PetscErrorCode SaveStatement(Relax relax, PetscInt k, PetscViewer viewer)
{
  const Quantity  *quantity = &QuantitiesOf(relax)[k];
  const Functional eta      = relax->functional[k];

  PetscFunctionBegin;
  PetscCall(RecordsWriteString(viewer, KeyOf(k, "name").text, quantity->name));
  PetscCall(RecordsWriteString(viewer, KeyOf(k, "kind").text, quantity->kind));
  PetscCall(RecordsWriteBool(viewer, KeyOf(k, "dissipated").text, quantity->dissipated));
  PetscCall(RecordsWriteBool(viewer, KeyOf(k, "follows").text, quantity->follows));
  PetscCall(RecordsWriteReals(viewer, KeyOf(k, "component weights").text, eta->weights.ncomponents, eta->weights.component));
  if (quantity->follows || strcmp(quantity->kind, TSRELAXENTROPYQUADRATIC) != 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(InvariantsSetUp(relax, k, relax->run.ts->vec_sol));
  if (eta->weights.given) PetscCall(RecordsWriteVec(viewer, KeyOf(k, "weights").text, eta->weights.given));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SaveAccount(const Invariants *inv, PetscInt k, PetscViewer viewer)
{
  const Account  *account                 = &inv->ledger.account[k];
  const PetscReal numbers[ACCOUNT_LENGTH] = {account->known ? 1 : 0, account->target.sum,    account->target.error,          account->value,
                                             account->tolerance,     inv->quantity[k].worst, inv->quantity[k].drifts ? 1 : 0};

  return RecordsWriteReals(viewer, KeyOf(k, "account").text, ACCOUNT_LENGTH, numbers);
}

PetscErrorCode InvariantsSave(TS ts, PetscViewer viewer)
{
  const Invariants *inv;
  Relax             relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  inv = InvariantsOf(relax);
  if (!inv) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(InvariantsResume(relax, ts->vec_sol));
  PetscCall(RecordsWriteInts(viewer, "invariants", 4, (PetscInt[]){relax->nfunctionals - 1, inv->steps, inv->missed, inv->inexact}));
  PetscCall(RecordsWriteReals(viewer, "longest correction", 1, &inv->longest));
  for (PetscInt k = 0; k < relax->nfunctionals; k++) {
    if (k) PetscCall(SaveStatement(relax, k, viewer));
    PetscCall(SaveAccount(inv, k, viewer));
  }
  if (!inv->ledger.anchored) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(RecordsWriteVec(viewer, "anchor", inv->anchor));
  PetscCall(RecordsWriteReals(viewer, "anchor distance", 2, (PetscReal[]){inv->ledger.distance, inv->ledger.tolerance}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Keep(Records records, const char key[], Vec *stored)
{
  PetscFunctionBegin;
  PetscCall(VecDestroy(stored));
  if (RecordsHave(records, key)) PetscCall(RecordsGetStoredVec(records, key, stored));
  PetscCall(PetscObjectReference((PetscObject)*stored));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Appends the file's invariant k. Only a registered name is looked up: a data file does not get to load a library. */
static PetscErrorCode Restore(Relax relax, Records records, PetscInt k, const char name[], const char kind[])
{
  const PetscInt last = relax->nfunctionals, n = PetscMax(RecordsLength(records, KeyOf(k, "component weights").text), 0);
  char           lost[3 * INVARIANT_NAME_LENGTH];
  PetscBool      istype, follows;
  PetscReal     *weights;
  Functional     eta;
  PetscErrorCode ierr;

  PetscFunctionBegin;
  PetscCall(RecordsGetBool(records, KeyOf(k, "follows").text, &follows));
  PetscCall(InvariantIsType(kind, &istype));
  PetscCall(PetscSNPrintf(lost, sizeof(lost), "%s, as the invariant %s", kind, name));
  PetscCall(InvariantCreateOfType(relax, istype ? kind : TSRELAXENTROPYQUADRATIC, &eta));
  if (!istype) PetscCall(FunctionalSetMissing(eta, lost));
  PetscCall(InvariantPut(relax, last, eta, follows));
  PetscCall(PetscStrncpy(QuantitiesOf(relax)[last].kind, kind, INVARIANT_NAME_LENGTH));
  PetscCall(Keep(records, KeyOf(k, "weights").text, &QuantitiesOf(relax)[last].storedweights));
  PetscCall(PetscMalloc1(n, &weights));
  ierr = RecordsGetReals(records, KeyOf(k, "component weights").text, n, weights);
  if (!ierr) ierr = InvariantSetComponentWeights(relax, last, n, weights);
  PetscCall(PetscFree(weights));
  PetscCall(ierr);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Moves an invariant down to place k, and those between up. */
static void MoveDown(Relax relax, PetscInt from, PetscInt k)
{
  Quantity        *quantity = QuantitiesOf(relax);
  const Quantity   moved    = quantity[from];
  const Functional eta      = relax->functional[from];

  for (PetscInt i = from; i > k; i--) {
    quantity[i]          = quantity[i - 1];
    relax->functional[i] = relax->functional[i - 1];
  }
  quantity[k]          = moved;
  relax->functional[k] = eta;
}

/* Place k goes to the first invariant of its kind that the application has added already, and otherwise to the file's. */
static PetscErrorCode LoadStatement(Relax relax, Records records, PetscInt k)
{
  const char *name, *kind;
  PetscInt    from = k;
  Quantity   *quantity;

  PetscFunctionBegin;
  PetscCall(RecordsGetString(records, KeyOf(k, "name").text, &name));
  PetscCall(RecordsGetString(records, KeyOf(k, "kind").text, &kind));
  PetscCall(InvariantCheckName(relax->run.ts, name));
  while (from < relax->nfunctionals && strcmp(QuantitiesOf(relax)[from].kind, kind) != 0) from++;
  if (from == relax->nfunctionals) PetscCall(Restore(relax, records, k, name, kind));
  MoveDown(relax, from, k);
  quantity = &QuantitiesOf(relax)[k];
  for (PetscInt i = k + 1; i < relax->nfunctionals; i++) /* the two trade names, which keeps all of them distinct */
    if (!strcmp(QuantitiesOf(relax)[i].name, name)) PetscCall(PetscStrncpy(QuantitiesOf(relax)[i].name, quantity->name, INVARIANT_NAME_LENGTH));
  PetscCall(PetscStrncpy(quantity->name, name, sizeof(quantity->name)));
  PetscCall(RecordsGetBool(records, KeyOf(k, "dissipated").text, &quantity->dissipated));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LoadAccount(Invariants *inv, Records records, PetscInt k)
{
  PetscReal numbers[ACCOUNT_LENGTH];

  PetscFunctionBegin;
  PetscCall(RecordsGetReals(records, KeyOf(k, "account").text, ACCOUNT_LENGTH, numbers));
  inv->loaded.account[k]  = (Account){.known     = (PetscBool)(numbers[ACCOUNT_KNOWN] != 0),
                                      .target    = {numbers[ACCOUNT_TARGET], numbers[ACCOUNT_TARGET_ERROR]},
                                      .value     = numbers[ACCOUNT_VALUE],
                                      .tolerance = numbers[ACCOUNT_TOLERANCE]};
  inv->quantity[k].worst  = numbers[ACCOUNT_WORST];
  inv->quantity[k].drifts = (PetscBool)(numbers[ACCOUNT_DRIFTS] != 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode InvariantsLoad(TS ts, Records records)
{
  PetscInt    counts[4];
  PetscReal   distance[2] = {0, 0};
  Relax       relax;
  Invariants *inv;

  PetscFunctionBegin;
  if (!RecordsHave(records, "invariants")) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(HostGetRelax(ts, &relax));
  PetscCall(RecordsGetInts(records, "invariants", 4, counts));
  PetscCheck(counts[0] > 0 && counts[0] < RELAX_MAX_FUNCTIONALS, PetscObjectComm((PetscObject)ts), PETSC_ERR_FILE_UNEXPECTED,
             "The saved TS has %" PetscInt_FMT " invariants, where there can be 1 to %d. The file is damaged, or from a later release", counts[0],
             RELAX_MAX_FUNCTIONALS - 1);
  for (PetscInt k = 1; k <= counts[0]; k++) PetscCall(LoadStatement(relax, records, k));
  inv          = InvariantsOf(relax);
  inv->steps   = counts[1];
  inv->missed  = counts[2];
  inv->inexact = counts[3];
  PetscCall(RecordsGetReals(records, "longest correction", 1, &inv->longest));
  PetscCall(Keep(records, "anchor", &inv->storedanchor));
  if (inv->storedanchor) PetscCall(RecordsGetReals(records, "anchor distance", 2, distance));
  inv->loaded = (Ledger){.distance = distance[0], .tolerance = distance[1]};
  for (PetscInt k = 0; k <= counts[0]; k++) PetscCall(LoadAccount(inv, records, k));
  inv->resuming = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}
