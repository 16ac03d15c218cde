/* BaseCall() in src/petsc/base.h lends the TS its base's name, as some of PETSc's types tell themselves apart by it.
   BaseRecreate() blanks the name, to make TSSetType() act. ranks: 1 */
#include "rotors.h"

static PetscErrorCode CheckName(TS ts, const char when[])
{
  TSType type;

  PetscFunctionBeginUser;
  PetscCall(TSGetType(ts, &type));
  PetscCall(Check(!strcmp(type, TSRELAX), "the type is %s %s", type, when));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscInt Calls;

static PetscErrorCode Initial(PETSC_UNUSED TS ts, PETSC_UNUSED Vec U)
{
  Calls++;
  return PETSC_SUCCESS;
}

static PetscErrorCode ExactError(TS ts, Vec U, PETSC_UNUSED Vec E)
{
  return Initial(ts, U);
}

/* A base that notes the name under which its constructor is called, and then fails. */
static int Misnamed;

static PetscErrorCode TSCreate_Named(TS ts)
{
  PetscBool own;

  PetscFunctionBeginUser;
  PetscCall(PetscObjectTypeCompare((PetscObject)ts, "named", &own));
  Misnamed += !own;
  SETERRQ(PETSC_COMM_WORLD, PETSC_ERR_USER, "The constructor gives up");
}

static PetscErrorCode CheckBase(void)
{
  Rotors rotors = {0};
  TS     ts;

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&rotors, FindMethod("relax cn"), RELAXED, "-ts_max_steps 2"));
  PetscCall(TSSolve(rotors.ts, NULL));
  PetscCall(CheckName(rotors.ts, "after a solve"));
  PetscCall(RotorsDestroy(&rotors));

  PetscCall(TSRegister("named", TSCreate_Named));
  PetscCall(TSCreate(PETSC_COMM_WORLD, &ts));
  PetscCall(TSSetType(ts, TSRELAX));
  CheckError(TSRelaxSetBaseType(ts, "named"), "The constructor gives up", "an error in the base's code");
  PetscCall(Check(!Misnamed, "the base's code sees its own name"));
  PetscCall(CheckName(ts, "after that error"));
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckRecreation(void)
{
  Rotors    rotors = {0}, direct = {0};
  PetscReal gap;

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&direct, FindMethod("relax bdf"), RELAXED, "-ts_max_steps 5"));
  PetscCall(TSSolve(direct.ts, NULL));
  PetscCall(RotorsCreate(&rotors, FindMethod("relax cn"), RELAXED, "-ts_max_steps 5"));
  PetscCall(TSSetComputeInitialCondition(rotors.ts, Initial));
  PetscCall(TSSetComputeExactError(rotors.ts, ExactError));
  PetscCall(TSRelaxSetBaseType(rotors.ts, TSBDF));
  PetscCall(CheckName(rotors.ts, "after a change of base"));
  PetscCall(TSComputeInitialCondition(rotors.ts, rotors.U));
  PetscCall(TSComputeExactError(rotors.ts, rotors.U, direct.U));
  PetscCall(Check(Calls == 2, "the two callbacks that TSSetType() forgets are kept"));
  PetscCall(TSSolve(rotors.ts, NULL));
  PetscCall(Distance(rotors.U, direct.U, &gap));
  PetscCall(CheckBelow(gap, 0, "the run is that of the new base"));
  PetscCall(RotorsDestroy(&rotors));
  PetscCall(RotorsDestroy(&direct));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  PetscCall(CheckBase());
  PetscCall(CheckRecreation());
  PetscCall(TestEnd());
  return 0;
}
