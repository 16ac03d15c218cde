/* The methods of TSRLMM, with their numbers of steps and their orders. */
#pragma once

#include "solve.h"

typedef struct {
  const char *name;
  PetscInt    k, order;
} Multistep;

/* Ends with a name of NULL. */
static const Multistep Multisteps[] = {
  {"adams2", 2, 2},     {"adams3", 3, 3},     {"adams4", 4, 4}, {"nystrom2", 2, 2}, {"nystrom3", 3, 3}, {"nystrom4", 4, 4}, {"nystrom2as", 2, 2},
  {"nystrom3as", 3, 3}, {"nystrom4as", 4, 4}, {"ebdf2", 2, 2},  {"ebdf3", 3, 3},    {"ebdf4", 4, 4},    {"ebdf2as", 2, 2},  {"ebdf3as", 3, 3},
  {"ebdf4as", 4, 4},    {"edc22", 3, 3},      {"edc23", 4, 4},  {"edc33", 4, 4},    {"ssp32", 3, 2},    {"ssp43", 4, 3},    {"ssp32as", 3, 2},
  {"ssp43as", 4, 3},    {"bdf2", 2, 2},       {"bdf3", 3, 3},   {"bdf4", 4, 4},     {NULL, 0, 0}};

static inline PetscBool IsNystrom(const Multistep *method)
{
  return (PetscBool)(method->name[0] == 'n');
}

static inline PetscBool IsBDF(const Multistep *method)
{
  return (PetscBool)(method->name[0] == 'b');
}
