/* Lists the directions, takes the sums, and reads the functionals' values and slopes from them. */
#include "correct/survey.h"

enum {
  COLUMN_END,
  COLUMN_STEP
};

static void AddDirection(Survey *survey, Column column, PetscReal scale)
{
  survey->span.column[survey->span.n++] = column;
  survey->scale[survey->n++]            = scale;
}

static void ListColumns(Survey *survey, const Candidate *candidate)
{
  const Stages *stages = &candidate->stages;
  const Column  step   = {1, {candidate->U}, {candidate->old}};
  Span         *span   = &survey->span;

  span->space              = survey->eta[0]->space;
  span->column[COLUMN_END] = (Column){.plus = {candidate->U}};
  span->n = survey->first = COLUMN_STEP;
  survey->n               = 0;
  AddDirection(survey, step, 1);
  if (survey->orthogonal) {
    survey->first = span->n;
    survey->n     = 0;
    return;
  }
  for (PetscInt i = survey->firststage + 1; i < stages->s && survey->n < SURVEY_MAX_DIRECTIONS - 1; i++) {
    Column column = {.n = stages->nparts};

    for (PetscInt k = 0; k < stages->nparts; k++) {
      column.plus[k]  = stages->F[k][i];
      column.minus[k] = stages->F[k][survey->firststage];
    }
    AddDirection(survey, column, candidate->h);
  }
  if (survey->anchor) AddDirection(survey, (Column){1, {candidate->old}, {survey->anchor}}, 1);
}

static PetscBool HasClosedForm(const Survey *survey, PetscInt room)
{
  PetscInt sums = SPAN_PACKED(survey->span.n) + SPAN_PACKED(survey->m);

  for (PetscInt k = 0; k < survey->m; k++) {
    if (!FunctionalIsFusedQuadratic(survey->eta[k])) return PETSC_FALSE;
    if (survey->eta[k]->weights.w) sums += SPAN_PACKED(survey->span.n);
  }
  return (PetscBool)(!survey->orthogonal && sums <= room);
}

static PetscErrorCode BeginClosed(Survey *survey, Reduction *reduction)
{
  const PetscInt count   = SPAN_PACKED(survey->span.n);
  Metrics       *metrics = &survey->metrics;

  PetscFunctionBegin;
  metrics->n = survey->m;
  for (PetscInt k = 0; k < survey->m; k++) {
    metrics->w[k] = survey->eta[k]->weights.w;
    PetscCall(WeightsQueueVerdict(&survey->eta[k]->weights, reduction));
  }
  PetscCall(SpanProducts(&survey->span, 0, survey->gram, metrics));
  PetscCall(ReductionAdd(reduction, REDUCE_SUM, count, survey->gram));
  PetscCall(ReductionAdd(reduction, REDUCE_SUM, SPAN_PACKED(survey->m), metrics->cross));
  for (PetscInt k = 0; k < survey->m; k++)
    if (metrics->w[k]) PetscCall(ReductionAdd(reduction, REDUCE_SUM, count, metrics->gram[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscInt GradientColumn(const Survey *survey, PetscInt k)
{
  return survey->first + survey->n + k;
}

static PetscErrorCode QueueValue(Functional eta, Vec X, Reduction *reduction, Sample *sample)
{
  *sample = (Sample){.value = 0};
  return eta->ops->value && !eta->ops->quadratic ? eta->ops->value(eta, X, reduction, &sample->value)
                                                 : FunctionalSample(eta, &(Segment){X, X, 0}, 1, reduction, sample);
}

static PetscReal ReadValue(Functional eta, const Sample *sample)
{
  return eta->ops->quadratic ? sample->uu / 2 : sample->value;
}

/* Queues the values at X, and puts the gradients there in their columns. */
static PetscErrorCode Evaluate(Survey *survey, Vec X, Reduction *reduction)
{
  PetscFunctionBegin;
  for (PetscInt k = 0; k < survey->m; k++) {
    PetscCall(QueueValue(survey->eta[k], X, reduction, &survey->sample[1][k]));
    PetscCall(FunctionalGradient(survey->eta[k], X, survey->span.column[GradientColumn(survey, k)].plus[0]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode QueueProducts(Survey *survey, PetscInt first, Reduction *reduction)
{
  PetscFunctionBegin;
  PetscCall(SpanProducts(&survey->span, first, survey->gram, NULL));
  PetscCall(ReductionAdd(reduction, REDUCE_SUM, SPAN_PACKED(survey->span.n) - SPAN_PACKED(first), survey->gram + SPAN_PACKED(first)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives a work vector to each trial state, to each gradient, and to each column that has to be stored. */
static PetscErrorCode AssignWork(Survey *survey, Vec like)
{
  Span          *span   = &survey->span;
  const PetscInt stored = span->space->host ? 0 : span->n - COLUMN_STEP, added = (survey->orthogonal ? 2 : 1) * survey->m;
  Vec           *work;

  PetscFunctionBegin;
  PetscCall(SpaceGetWork(span->space, like, 2 + stored + added, &work));
  for (int i = 0; i < 2; i++) survey->trial[i] = *work++;
  for (PetscInt j = 0; j < stored; j++) PetscCall(SpanStore(span, COLUMN_STEP + j, *work++));
  for (PetscInt k = 0; survey->orthogonal && k < survey->m; k++) AddDirection(survey, (Column){.plus = {*work++}}, 0);
  for (PetscInt k = 0; k < survey->m; k++) span->column[span->n++] = (Column){.plus = {*work++}};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode BeginEvaluated(Survey *survey, const Candidate *candidate, Reduction *reduction)
{
  const Span *span = &survey->span;

  PetscFunctionBegin;
  PetscCall(AssignWork(survey, candidate->U));
  PetscCall(Evaluate(survey, candidate->U, reduction));
  for (PetscInt k = 0; k < survey->m; k++) {
    const Vec G = span->column[GradientColumn(survey, k)].plus[0];

    PetscCall(QueueValue(survey->eta[k], candidate->old, reduction, &survey->sample[0][k]));
    PetscCall(VecPointwiseMult(survey->trial[0], G, candidate->U));
    PetscCall(SpaceAbsSum(span->space, survey->trial[0], &survey->size[k]));
    if (survey->orthogonal) PetscCall(VecCopy(G, span->column[survey->first + k].plus[0]));
  }
  PetscCall(ReductionAdd(reduction, REDUCE_SUM, survey->m, survey->size));
  PetscCall(QueueProducts(survey, 0, reduction));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SurveyBegin(Survey *survey, const Candidate *candidate, PetscInt spare, Reduction *reduction)
{
  PetscFunctionBegin;
  ListColumns(survey, candidate);
  survey->closed = HasClosedForm(survey, REDUCTION_CAPACITY - reduction->n - spare);
  PetscCall(survey->closed ? BeginClosed(survey, reduction) : BeginEvaluated(survey, candidate, reduction));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const PetscReal *GramOf(const Survey *survey, PetscInt k)
{
  return survey->metrics.w[k] ? survey->metrics.gram[k] : survey->gram;
}

/* eta_k(v + W c) = <v, v> / 2 + sum_j c_j (<v, W_j> + <v + W c, W_j>) / 2 */
static void ReadClosed(const Survey *survey, Station *station)
{
  for (PetscInt k = 0; k < survey->m; k++) {
    const PetscReal *gram   = GramOf(survey, k);
    PetscReal        change = 0;

    for (PetscInt j = 0; j < survey->n; j++) {
      const PetscReal atend = gram[SpanIndex(survey->first + j, COLUMN_END)];
      PetscReal       slope = atend;

      for (PetscInt i = 0; i < survey->n; i++)
        if (station->c[i] != 0) slope += station->c[i] * gram[SpanIndex(survey->first + j, survey->first + i)];
      station->slope[k][j] = slope;
      if (station->c[j] != 0) change += station->c[j] * (atend + slope);
    }
    station->value[k] = (gram[SpanIndex(COLUMN_END, COLUMN_END)] + change) / 2;
  }
  for (PetscInt i = 0; i < SPAN_PACKED(survey->m); i++) station->cross[i] = survey->metrics.cross[i];
}

static void ReadEvaluated(const Survey *survey, Station *station)
{
  for (PetscInt k = 0; k < survey->m; k++) {
    const PetscReal *row = survey->gram + SPAN_PACKED(GradientColumn(survey, k));

    station->value[k] = ReadValue(survey->eta[k], &survey->sample[1][k]);
    for (PetscInt j = 0; j < survey->n; j++) station->slope[k][j] = row[survey->first + j];
    for (PetscInt l = 0; l <= k; l++) station->cross[SpanIndex(k, l)] = row[GradientColumn(survey, l)];
  }
}

void SurveyFinish(Survey *survey)
{
  Station *end = &survey->end;

  for (PetscInt j = 0; j < survey->n; j++) end->c[j] = 0;
  end->state     = survey->span.column[COLUMN_END].plus[0];
  survey->length = PetscSqrtReal(survey->gram[SpanIndex(COLUMN_STEP, COLUMN_STEP)]);
  survey->norm   = PetscSqrtReal(survey->gram[SpanIndex(COLUMN_END, COLUMN_END)]);
  (survey->closed ? ReadClosed : ReadEvaluated)(survey, end);
  for (PetscInt k = 0; k < survey->m; k++)
    if (survey->closed) {
      const PetscReal *gram = GramOf(survey, k);

      survey->old[k]  = end->value[k] + (gram[SpanIndex(COLUMN_STEP, COLUMN_STEP)] / 2 - gram[SpanIndex(COLUMN_STEP, COLUMN_END)]);
      survey->size[k] = 3 * end->value[k]; /* the value, and eta'(v) v */
    } else {
      survey->old[k]  = ReadValue(survey->eta[k], &survey->sample[0][k]);
      survey->size[k] = PetscMax(survey->size[k] + PetscAbsReal(end->value[k]), survey->sample[1][k].size);
    }
}

PetscErrorCode SurveyVisit(Survey *survey, const Station *from, const PetscReal step[], Station *to)
{
  Reduction reduction;

  PetscFunctionBegin;
  for (PetscInt j = 0; j < survey->n; j++) to->c[j] = from->c[j] + step[j];
  to->state = NULL;
  if (survey->closed) {
    ReadClosed(survey, to);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  to->state = survey->trial[from->state == survey->trial[0]];
  PetscCall(SpanMove(&survey->span, survey->first, survey->n, step, from->state, to->state));
  ReductionBegin(&reduction, survey->span.space->comm);
  PetscCall(Evaluate(survey, to->state, &reduction));
  PetscCall(QueueProducts(survey, GradientColumn(survey, 0), &reduction));
  PetscCall(ReductionEnd(&reduction));
  ReadEvaluated(survey, to);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SurveyForm(const Survey *survey, const Candidate *candidate, PetscBool inplace, Station *station)
{
  Vec *work;

  PetscFunctionBegin;
  if (!station->state) {
    if (!inplace) PetscCall(SpaceGetWork(survey->span.space, candidate->U, 1, &work));
    station->state = inplace ? candidate->U : work[0];
    PetscCall(SpanMove(&survey->span, survey->first, survey->n, station->c, candidate->U, station->state));
  } else if (inplace && station->state != candidate->U) PetscCall(VecCopy(station->state, candidate->U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal SurveySquare(const Survey *survey, const PetscReal c[])
{
  PetscReal square = 0;

  for (PetscInt i = 0; i < survey->n; i++)
    for (PetscInt j = 0; j < survey->n; j++)
      if (c[i] != 0 && c[j] != 0) square += c[i] * c[j] * SurveyProduct(survey, i, j);
  return PetscMax(square, 0);
}

PetscReal SurveySpread(const Survey *survey, const PetscReal c[])
{
  PetscReal spread = 0;

  for (PetscInt j = 0; j < survey->n; j++)
    if (c[j] != 0) spread += PetscAbsReal(c[j]) * PetscSqrtReal(SurveyProduct(survey, j, j));
  return spread;
}
