/* A tableau that the application chose in code survives -ts_type rrk and its like, and PETSc's own changes of type stay as they were. ranks: 1 */
#include "check.h"

static const struct {
  const char *plain, *relaxed, *tableau;
  PetscErrorCode (*set)(TS, const char *), (*get)(TS, const char **);
} Cases[] = {{TSRK, TSRRK, TSRK5DP, TSRKSetType, TSRKGetType},
             {TSARKIMEX, TSRARKIMEX, TSARKIMEXL2, TSARKIMEXSetType, TSARKIMEXGetType},
             {TSMPRK, TSRMPRK, TSMPRKP3, TSMPRKSetType, TSMPRKGetType}};

int main(int argc, char **argv)
{
  const char *tableau;
  PetscBool   implicit;
  TS          ts;

  PetscCall(TestBegin(&argc, &argv));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Cases); i++) {
    const char *const routes[][3] = {{Cases[i].plain, Cases[i].relaxed, NULL},
                                     {Cases[i].relaxed, Cases[i].plain, NULL},
                                     {Cases[i].plain, TSRELAX, NULL},
                                     {Cases[i].plain, TSEULER, Cases[i].plain}};

    for (int k = 0; k < 4; k++) {
      PetscCall(TSCreate(PETSC_COMM_WORLD, &ts));
      PetscCall(TSSetType(ts, routes[k][0]));
      PetscCall(Cases[i].set(ts, Cases[i].tableau));
      if (i == 1) PetscCall(TSARKIMEXSetFullyImplicit(ts, PETSC_TRUE));
      PetscCall(SetOptions("-ts_type %s -ts_relax_base_type %s", routes[k][1], Cases[i].plain));
      PetscCall(TSSetFromOptions(ts));
      if (routes[k][2]) PetscCall(TSSetType(ts, routes[k][2]));
      PetscCall(Cases[i].get(ts, &tableau));
      PetscCall(Check(!strcmp(tableau, Cases[i].tableau) == !routes[k][2], "%s %s, then %s%s: %s", routes[k][0], Cases[i].tableau, routes[k][1],
                      routes[k][2] ? " and back" : "", tableau));
      if (i == 1) {
        PetscCall(TSARKIMEXGetFullyImplicit(ts, &implicit));
        PetscCall(Check(implicit == !routes[k][2], "and so for being fully implicit"));
      }
      PetscCall(TSDestroy(&ts));
    }
  }
  PetscCall(TSCreate(PETSC_COMM_WORLD, &ts));
  PetscCall(TSSetType(ts, TSRK));
  PetscCall(TSRKSetType(ts, TSRK5DP));
  PetscCall(SetOptions("-ts_type rrk -ts_rk_type 4"));
  PetscCall(TSSetFromOptions(ts));
  PetscCall(TSRKGetType(ts, &tableau));
  PetscCall(Check(!strcmp(tableau, TSRK4), "the command line still wins"));
  PetscCall(TSDestroy(&ts));
  PetscCall(TestEnd());
  return 0;
}
