/* The papers, in the order of their enum. */
#include "io/citations.h"

static const char *const Entries[] = {
  "@article{ranocha2020relaxation,\n"
  "  title   = {Relaxation {R}unge--{K}utta Methods: Fully Discrete Explicit Entropy-Stable Schemes for the Compressible {E}uler and {N}avier--{S}tokes Equations},\n"
  "  author  = {Ranocha, Hendrik and Sayyari, Mohammed and Dalcin, Lisandro and Parsani, Matteo and Ketcheson, David I.},\n"
  "  journal = {SIAM Journal on Scientific Computing},\n"
  "  volume  = {42},\n"
  "  number  = {2},\n"
  "  pages   = {A612--A638},\n"
  "  doi     = {10.1137/19M1263480},\n"
  "  year    = {2020}\n}\n"
  "@misc{renstrom2023relaxation,\n"
  "  title  = {Relaxation {R}unge--{K}utta Methods and Entropy Stability},\n"
  "  author = {Renstr{\\\"o}m, Thomas},\n"
  "  year   = {2023}\n}\n",

  "@misc{bleecke2023step,\n"
  "  title         = {Step size control for explicit relaxation {R}unge--{K}utta methods preserving invariants},\n"
  "  author        = {Bleecke, Sebastian and Ranocha, Hendrik},\n"
  "  eprint        = {2311.14050},\n"
  "  archivePrefix = {arXiv},\n"
  "  year          = {2023}\n}\n",

  "@article{kang2022entropy,\n"
  "  title   = {Entropy-Preserving and Entropy-Stable Relaxation {IMEX} and Multirate Time-Stepping Methods},\n"
  "  author  = {Kang, Shinhoo and Constantinescu, Emil M.},\n"
  "  journal = {Journal of Scientific Computing},\n"
  "  volume  = {93},\n"
  "  doi     = {10.1007/s10915-022-01982-w},\n"
  "  year    = {2022}\n}\n",

  "@article{constantinescu2022implicit,\n"
  "  title   = {Implicit Extensions of an Explicit Multirate {R}unge--{K}utta Scheme},\n"
  "  author  = {Constantinescu, Emil M.},\n"
  "  journal = {Applied Mathematics Letters},\n"
  "  volume  = {128},\n"
  "  pages   = {107871},\n"
  "  doi     = {10.1016/j.aml.2021.107871},\n"
  "  year    = {2022}\n}\n",

  "@article{ranocha2020general,\n"
  "  title   = {General Relaxation Methods for Initial-Value Problems with Application to Multistep Schemes},\n"
  "  author  = {Ranocha, Hendrik and L{\\'o}czi, Lajos and Ketcheson, David I.},\n"
  "  journal = {Numerische Mathematik},\n"
  "  volume  = {146},\n"
  "  number  = {4},\n"
  "  pages   = {875--906},\n"
  "  doi     = {10.1007/s00211-020-01158-4},\n"
  "  year    = {2020}\n}\n",

  "@misc{najafian2024quasi,\n"
  "  title         = {Quasi-Orthogonal {R}unge--{K}utta Projection Methods},\n"
  "  author        = {Najafian, M. R. and Vermeire, B. C.},\n"
  "  eprint        = {2409.18328},\n"
  "  archivePrefix = {arXiv},\n"
  "  year          = {2024}\n}\n",

  "@misc{ranocha2020fully,\n"
  "  title         = {Fully-Discrete Explicit Locally Entropy-Stable Schemes for the Compressible {E}uler and {N}avier--{S}tokes Equations},\n"
  "  author        = {Ranocha, Hendrik and Dalcin, Lisandro and Parsani, Matteo},\n"
  "  eprint        = {2003.08831},\n"
  "  archivePrefix = {arXiv},\n"
  "  year          = {2020}\n}\n"};

static PetscBool Cited[PETSC_STATIC_ARRAY_LENGTH(Entries)];

PetscErrorCode CitationsAdd(Paper paper)
{
  return PetscCitationsRegister(Entries[paper], &Cited[paper]);
}

/* PetscFinalize() empties PETSc's list. */
PetscErrorCode CitationsForget(void)
{
  return PetscMemzero(Cited, sizeof(Cited));
}
