#include "tableaux.h"

#define R(p, q) ((PetscReal)(p) / (q))

PetscErrorCode MimeticRegisterTableaux(void)
{
  static PetscBool registered;
  const PetscReal  heun[3][3] = {{0}, {R(1, 3)}, {0, R(2, 3)}}, heunb[] = {R(1, 4), 0, R(3, 4)};
  const PetscReal  verner[8][8] = {{0},
                                   {R(1, 6)},
                                   {R(4, 75), R(16, 75)},
                                   {R(5, 6), R(-8, 3), R(5, 2)},
                                   {R(-165, 64), R(55, 6), R(-425, 64), R(85, 96)},
                                   {R(12, 5), -8, R(4015, 612), R(-11, 36), R(88, 255)},
                                   {R(-8263, 15000), R(124, 75), R(-643, 680), R(-81, 250), R(2484, 10625), 0},
                                   {R(3501, 1720), R(-300, 43), R(297275, 52632), R(-319, 2322), R(24068, 84065), 0, R(3850, 26703)}};
  const PetscReal  sixth[]      = {R(3, 40), 0, R(875, 2244), R(23, 72), R(264, 1955), 0, R(125, 11592), R(43, 616)};
  const PetscReal  fifth[]      = {R(13, 160), 0, R(2375, 5984), R(5, 16), R(12, 85), R(3, 44), 0, 0};

  PetscFunctionBeginUser;
  if (registered) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSRKRegister(MIMETIC_HEUN3, 3, 3, (const PetscReal *)heun, heunb, NULL, NULL, 0, NULL));
  PetscCall(TSRKRegister(MIMETIC_VERNER6, 6, 8, (const PetscReal *)verner, sixth, NULL, fifth, 0, NULL));
  registered = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}
