/* -ts_relax_mode none is the base method bit for bit, also while it is monitored. ranks: 1 */
#include "rotors.h"

static PetscErrorCode Indicator(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, TSRelaxIndicator value[], PETSC_UNUSED void *ctx)
{
  PetscScalar sum;

  PetscFunctionBeginUser;
  PetscCall(VecSum(U, &sum));
  value[0] = PetscRealPart(sum);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Compare(const Method *method, const char options[], PetscBool event)
{
  Rotors    run[2]    = {{.damping = 0.1}, {.damping = 0.1}};
  PetscInt  direction = 0;
  PetscBool terminate = PETSC_FALSE;
  PetscReal gap;

  PetscFunctionBeginUser;
  for (Variant variant = RELAXED; variant <= PLAIN; variant++) {
    PetscCall(RotorsCreate(&run[variant], method, variant, "-ts_relax_mode none -ts_relax_monitor ascii:/dev/null %s", options));
    if (event) PetscCall(TSSetEventHandler(run[variant].ts, 1, &direction, &terminate, Indicator, NULL, NULL));
    PetscCall(TSSolve(run[variant].ts, NULL));
  }
  PetscCall(Distance(run[RELAXED].U, run[PLAIN].U, &gap));
  PetscCall(Check(THAT(gap == 0) && THAT(run[RELAXED].steps == run[PLAIN].steps) && THAT(run[RELAXED].evaluations == run[PLAIN].evaluations) &&
                    THAT(!memcmp(run[RELAXED].time, run[PLAIN].time, sizeof(PetscReal) * (size_t)(run[PLAIN].steps + 1))),
                  "%s %s%s: the same %" PetscInt_FMT " steps", method->name, options, event ? ", with an event" : "", run[PLAIN].steps));
  for (int i = 0; i < 2; i++) PetscCall(RotorsDestroy(&run[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  Method euler = *FindMethod("rrk 4");

  PetscCall(TestBegin(&argc, &argv));
  FOR_METHODS(method) {
    if (!method->plain) continue;
    PetscCall(Compare(method, "-ts_exact_final_time stepover -ts_max_time 1.03", PETSC_FALSE));
    if (method->reference) continue;
    PetscCall(Compare(method, "-ts_max_time 1.03", PETSC_FALSE));
    PetscCall(Compare(method, "-ts_time_span 0,0.25,0.57,1", PETSC_FALSE));
    PetscCall(Compare(method, method->features & METHOD_ADAPTIVE ? "-ts_adapt_type basic -ts_dt 0.5" : "", PETSC_TRUE));
  }
  euler.name    = "rrk 1fe";
  euler.options = "-ts_rk_type 1fe";
  PetscCall(Compare(&euler, "", PETSC_FALSE));
  PetscCall(TestEnd());
  return 0;
}
