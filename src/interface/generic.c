/* The settings of TSRELAX: the base type and its order. */
#include "methods/generic/generic.h"
#include "interface/choices.h"
#include "interface/options.h"
#include "petsc/basesettings.h"
#include "petsc/warnings.h"

#define DEFAULT_BASE TSCN

/* How the base type in the settings came about */
typedef struct {
  PetscBool set;       /* by the user */
  PetscBool defaulted; /* for want of a former type that can be relaxed */
  TSType    former;    /* that type, or NULL if there was none */
} Origin;

static const Attachment Originated = {"TSRelaxBaseOrigin", sizeof(Origin), NULL, NULL};

static PetscErrorCode GetSettings(TS ts, GenericSettings **settings)
{
  PetscFunctionBegin;
  PetscCall(TSRelaxInitializePackage());
  PetscCall(GenericGetSettings(ts, settings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the type is TSRELAX or one of its short forms */
static PetscErrorCode IsGeneric(TS ts, PetscBool *generic)
{
  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)ts, TSRELAX, generic));
  if (TypesShortFormBase(ts)) *generic = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GenericCheckBase(TS ts, TSType type)
{
  const GenericBase *base = GenericFindBase(type);
  PetscErrorCode (*create)(TS);

  PetscFunctionBegin;
  PetscCheck(!base || !base->refusal, PetscObjectComm((PetscObject)ts), PETSC_ERR_SUP,
             "The type %s cannot be relaxed: %s. Choose another -ts_relax_base_type, such as cn, rosw or bdf", type, base->refusal);
  PetscCall(PetscFunctionListFind(TSList, type, &create));
  PetscCheck(create, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_UNKNOWN_TYPE, "Unknown base type %s. -help lists the types under -ts_type", type);
  PetscCheck(create != TSCreate_Relaxed, PetscObjectComm((PetscObject)ts), PETSC_ERR_SUP,
             "The type %s cannot be relaxed: it is a relaxed type already, which -ts_type chooses. Its base type is %s", type, type + 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GenericChooseBase(TS ts, TSType *type)
{
  const GenericBase *base;
  GenericSettings   *settings;
  Origin            *origin;

  PetscFunctionBegin;
  PetscCall(GetSettings(ts, &settings));
  PetscCall(AttachmentGet(ts, &Originated, &origin));
  *type = settings->type;
  if (origin->set) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(BaseGetFormerType(ts, &origin->former));
  base              = origin->former ? GenericFindBase(origin->former) : NULL;
  origin->defaulted = (PetscBool)(!origin->former || (base && (base->refusal || base->order == 1)));
  PetscCall(PetscStrncpy(settings->type, origin->defaulted ? DEFAULT_BASE : origin->former, sizeof(settings->type)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GenericAnnounceBase(TS ts)
{
  MPI_Comm           comm = PetscObjectComm((PetscObject)ts);
  const GenericBase *base;
  Origin            *origin;
  PetscBool          active;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)ts, TSRELAX, &active));
  PetscCall(AttachmentFind(ts, &Originated, &origin));
  if (!active || !origin || origin->set || !origin->defaulted) PetscFunctionReturn(PETSC_SUCCESS);
  base = origin->former ? GenericFindBase(origin->former) : NULL;
  if (base)
    PetscCall(WarnOnce(comm, origin->former,
                       "relax takes the base type " DEFAULT_BASE ", as the application's type %s cannot be relaxed: %s. See -ts_relax_base_type",
                       origin->former, base->refusal ? base->refusal : "it is first order"));
  else
    PetscCall(
      WarnOnce(comm, TSRELAX, "relax takes the base type " DEFAULT_BASE ", as the application has chosen none of PETSc's types. See -ts_relax_base_type"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetBaseType - Chooses the method that `TSRELAX` relaxes

  Collective

  Input Parameters:
+ ts   - the time stepper
- type - a type of order 2 or more, such as `TSCN`, `TSROSW` or `TSBDF`

  Options Database Key:
. -ts_relax_base_type <type> - the method that relax relaxes; by default the application's own, or else cn

  Level: beginner

  Notes:
  Without this setting `TSRELAX` takes the type that the TS had before. If that cannot be relaxed it takes `TSCN`, and says so.

  An r before the name of a type, as in rssp or rbdf, is short for `TSRELAX` over it. Such a type keeps its base, whatever is set here.

  The base's own functions, such as `TSRosWSetType()`, work once both this and `TSSetType()` have been called.

.seealso: `TSRELAX`, `TSRelaxGetBaseType()`, `TSRelaxSetBaseOrder()`
@*/
PetscErrorCode TSRelaxSetBaseType(TS ts, TSType type)
{
  GenericSettings *settings;
  Origin          *origin;
  PetscBool        active;

  PetscFunctionBegin;
  PetscCall(GetSettings(ts, &settings));
  PetscCheck(type, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_NULL, "The base type is NULL");
  PetscCall(OptionsFindName(TSList, type, &type));
  PetscCall(GenericCheckBase(ts, type));
  PetscCall(AttachmentGet(ts, &Originated, &origin));
  origin->set = PETSC_TRUE;
  if (!strcmp(type, settings->type)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscStrncpy(settings->type, type, sizeof(settings->type)));
  PetscCall(PetscObjectTypeCompare((PetscObject)ts, TSRELAX, &active));
  if (!active) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(BaseKeepTypeName(ts));
  PetscCall(BaseRecreate(ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetBaseType - Gets the method that `TSRELAX` relaxes

  Not Collective

  Input Parameter:
. ts - the time stepper

  Output Parameter:
. type - the base type

  Level: intermediate

.seealso: `TSRELAX`, `TSRelaxSetBaseType()`
@*/
PetscErrorCode TSRelaxGetBaseType(TS ts, TSType *type)
{
  Base            *base;
  GenericSettings *settings;

  PetscFunctionBegin;
  PetscAssertPointer(type, 2);
  PetscCall(GetSettings(ts, &settings));
  PetscCall(BaseGet(ts, &base));
  *type = TypesShortFormBase(ts) ? base->name : settings->type; /* both outlast a change of type */
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetBaseOrder - Tells `TSRELAX` the order of a base that is not one of PETSc's own

  Logically Collective

  Input Parameters:
+ ts    - the time stepper
- order - the order, or `PETSC_DECIDE`

  Options Database Key:
. -ts_relax_base_order <order> - the order of a base type that is not PETSc's own

  Level: advanced

  Note:
  The order sets the number of points in the quadrature estimate. Where it is known, this setting is not used.

.seealso: `TSRELAX`, `TSRelaxGetBaseOrder()`, `TSRelaxSetBaseType()`
@*/
PetscErrorCode TSRelaxSetBaseOrder(TS ts, PetscInt order)
{
  GenericSettings *settings;

  PetscFunctionBegin;
  PetscCall(GetSettings(ts, &settings));
  PetscValidLogicalCollectiveInt(ts, order, 2);
  PetscCheck(order > 0 || order == PETSC_DECIDE, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE,
             "The base order must be positive, or PETSC_DECIDE, not %" PetscInt_FMT, order);
  settings->order = order;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetBaseOrder - Gets what `TSRelaxSetBaseOrder()` set

  Not Collective

  Input Parameter:
. ts - the time stepper

  Output Parameter:
. order - the order, or `PETSC_DECIDE`

  Level: advanced

.seealso: `TSRELAX`, `TSRelaxSetBaseOrder()`
@*/
PetscErrorCode TSRelaxGetBaseOrder(TS ts, PetscInt *order)
{
  GenericSettings *settings;

  PetscFunctionBegin;
  PetscAssertPointer(order, 2);
  PetscCall(GetSettings(ts, &settings));
  *order = settings->order;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetFromOptions(TS ts, TSRelaxOptionItems PetscOptionsObject)
{
  GenericSettings *settings;
  char             type[BASE_NAME_LENGTH];
  PetscInt         order;
  PetscBool        active, given;

  PetscFunctionBegin;
  PetscCall(IsGeneric(ts, &active));
  if (!active) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(GetSettings(ts, &settings));
  PetscOptionsHeadBegin(PetscOptionsObject, "Options of relaxation around any type");
  if (!TypesShortFormBase(ts)) {
    PetscCall(OptionsRequireValue(ts, "-ts_relax_base_type"));
    PetscCall(
      PetscOptionsFList("-ts_relax_base_type", "The method that takes the steps", "TSRelaxSetBaseType", TSList, settings->type, type, sizeof(type), &given));
    if (given) PetscCall(TSRelaxSetBaseType(ts, type));
  }
  PetscCall(PetscOptionsInt("-ts_relax_base_order", "Its order, where that is not known", "TSRelaxSetBaseOrder", settings->order, &order, &given));
  if (given) PetscCall(TSRelaxSetBaseOrder(ts, order));
  PetscOptionsHeadEnd();
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View(TS ts, PetscViewer viewer)
{
  GenericSettings *settings;
  Relax            relax;
  PetscInt         order;
  PetscBool        active;

  PetscFunctionBegin;
  PetscCall(IsGeneric(ts, &active));
  if (!active) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(GetSettings(ts, &settings));
  PetscCall(HostGetRelax(ts, &relax));
  order = relax->run.scheme.order ? relax->run.scheme.order : settings->order;
  PetscCall(PetscViewerASCIIPrintf(viewer, "  base type: %s\n", relax->run.base->name));
  if (order > 0) PetscCall(PetscViewerASCIIPrintf(viewer, "  base order: %" PetscInt_FMT "\n", order));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Save(TS ts, PetscViewer viewer)
{
  GenericSettings *settings;

  PetscFunctionBegin;
  PetscCall(GetSettings(ts, &settings));
  PetscCall(RecordsWriteString(viewer, "base type", settings->type));
  PetscCall(RecordsWriteInts(viewer, "base order", 1, &settings->order));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Load(TS ts, Records records)
{
  const char *type;
  PetscInt    order;
  PetscBool   active;

  PetscFunctionBegin;
  PetscCall(RecordsGetString(records, "base type", &type));
  PetscCall(RecordsGetInts(records, "base order", 1, &order));
  PetscCall(PetscObjectTypeCompare((PetscObject)ts, TSRELAX, &active));
  if (active || strcmp(type, DEFAULT_BASE) != 0) PetscCall(TSRelaxSetBaseType(ts, type)); /* under another type the default was nobody's choice */
  PetscCall(TSRelaxSetBaseOrder(ts, order));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const Settings SettingsGeneric = {.setfromoptions = SetFromOptions, .view = View, .save = Save, .load = Load};
