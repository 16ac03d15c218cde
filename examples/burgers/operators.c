/* The discretisation in space, written with fluxes between pairs of nodes:

     R_i = -(2 / h) (sum_j S_ij F(q_i, q_j) + [i = 3] F_right - [i = 0] F_left) / w_i,   S = W D - (W D)^T.

   With the conservative flux as F this is the split form (D q^2 + q D q) / 3. As S is skew, rounding gives mass and entropy no steady drift. */
#include "burgers.h"

#define S01 (5 * (1 + BURGERS_SQRT5) / 12)
#define S02 (5 * (1 - BURGERS_SQRT5) / 12)
#define S03 ((PetscReal)1 / 6)
#define S12 (5 * BURGERS_SQRT5 / 6)

static const PetscReal S[BURGERS_NODES][BURGERS_NODES] = {{0, S01, S02, S03}, {-S01, 0, S12, S02}, {-S02, -S12, 0, S01}, {-S03, -S02, -S01, 0}};
static const PetscReal InverseWeight[BURGERS_NODES]    = {6, (PetscReal)6 / 5, (PetscReal)6 / 5, 6};

static inline PetscReal Speed(PetscScalar a, PetscScalar b)
{
  return PetscMax(PetscAbsScalar(a), PetscAbsScalar(b));
}

static inline PetscScalar ConservativeFlux(PetscScalar a, PetscScalar b)
{
  return (a * a + b * b + a * b) * ((PetscReal)1 / 6);
}

static inline PetscScalar FaceFlux(PetscBool dissipative, PetscScalar a, PetscScalar b)
{
  return dissipative ? (a * a + b * b) / 4 + Speed(a, b) * (a - b) / 2 : ConservativeFlux(a, b);
}

/* The central or the Lax-Friedrichs flux of u q. */
static inline PetscScalar LinearFlux(PetscBool central, PetscScalar ua, PetscScalar ub, PetscScalar a, PetscScalar b)
{
  return (ua * a + ub * b + (central ? 0 : Speed(ua, ub)) * (a - b)) / 2;
}

/* The formula above, from the fluxes of the pairs 01, 02, 03, 12, 13 and 23. */
static inline void Divergence(PetscReal scale, const PetscScalar pair[6], PetscScalar left, PetscScalar right, BurgersElement r)
{
  const PetscScalar f01 = S01 * pair[0], f02 = S02 * pair[1], f03 = S03 * pair[2], f12 = S12 * pair[3], f13 = S02 * pair[4], f23 = S01 * pair[5];

  r[0] = scale * InverseWeight[0] * (left - (f01 + f02 + f03));
  r[1] = scale * InverseWeight[1] * (f01 - (f12 + f13));
  r[2] = scale * InverseWeight[2] * ((f12 + f02) - f23);
  r[3] = scale * InverseWeight[3] * ((f23 + f13 + f03) - right);
}

/* R(q) on one element. Its neighbours' face values are q[-1] and q[4]. */
static inline void Nonlinear(PetscBool dissipative, PetscReal scale, const PetscScalar *q, BurgersElement r)
{
  const PetscScalar pair[] = {ConservativeFlux(q[0], q[1]), ConservativeFlux(q[0], q[2]), ConservativeFlux(q[0], q[3]),
                              ConservativeFlux(q[1], q[2]), ConservativeFlux(q[1], q[3]), ConservativeFlux(q[2], q[3])};

  Divergence(scale, pair, FaceFlux(dissipative, q[-1], q[0]), FaceFlux(dissipative, q[3], q[4]), r);
}

/* L q on one element: the same for the flux u q. */
static inline void Linear(PetscBool central, PetscReal scale, const PetscScalar *u, const PetscScalar *q, BurgersElement r)
{
  const PetscScalar v[]    = {u[0] * q[0] / 2, u[1] * q[1] / 2, u[2] * q[2] / 2, u[3] * q[3] / 2};
  const PetscScalar pair[] = {v[0] + v[1], v[0] + v[2], v[0] + v[3], v[1] + v[2], v[1] + v[3], v[2] + v[3]};

  Divergence(scale, pair, LinearFlux(central, u[-1], u[0], q[-1], q[0]), LinearFlux(central, u[3], u[4], q[3], q[4]), r);
}

/* R(q) on n elements in a row. Each flux has a loop of its own, so that the compiler can vectorise it. */
static void NonlinearRun(PetscBool dissipative, PetscInt n, const PetscReal *PETSC_RESTRICT scale, const PetscScalar *PETSC_RESTRICT q,
                         PetscScalar *PETSC_RESTRICT r)
{
  if (dissipative)
    for (PetscInt e = 0; e < n; e++) Nonlinear(PETSC_TRUE, scale[e], q + BURGERS_NODES * e, r + BURGERS_NODES * e);
  else
    for (PetscInt e = 0; e < n; e++) Nonlinear(PETSC_FALSE, scale[e], q + BURGERS_NODES * e, r + BURGERS_NODES * e);
}

/* r = base - L q on n elements in a row, where base may be r. */
static void SubtractLinearRun(PetscBool central, PetscInt n, const PetscReal *scale, const PetscScalar *u, const PetscScalar *q, const PetscScalar *base,
                              PetscScalar *r)
{
  for (PetscInt e = 0, k = 0; e < n; e++, k += BURGERS_NODES) {
    BurgersElement Lq;

    Linear(central, scale[e], u + k, q + k, Lq);
    for (PetscInt i = 0; i < BURGERS_NODES; i++) r[k + i] = base[k + i] - Lq[i];
  }
}

/* F = Qdot, or R(Q) if that is NULL, less L Q if split. Arrays with ghosts start one element early. */
static PetscErrorCode Evaluate(const Burgers *burgers, PetscBool split, Vec Q, Vec Qdot, Vec F)
{
  const PetscInt     n = burgers->end - burgers->begin;
  const PetscScalar *q, *u, *qdot = NULL;
  PetscScalar       *f;
  Vec                local;

  PetscFunctionBeginUser;
  PetscCall(DMGetLocalVector(burgers->dm, &local));
  PetscCall(DMGlobalToLocal(burgers->dm, Q, INSERT_VALUES, local));
  PetscCall(VecGetArrayRead(local, &q));
  PetscCall(VecGetArrayWrite(F, &f));
  if (Qdot) PetscCall(VecGetArrayRead(Qdot, &qdot));
  else NonlinearRun(burgers->dissipative, n, burgers->scale, q + BURGERS_NODES, f);
  if (split) {
    PetscCall(VecGetArrayRead(burgers->frozen, &u));
    SubtractLinearRun(burgers->central, n, burgers->scale, u + BURGERS_NODES, q + BURGERS_NODES, Qdot ? qdot : f, f);
    PetscCall(VecRestoreArrayRead(burgers->frozen, &u));
  }
  if (Qdot) PetscCall(VecRestoreArrayRead(Qdot, &qdot));
  PetscCall(VecRestoreArrayWrite(F, &f));
  PetscCall(VecRestoreArrayRead(local, &q));
  PetscCall(DMRestoreLocalVector(burgers->dm, &local));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BurgersRHSFunction(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec Q, Vec R, void *ctx)
{
  return Evaluate((Burgers *)ctx, PETSC_FALSE, Q, NULL, R);
}

/* R(q) on the elements of info alone: a multirate method asks for those that are due. */
PetscErrorCode BurgersRHSFunctionLocal(DMDALocalInfo *info, PETSC_UNUSED PetscReal t, void *q, void *r, void *ctx)
{
  const Burgers *burgers = (const Burgers *)ctx;
  const PetscInt first   = BURGERS_NODES * info->xs;

  NonlinearRun(burgers->dissipative, info->xm, burgers->scale + (info->xs - burgers->begin), (const PetscScalar *)q + first, (PetscScalar *)r + first);
  return PETSC_SUCCESS;
}

PetscErrorCode BurgersExplicitPart(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec Q, Vec R, void *ctx)
{
  return Evaluate((Burgers *)ctx, PETSC_TRUE, Q, NULL, R);
}

PetscErrorCode BurgersImplicitPart(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec Q, Vec Qdot, Vec F, void *ctx)
{
  return Evaluate((Burgers *)ctx, PETSC_TRUE, Q, Qdot, F);
}

/* Tadmor's entropy flux: the mean of q times the flux, less the mean of the potential q^3 / 6 */
static inline PetscReal EntropyFlux(PetscBool dissipative, PetscScalar a, PetscScalar b)
{
  return PetscRealPart((a + b) * FaceFlux(dissipative, a, b) / 2 - (a * a * a + b * b * b) * ((PetscReal)1 / 12));
}

/* outside holds the nodes before and after the n elements. */
static inline void InflowRun(PetscBool dissipative, PetscInt n, const PetscScalar *PETSC_RESTRICT q, const PetscScalar outside[2],
                             PetscReal *PETSC_RESTRICT inflow)
{
  inflow[0] = EntropyFlux(dissipative, outside[0], q[0]);
  for (PetscInt e = 1; e < n; e++) inflow[e] = EntropyFlux(dissipative, q[BURGERS_NODES * e - 1], q[BURGERS_NODES * e]);
  for (PetscInt e = 0; e < n - 1; e++) inflow[e] -= inflow[e + 1];
  inflow[n - 1] -= EntropyFlux(dissipative, q[BURGERS_NODES * n - 1], outside[1]);
}

/* The inflow needs two nodes from the neighbours. DMGlobalToLocal() would copy the whole state for them. */
static PetscErrorCode CreateHalo(Burgers *burgers)
{
  const PetscInt size    = BURGERS_NODES * burgers->mesh.elements,
                 nodes[] = {(BURGERS_NODES * burgers->begin + size - 1) % size, BURGERS_NODES * burgers->end % size};
  IS is;

  PetscFunctionBeginUser;
  PetscCall(ISCreateGeneral(PETSC_COMM_SELF, 2, nodes, PETSC_COPY_VALUES, &is));
  PetscCall(VecCreateSeq(PETSC_COMM_SELF, 2, &burgers->outside));
  PetscCall(VecScatterCreate(burgers->Q, is, burgers->outside, NULL, &burgers->halo));
  PetscCall(ISDestroy(&is));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BurgersInflow(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec Q, PetscReal inflow[], void *ctx)
{
  Burgers           *burgers = (Burgers *)ctx;
  const PetscScalar *q, *outside;

  PetscFunctionBeginUser;
  if (!burgers->halo) PetscCall(CreateHalo(burgers));
  PetscCall(VecScatterBegin(burgers->halo, Q, burgers->outside, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecScatterEnd(burgers->halo, Q, burgers->outside, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecGetArrayRead(Q, &q));
  PetscCall(VecGetArrayRead(burgers->outside, &outside));
  if (burgers->dissipative) InflowRun(PETSC_TRUE, burgers->end - burgers->begin, q, outside, inflow);
  else InflowRun(PETSC_FALSE, burgers->end - burgers->begin, q, outside, inflow);
  PetscCall(VecRestoreArrayRead(burgers->outside, &outside));
  PetscCall(VecRestoreArrayRead(Q, &q));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BurgersFreeze(TS ts)
{
  Burgers *burgers;
  Vec      Q;

  PetscFunctionBeginUser;
  PetscCall(TSGetApplicationContext(ts, &burgers));
  PetscCall(TSGetSolution(ts, &Q));
  PetscCall(DMGlobalToLocal(burgers->dm, Q, INSERT_VALUES, burgers->frozen));
  burgers->matrix = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef enum {
  CONSERVATIVE,
  DISSIPATIVE,
  CENTRAL, /* the fluxes of L, which depend on the frozen state alone */
  LAX_FRIEDRICHS
} Flux;

/* The derivatives of a flux by its left and its right argument, at the state (a, b). */
static inline void Differentiate(Flux flux, PetscScalar a, PetscScalar b, PetscScalar d[2])
{
  const PetscReal speed = flux == DISSIPATIVE || flux == LAX_FRIEDRICHS ? Speed(a, b) : 0;

  d[0] = flux == CONSERVATIVE ? (2 * a + b) / 6 : (a + speed) / 2;
  d[1] = flux == CONSERVATIVE ? (2 * b + a) / 6 : (b - speed) / 2;
  if (flux == DISSIPATIVE) { /* the speed varies too */
    const int faster = PetscAbsScalar(b) > PetscAbsScalar(a);

    d[faster] += PetscSignReal(PetscRealPart(faster ? b : a)) * (a - b) / 2;
  }
}

/* P = shift + sign dR/dq, for the operator with these fluxes, at a state with ghosts. */
static PetscErrorCode Assemble(const Burgers *burgers, Flux inner, Flux face, Vec state, PetscReal shift, PetscReal sign, Mat P)
{
  const PetscInt     size = BURGERS_NODES * burgers->mesh.elements;
  const PetscScalar *ghosted;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(state, &ghosted));
  for (PetscInt e = 0; e < burgers->end - burgers->begin; e++) {
    const PetscScalar *q     = ghosted + BURGERS_NODES * (e + 1);
    const PetscInt     first = BURGERS_NODES * (burgers->begin + e),
                   columns[] = {(first + size - 1) % size, first, first + 1, first + 2, first + 3, (first + 4) % size};

    for (PetscInt i = 0; i < BURGERS_NODES; i++) {
      const PetscInt from = i == 0 ? 0 : 1, to = i == 3 ? 6 : 5;
      PetscScalar    row[6] = {0}, d[2];

      for (PetscInt j = 0; j < BURGERS_NODES; j++) {
        Differentiate(inner, q[i], q[j], d);
        row[1 + i] -= S[i][j] * d[0];
        row[1 + j] -= S[i][j] * d[1];
      }
      if (i == 0) {
        Differentiate(face, q[-1], q[0], d);
        row[0] += d[0];
        row[1] += d[1];
      } else if (i == 3) {
        Differentiate(face, q[3], q[4], d);
        row[4] -= d[0];
        row[5] -= d[1];
      }
      for (PetscInt j = from; j < to; j++) row[j] *= sign * burgers->scale[e] * InverseWeight[i];
      row[1 + i] += shift;
      PetscCall(MatSetValues(P, 1, &columns[1 + i], to - from, columns + from, row + from, INSERT_VALUES));
    }
  }
  PetscCall(VecRestoreArrayRead(state, &ghosted));
  PetscCall(MatAssemblyBegin(P, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(P, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Under -snes_mf_operator, A learns its new base point by being assembled. */
static PetscErrorCode AssembleOperator(Mat A, Mat P)
{
  PetscFunctionBeginUser;
  if (A == P) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatAssemblyBegin(A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(A, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BurgersRHSJacobian(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec Q, Mat A, Mat P, void *ctx)
{
  const Burgers *burgers = (const Burgers *)ctx;
  Vec            local;

  PetscFunctionBeginUser;
  PetscCall(DMGetLocalVector(burgers->dm, &local));
  PetscCall(DMGlobalToLocal(burgers->dm, Q, INSERT_VALUES, local));
  PetscCall(Assemble(burgers, CONSERVATIVE, burgers->dissipative ? DISSIPATIVE : CONSERVATIVE, local, 0, 1, P));
  PetscCall(DMRestoreLocalVector(burgers->dm, &local));
  PetscCall(AssembleOperator(A, P));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The stages of a step mostly share their shift. A matrix that is left alone then keeps its preconditioner too. */
PetscErrorCode BurgersImplicitJacobian(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, PETSC_UNUSED Vec Q, PETSC_UNUSED Vec Qdot, PetscReal shift, Mat A, Mat P,
                                       void *ctx)
{
  Burgers      *burgers = (Burgers *)ctx;
  PetscObjectId id;

  PetscFunctionBeginUser;
  PetscCall(PetscObjectGetId((PetscObject)P, &id));
  if (id != burgers->matrix || shift != burgers->shift)
    PetscCall(Assemble(burgers, CENTRAL, burgers->central ? CENTRAL : LAX_FRIEDRICHS, burgers->frozen, shift, -1, P));
  burgers->matrix = id;
  burgers->shift  = shift;
  PetscCall(AssembleOperator(A, P));
  PetscFunctionReturn(PETSC_SUCCESS);
}
