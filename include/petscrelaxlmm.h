/* The relaxed multistep methods. petscrelax.h includes this file. */
#ifndef PETSCRELAXLMM_H
#define PETSCRELAXLMM_H

#include <petscrelax.h>

#endif
