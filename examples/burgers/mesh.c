/* The uniform and graded meshes, and how ranks share them. */
#include "burgers.h"

PetscErrorCode BurgersMeshSetFromOptions(MPI_Comm comm, BurgersMesh *mesh)
{
  const char *const kinds[]                  = {"uniform", "graded"};
  PetscInt          share[BURGERS_MAX_BANDS] = {8, 4, 8, 10, 20, 48}, bands = BURGERS_MAX_BANDS, graded = 0, total = 0;
  PetscBool         shared = PETSC_FALSE, counted = PETSC_FALSE;
  PetscReal         length = 0;

  PetscFunctionBeginUser;
  mesh->elements = 100;
  PetscOptionsBegin(comm, NULL, "Burgers example: the mesh", NULL);
  PetscCall(PetscOptionsEList("-mesh", "Equal elements, or ones that halve towards x = 0", NULL, kinds, 2, kinds[graded], &graded, NULL));
  PetscCall(
    PetscOptionsInt("-elements", "Number of elements; a graded mesh has 196, and keeps its proportions", NULL, mesh->elements, &mesh->elements, &counted));
  PetscCall(PetscOptionsIntArray("-bands", "Elements of each size in one half of a graded mesh, from the coarsest", NULL, share, &bands, &shared));
  PetscOptionsEnd();
  PetscCheck(graded || !shared, comm, PETSC_ERR_ARG_INCOMP, "-bands describes a graded mesh. Add -mesh graded");
  mesh->bands = !graded ? 1 : shared ? bands : 6;
  PetscCheck(mesh->bands > 0, comm, PETSC_ERR_ARG_WRONG, "-bands needs a list of numbers, such as 8,4,8");
  for (PetscInt s = 0; s < mesh->bands; s++) {
    PetscCheck(share[s] > 0, comm, PETSC_ERR_ARG_OUTOFRANGE, "Each of -bands must be positive, not %" PetscInt_FMT, share[s]);
    total += 2 * share[s];
  }
  if (graded && !counted) mesh->elements = total;

  mesh->count[0] = mesh->elements;
  for (PetscInt s = 1; s < mesh->bands; s++) {
    mesh->count[s] = 2 * PetscMax(1, (PetscInt)((PetscInt64)share[s] * mesh->elements / total));
    mesh->count[0] -= mesh->count[s];
  }
  PetscCheck(mesh->count[0] >= 3, comm, PETSC_ERR_ARG_OUTOFRANGE, "The mesh needs 3 elements or more of its largest size. Raise -elements from %" PetscInt_FMT,
             mesh->elements);
  for (PetscInt s = 0; s < mesh->bands; s++) length += (PetscReal)mesh->count[s] / (1 << s);
  mesh->coarsest = 2 / length;
  mesh->finest   = mesh->coarsest / (1 << (mesh->bands - 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscInt BurgersMeshLocate(const BurgersMesh *mesh, PetscInt e, PetscReal *left, PetscReal *size)
{
  PetscInt band = 0;

  *left = -1;
  *size = mesh->coarsest;
  for (PetscInt run = 0; run < 2 * mesh->bands; run++) { /* inwards, and out again */
    const PetscBool inwards = (PetscBool)(run < mesh->bands);
    PetscInt        n;

    band  = inwards ? run : 2 * mesh->bands - 1 - run;
    n     = (mesh->count[band] + (inwards ? 1 : 0)) / 2;
    *size = mesh->coarsest / (1 << band);
    *left += PetscMin(e, n) * *size;
    if (e < n) break;
    e -= n;
  }
  return band;
}

/* A multirate method visits an element of half the size twice as often, and so too the two buffer elements beside it. */
static PetscInt64 Work(const BurgersMesh *mesh, PetscBool multirate, PetscInt e)
{
  PetscInt level = 0;

  for (PetscInt near = e - 2; multirate && near <= e + 2; near++) {
    PetscReal      left, size;
    const PetscInt band = BurgersMeshLocate(mesh, (near + mesh->elements) % mesh->elements, &left, &size);

    level = PetscMax(level, band);
  }
  return (PetscInt64)1 << level;
}

PetscErrorCode BurgersMeshCreateDM(MPI_Comm comm, const BurgersMesh *mesh, PetscBool multirate, DM *dm)
{
  /* Within an element all nodes are coupled, and between elements only those on the faces. */
  const PetscInt inside[] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1}, across[] = {0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0};
  PetscInt64     total = 0, done = 0;
  PetscInt      *owned, fewest   = mesh->elements;
  PetscMPIInt    size;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(comm, &size));
  PetscCheck(mesh->elements >= size, comm, PETSC_ERR_ARG_OUTOFRANGE,
             "A DMDA needs an element on each rank. Use at most %" PetscInt_FMT " ranks, or raise -elements", mesh->elements);
  PetscCall(PetscCalloc1(size, &owned));
  for (PetscInt e = 0; e < mesh->elements; e++) total += Work(mesh, multirate, e);
  for (PetscInt e = 0, rank = 0; e < mesh->elements; e++) {
    owned[rank]++;
    done += Work(mesh, multirate, e);
    if (done * size >= total * (rank + 1) || mesh->elements - e == size - rank) rank++;
  }
  for (PetscMPIInt rank = 0; rank < size; rank++) fewest = PetscMin(fewest, owned[rank]);
  PetscCall(DMDACreate1d(comm, DM_BOUNDARY_PERIODIC, mesh->elements, BURGERS_NODES, 1, owned, dm));
  PetscCall(PetscFree(owned));
  PetscCall(DMSetUp(*dm));
  /* Given fills, DMCreateMatrix() overruns its arrays on a rank with a single point. */
  if (fewest > 1) PetscCall(DMDASetBlockFills(*dm, inside, across));
  PetscFunctionReturn(PETSC_SUCCESS);
}
