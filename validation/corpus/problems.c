/* requires: real */
#include "problems.h"

#define SLOPE(name) static void name(PETSC_UNUSED PetscReal t, const PetscReal u[], PetscReal f[])
#define ENTROPY(name) \
  static PetscErrorCode name(PETSC_UNUSED PetscInt first, PETSC_UNUSED PetscInt n, PETSC_UNUSED PetscInt nc, const PetscScalar u[], PetscReal eta[], \
                             PetscScalar g[], PETSC_UNUSED void *ctx)
#define GRID     16
#define LEFT(i)  u[((i) + GRID - 1) % GRID]
#define RIGHT(i) u[((i) + 1) % GRID]
/* With the given values beyond the ends */
#define LAPLACE(i, left, right) (((i) ? u[(i)-1] : (left)) - 2 * u[i] + ((i) < GRID - 1 ? u[(i) + 1] : (right)))

/* clang-format off */
SLOPE(Rotation)       { f[0] = -u[1]; f[1] = u[0]; }
SLOPE(Twist)          { const PetscReal s = u[0] * u[0] + u[1] * u[1]; f[0] = -u[1] / s; f[1] = u[0] / s; }
SLOPE(Chirp)          { f[0] = -(1 + t / 5) * u[1]; f[1] = (1 + t / 5) * u[0]; }
SLOPE(RigidBody)      { f[0] = 1.2 * u[1] * u[2]; f[1] = -0.8 * u[2] * u[0]; f[2] = -0.4 * u[0] * u[1]; }
SLOPE(Pendulum)       { f[0] = u[1]; f[1] = -sin(u[0]); }
SLOPE(Kepler)         { const PetscReal r3 = pow(hypot(u[0], u[1]), 3); f[0] = u[2]; f[1] = u[3]; f[2] = -u[0] / r3; f[3] = -u[1] / r3; }
SLOPE(Predator)       { f[0] = u[0] * (1 - u[1]); f[1] = u[1] * (u[0] - 1); }
SLOPE(Duffing)        { f[0] = u[1]; f[1] = -u[0] - u[0] * u[0] * u[0]; }
SLOPE(DoubleWell)     { f[0] = u[1]; f[1] = u[0] - u[0] * u[0] * u[0]; }
SLOPE(HenonHeiles)    { f[0] = u[2]; f[1] = u[3]; f[2] = -u[0] - 2 * u[0] * u[1]; f[3] = -u[1] - u[0] * u[0] + u[1] * u[1]; }
SLOPE(TwoRotors)      { f[0] = -u[1]; f[1] = u[0]; f[2] = -1e-7 * u[3]; f[3] = 1e-7 * u[2]; }
SLOPE(Advection)      { for (int i = 0; i < GRID; i++) f[i] = LEFT(i) - RIGHT(i); }
SLOPE(Burgers)        { for (int i = 0; i < GRID; i++) f[i] = (LEFT(i) - RIGHT(i)) * (LEFT(i) + u[i] + RIGHT(i)) / 3; }

SLOPE(Decay)          { f[0] = -u[0]; }
SLOPE(Exponential)    { f[0] = -exp(u[0]); }
SLOPE(Cooling)        { f[0] = -(u[0] - 300) / 2; }
SLOPE(Spiral)         { f[0] = -u[1] - 0.1 * u[0]; f[1] = u[0] - 0.1 * u[1]; }
SLOPE(Friction)       { f[0] = u[1]; f[1] = -u[0] - 0.2 * u[1]; }
SLOPE(Overdamped)     { f[0] = u[1]; f[1] = -u[0] - 4 * u[1]; }
SLOPE(DampedPendulum) { f[0] = u[1]; f[1] = -sin(u[0]) - 0.1 * u[1]; }
SLOPE(DampedWell)     { DoubleWell(t, u, f); f[1] -= 0.15 * u[1]; }
SLOPE(TwoDecays)      { f[0] = -0.1 * u[0]; f[1] = -8 * u[1]; }
SLOPE(Heat)           { for (int i = 0; i < GRID; i++) f[i] = LAPLACE(i, 0, 0); }
SLOPE(Viscous)        { Burgers(t, u, f); for (int i = 0; i < GRID; i++) f[i] += 0.1 * (LEFT(i) - 2 * u[i] + RIGHT(i)); }
SLOPE(Upwind)         { for (int i = 0; i < GRID; i++) f[i] = LEFT(i) - u[i]; }

SLOPE(Breathing)      { f[0] = u[0] * cos(t); }
SLOPE(Tracking)       { f[0] = -4 * (u[0] - 3 - sin(t)) + cos(t); }
SLOPE(Brusselator)    { f[0] = 1 + u[0] * u[0] * u[1] - 4 * u[0]; f[1] = 3 * u[0] - u[0] * u[0] * u[1]; }
SLOPE(Neuron)         { f[0] = u[0] - u[0] * u[0] * u[0] / 3 - u[1] + 0.5; f[1] = 0.08 * (u[0] + 0.7 - 0.8 * u[1]); }
SLOPE(Rod)            { for (int i = 0; i < GRID; i++) f[i] = LAPLACE(i, 300 + 10 * sin(t), u[GRID - 1]); }
SLOPE(Spring)         { f[0] = u[1]; f[1] = -4096 * u[0]; }
SLOPE(VanDerPol)      { f[0] = u[1]; f[1] = (1 - u[0] * u[0]) * u[1] - u[0]; }
SLOPE(Lorenz)         { f[0] = 10 * (u[1] - u[0]); f[1] = u[0] * (28 - u[2]) - u[1]; f[2] = u[0] * u[1] - 8 * u[2] / 3; }
SLOPE(Logistic)       { f[0] = u[0] * (1 - u[0]); }
SLOPE(Epidemic)       { f[0] = -3e-4 * u[0] * u[1]; f[1] = 3e-4 * u[0] * u[1] - 0.1 * u[1]; f[2] = 0.1 * u[1]; }
SLOPE(Driven)         { f[0] = u[1]; f[1] = -u[0] - 0.1 * u[1] + cos(1.3 * t); }
SLOPE(Nudged)         { f[0] = u[1]; f[1] = -u[0] + 1e-3 * cos(2 * t); }
SLOPE(Projectile)     { const PetscReal drag = 0.01 * hypot(u[2], u[3]); f[0] = u[2]; f[1] = u[3]; f[2] = -drag * u[2]; f[3] = -9.81 - drag * u[3]; }
SLOPE(OffCentre)      { f[0] = -u[1] - 0.05 * (u[0] - 100); f[1] = u[0] - 100; }
SLOPE(Growth)         { for (int i = 0; i < GRID; i++) f[i] = LAPLACE(i, 0, 0) + 0.3 * u[i]; }
SLOPE(Inflow)         { for (int i = 0; i < GRID; i++) f[i] = (i ? u[i - 1] : pow(sin(t), 4)) - u[i]; }
SLOPE(Fisher)         { for (int i = 0; i < GRID; i++) f[i] = LAPLACE(i, u[0], u[GRID - 1]) + u[i] * (1 - u[i]); }

SLOPE(StiffTracking)  { f[0] = -1000 * (u[0] - 3 - sin(t)) + cos(t); }
SLOPE(StiffHeat)      { for (int i = 0; i < GRID; i++) f[i] = 30 * LAPLACE(i, 0, 0); }
SLOPE(Exchange)       { const PetscReal flow = 500 * (u[0] - 2 * u[1]); f[0] = 1 + sin(t) - flow; f[1] = flow - u[1] * u[1]; }
SLOPE(StiffVanDerPol) { f[0] = u[1]; f[1] = 100 * ((1 - u[0] * u[0]) * u[1] - u[0]); }

ENTROPY(PendulumEnergy) { eta[0] = u[1] * u[1] / 2 - cos(u[0]); g[0] = sin(u[0]); g[1] = u[1]; return PETSC_SUCCESS; }
ENTROPY(PredatorEnergy) { eta[0] = u[0] - log(u[0]) + u[1] - log(u[1]); g[0] = 1 - 1 / u[0]; g[1] = 1 - 1 / u[1]; return PETSC_SUCCESS; }
ENTROPY(DuffingEnergy)  { eta[0] = (u[1] * u[1] + u[0] * u[0]) / 2 + pow(u[0], 4) / 4; g[0] = u[0] + pow(u[0], 3); g[1] = u[1]; return PETSC_SUCCESS; }
ENTROPY(WellEnergy)     { eta[0] = (u[1] * u[1] - u[0] * u[0]) / 2 + pow(u[0], 4) / 4 + 1; g[0] = pow(u[0], 3) - u[0]; g[1] = u[1]; return PETSC_SUCCESS; }
ENTROPY(Exp)            { eta[0] = g[0] = exp(u[0]); return PETSC_SUCCESS; }
ENTROPY(SpringEnergy)   { eta[0] = 2048 * u[0] * u[0] + u[1] * u[1] / 2; g[0] = 4096 * u[0]; g[1] = u[1]; return PETSC_SUCCESS; }
/* clang-format on */

ENTROPY(KeplerEnergy)
{
  const PetscReal r = hypot(u[0], u[1]);

  eta[0] = (u[2] * u[2] + u[3] * u[3]) / 2 - 1 / r;
  for (int i = 0; i < 2; i++) {
    g[i]     = u[i] / (r * r * r);
    g[2 + i] = u[2 + i];
  }
  return PETSC_SUCCESS;
}

ENTROPY(HenonHeilesEnergy)
{
  eta[0] = (u[0] * u[0] + u[1] * u[1] + u[2] * u[2] + u[3] * u[3]) / 2 + u[0] * u[0] * u[1] - u[1] * u[1] * u[1] / 3;
  g[0]   = u[0] + 2 * u[0] * u[1];
  g[1]   = u[1] + u[0] * u[0] - u[1] * u[1];
  g[2]   = u[2];
  g[3]   = u[3];
  return PETSC_SUCCESS;
}

static PetscReal Wave(PetscInt i)
{
  return 0.5 + 0.3 * sin(2 * PETSC_PI * i / GRID);
}

static PetscReal Ripple(PetscInt i)
{
  return 1e4 + 1e-2 * sin(2 * PETSC_PI * i / GRID);
}

static PetscReal Box(PetscInt i)
{
  return i >= 4 && i < 9;
}

static PetscReal Rough(PetscInt i)
{
  return 0.2 + sin(7.0 * i * i);
}

static PetscReal Warm(PETSC_UNUSED PetscInt i)
{
  return 300;
}

static PetscReal Zero(PETSC_UNUSED PetscInt i)
{
  return 0;
}

#define ODE(title, group, verdict, size, f, end, step, ...) \
  .name = title, .kind = group, .law = CORPUS_##verdict, .n = size, .slope = f, .T = end, .h = step, .start = {__VA_ARGS__}
#define PDE(title, group, verdict, f, end, step, u0) ODE(title, group, verdict, GRID, f, end, step, 0), .profile = u0

const CorpusProblem Corpus[] = {
  {ODE("rotation", "conservative", CONSERVED, 2, Rotation, 20, 0.1, 1, 0)},
  {ODE("twist", "conservative", CONSERVED, 2, Twist, 20, 0.1, 1, 0)},
  {ODE("chirp", "conservative", CONSERVED, 2, Chirp, 10, 0.05, 1, 0)},
  {ODE("rigid body", "conservative", CONSERVED, 3, RigidBody, 20, 0.1, 0, 1, 1)},
  {ODE("pendulum", "conservative", CONSERVED, 2, Pendulum, 20, 0.1, 1, 0), .entropy = PendulumEnergy},
  {ODE("Kepler", "conservative", CONSERVED, 4, Kepler, 12, 0.025, 0.7, 0, 0, 1.3), .entropy = KeplerEnergy},
  {ODE("predator and prey", "conservative", CONSERVED, 2, Predator, 20, 0.1, 1, 2), .entropy = PredatorEnergy},
  {ODE("Duffing", "conservative", CONSERVED, 2, Duffing, 15, 0.05, 1, 0), .entropy = DuffingEnergy},
  {ODE("double well", "conservative", CONSERVED, 2, DoubleWell, 20, 0.05, 1.7, 0), .entropy = WellEnergy},
  {ODE("Henon-Heiles", "conservative", CONSERVED, 4, HenonHeiles, 20, 0.1, 0, 0.1, 0.3, 0.1), .entropy = HenonHeilesEnergy},
  {PDE("advection", "conservative", CONSERVED, Advection, 10, 0.1, Box)},
  {PDE("Burgers", "conservative", CONSERVED, Burgers, 4, 0.05, Wave)},
  {ODE("spring with its energy", "badly scaled", CONSERVED, 2, Spring, 0.5, 0.002, 0.2, 0), .entropy = SpringEnergy},
  {ODE("rotors of two sizes", "badly scaled", CONSERVED, 4, TwoRotors, 10, 0.1, 1, 0, 3e4, 4e4)},
  {PDE("ripple on a background", "badly scaled", CONSERVED, Advection, 20, 0.4, Ripple)},

  {ODE("decay", "damped", DISSIPATED, 1, Decay, 5, 0.1, 1)},
  {ODE("spiral", "damped", DISSIPATED, 2, Spiral, 20, 0.1, 1, 0)},
  {ODE("friction", "damped", DISSIPATED, 2, Friction, 20, 0.1, 1, 0)},
  {ODE("overdamped", "damped", DISSIPATED, 2, Overdamped, 8, 0.05, 1, 2)},
  {ODE("overdamped release", "damped", DISSIPATED, 2, Overdamped, 8, 0.05, 1, 0)},
  {ODE("exponential", "damped", DISSIPATED, 1, Exponential, 5, 0.1, 0.5), .entropy = Exp},
  {ODE("damped pendulum", "damped", DISSIPATED, 2, DampedPendulum, 20, 0.1, 2.5, 0), .entropy = PendulumEnergy},
  {ODE("damped double well", "damped", DISSIPATED, 2, DampedWell, 20, 0.05, 1.8, 0), .entropy = WellEnergy},
  {ODE("two decays", "damped", DISSIPATED, 2, TwoDecays, 5, 0.025, 1, 1)},
  {PDE("heat from a box", "damped", DISSIPATED, Heat, 8, 0.1, Box)},
  {PDE("heat from rough data", "damped", DISSIPATED, Heat, 8, 0.1, Rough)},
  {PDE("viscous Burgers", "damped", DISSIPATED, Viscous, 8, 0.1, Wave)},
  {PDE("upwind", "damped", DISSIPATED, Upwind, 10, 0.2, Box)},
  {ODE("cooling", "badly scaled", DISSIPATED, 1, Cooling, 8, 0.2, 350)},

  {ODE("breathing", "forced", NO_LAW, 1, Breathing, 20, 0.1, 1)},
  {ODE("tracking", "forced", NO_LAW, 1, Tracking, 10, 0.05, 3)},
  {ODE("Brusselator", "forced", NO_LAW, 2, Brusselator, 15, 0.025, 1.5, 3)},
  {ODE("neuron", "forced", NO_LAW, 2, Neuron, 50, 0.1, -1, 1)},
  {ODE("van der Pol", "forced", NO_LAW, 2, VanDerPol, 15, 0.05, 2, 0)},
  {ODE("Lorenz", "forced", NO_LAW, 3, Lorenz, 1.5, 0.005, 1, 1, 20)},
  {ODE("logistic", "forced", NO_LAW, 1, Logistic, 8, 0.1, 0.05)},
  {ODE("nudged oscillator", "forced", NO_LAW, 2, Nudged, 20, 0.1, 1, 0)},
  {ODE("Kepler without its energy", "forced", NO_LAW, 4, Kepler, 12, 0.025, 0.7, 0, 0, 1.3)},
  {ODE("predator without its energy", "forced", NO_LAW, 2, Predator, 20, 0.1, 1, 2)},
  {PDE("growth from rough data", "forced", NO_LAW, Growth, 8, 0.1, Rough)},
  {PDE("Fisher", "forced", NO_LAW, Fisher, 5, 0.1, Box)},
  {PDE("rod", "badly scaled", NO_LAW, Rod, 8, 0.1, Warm)},
  {ODE("spring", "badly scaled", NO_LAW, 2, Spring, 1, 0.002, 0.2, 0)},
  {ODE("epidemic", "badly scaled", NO_LAW, 3, Epidemic, 100, 0.5, 999, 1, 0)},
  {ODE("projectile", "badly scaled", NO_LAW, 4, Projectile, 6, 0.1, 0, 1000, 40, 30)},
  {ODE("off centre", "badly scaled", NO_LAW, 2, OffCentre, 20, 0.1, 101, 0)},
  {ODE("driven oscillator", "from rest", NO_LAW, 2, Driven, 20, 0.1, 0, 0)},
  {PDE("inflow", "from rest", NO_LAW, Inflow, 10, 0.1, Zero)},

  {ODE("stiff tracking", "stiff", NO_LAW, 1, StiffTracking, 5, 0.05, 3), .stiff = PETSC_TRUE},
  {ODE("stiff exchange", "stiff", NO_LAW, 2, Exchange, 5, 0.05, 2, 1), .stiff = PETSC_TRUE},
  {ODE("stiff van der Pol", "stiff", NO_LAW, 2, StiffVanDerPol, 0.6, 0.02, 2, -0.6654), .stiff = PETSC_TRUE},
  {PDE("stiff heat", "stiff", DISSIPATED, StiffHeat, 2, 0.04, Box), .stiff = PETSC_TRUE},
  {.name = NULL},
};
