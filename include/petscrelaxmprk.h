/* The relaxed multirate methods. petscrelax.h includes this file. */
#ifndef PETSCRELAXMPRK_H
#define PETSCRELAXMPRK_H

#include <petscrelax.h>

#endif
