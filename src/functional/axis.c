/* The cell around a place reaches from the place before it to the one after. A place without a coordinate lies midway between its neighbours. */
#include "functional/axis.h"

#define UNKNOWN           PETSC_MIN_REAL
#define COORDINATE_ERRORS 256 /* Coordinates are equal if they differ by fewer rounding errors of the largest. */
#define SEAM_RATIO        4   /* A period is believed if the gap across the seam is within this factor of the gaps beside it. */

PetscErrorCode AxisCreate(PetscInt cells, PetscBool periodic, PetscReal period, Axis *axis)
{
  const PetscInt places = 2 * cells + 1;

  PetscFunctionBegin;
  *axis = (Axis){.last = places - 1, .periodic = periodic, .period = period};
  PetscCall(PetscMalloc3(places, &axis->x, places, &axis->negated, places, &axis->size));
  for (PetscInt k = 0; k < places; k++) axis->x[k] = axis->negated[k] = UNKNOWN;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AxisDestroy(Axis *axis)
{
  return PetscFree3(axis->x, axis->negated, axis->size);
}

void AxisGive(Axis *axis, PetscInt place, PetscReal x)
{
  if (PetscIsInfOrNanReal(x)) return;
  axis->x[place]       = PetscMax(axis->x[place], x);
  axis->negated[place] = PetscMax(axis->negated[place], -x);
}

/* The places that were given */
typedef struct {
  PetscInt  first, last, stride;
  PetscReal tolerance;
} Given;

static Given FindGiven(const Axis *axis)
{
  const PetscBool nodes = (PetscBool)(axis->x[0] != UNKNOWN), centres = (PetscBool)(axis->last > 0 && axis->x[1] != UNKNOWN);
  Given           given = {.first = nodes ? 0 : 1, .stride = nodes && centres ? 1 : 2};

  given.last = nodes && !axis->periodic ? axis->last : centres ? axis->last - 1 : axis->last - 2;
  for (PetscInt k = given.first; k <= given.last; k += given.stride) given.tolerance = PetscMax(given.tolerance, PetscAbsReal(axis->x[k]));
  given.tolerance *= COORDINATE_ERRORS * PETSC_MACHINE_EPSILON;
  return given;
}

static const char *Inspect(const Axis *axis, const Given *given)
{
  const PetscReal *x    = axis->x;
  const PetscReal  sign = x[given->last] > x[given->first] ? 1 : -1;

  for (PetscInt k = given->first; k <= given->last; k += given->stride) {
    if (x[k] == UNKNOWN) return "a coordinate is not finite";
    if (x[k] + axis->negated[k] > given->tolerance)
      return "the grid is curvilinear, or its global and local coordinates differ (call DMSetCoordinates() after changing them)";
  }
  for (PetscInt k = given->first; k < given->last; k += given->stride)
    if (sign * (x[k + given->stride] - x[k]) <= 0) return "the coordinates along a grid line do not rise or fall steadily";
  return NULL;
}

/* Whether every second given place lies midway between its neighbours, from the place start on */
static PetscBool AreMidway(const Axis *axis, const Given *given, PetscInt start)
{
  const PetscInt s = given->stride;

  for (PetscInt k = start; k + s <= given->last; k += 2 * s)
    if (PetscAbsReal(axis->x[k - s] - 2 * axis->x[k] + axis->x[k + s]) > given->tolerance) return PETSC_FALSE;
  return PETSC_TRUE;
}

/* The coordinates leave out the gap across the seam. A uniform grid tells it, and so do centres that halve their cells. Returns 0 if nothing does. */
static PetscReal FindPeriod(const Axis *axis, const Given *given)
{
  const PetscInt   s = given->stride;
  const PetscReal *x = axis->x, span = x[given->last] - x[given->first];
  const PetscReal  before = x[given->last] - x[given->last - s], after = x[given->first + s] - x[given->first];
  const PetscReal  period = span > 0 ? axis->period : -axis->period, gap = period - span;

  if (AreMidway(axis, given, given->first + s) && (s == 1 || AreMidway(axis, given, given->first + 2 * s))) return span + before;
  return PetscMax(gap / before, gap / after) >= 1 / (PetscReal)SEAM_RATIO && PetscMin(gap / before, gap / after) <= SEAM_RATIO ? period : 0;
}

static void FillUnknown(Axis *axis, const Given *given, PetscReal period)
{
  PetscReal     *x    = axis->x;
  const PetscInt last = axis->last;

  if (given->first == 0 && axis->periodic) x[last] = x[0] + period;
  for (PetscInt k = given->first + 1; given->stride == 2 && k < last; k += 2) x[k] = (x[k - 1] + x[k + 1]) / 2;
  if (given->first == 0) return;
  x[0]    = axis->periodic ? (x[1] + x[last - 1] - period) / 2 : 2 * x[1] - x[2];
  x[last] = axis->periodic ? x[0] + period : 2 * x[last - 1] - x[last - 2];
}

static const char *FindSizes(Axis *axis)
{
  const Given      given = FindGiven(axis);
  const PetscInt   last  = axis->last;
  const PetscReal *x     = axis->x;
  const char      *why;
  PetscReal        period = 0;

  /* A direction with a single point has no extent. */
  for (PetscInt k = 0; k <= last; k++) axis->size[k] = 1;
  if (last == 0 || (last == 2 && given.last <= given.first)) return NULL;
  why = Inspect(axis, &given);
  if (why) return why;
  if (axis->periodic) period = FindPeriod(axis, &given);
  if (axis->periodic && period == 0) return "the grid is periodic and not uniform, and DMSetPeriodicity() has not given a period that fits its coordinates";
  FillUnknown(axis, &given, period);
  for (PetscInt k = 0; k <= last; k++) axis->size[k] = PetscAbsReal(x[PetscMin(k + 1, last)] - x[PetscMax(k - 1, 0)]);
  if (axis->periodic) axis->size[0] += axis->size[last];
  return NULL;
}

PetscErrorCode AxisMeasure(MPI_Comm comm, Axis *axis, const char **why)
{
  PetscMPIInt places;
  const char *reason;

  PetscFunctionBegin;
  PetscCall(PetscMPIIntCast(axis->last + 1, &places));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, axis->x, places, MPIU_REAL, MPIU_MAX, comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, axis->negated, places, MPIU_REAL, MPIU_MAX, comm));
  reason = FindSizes(axis);
  if (reason) *why = reason;
  PetscFunctionReturn(PETSC_SUCCESS);
}
