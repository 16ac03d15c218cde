/* The settings and counters that -ts_view shows. */
#include "relax/relax.h"

static PetscErrorCode ViewEntropy(Entropy entropy, PetscViewer viewer)
{
  const PetscBool weighted = (PetscBool)(entropy->weights && entropy->kind != ENTROPY_CALLBACK);
  const char     *detail   = entropy->M ? ", with a matrix" : weighted ? ", with weights" : TSRelaxEntropyHasGradient(entropy) ? "" : ", without a gradient";

  PetscFunctionBegin;
  PetscCall(PetscViewerASCIIPrintf(viewer, "  entropy: %s%s\n", entropy->type, detail));
  if (entropy->ncomponentweights) {
    char list[256];

    PetscCall(PetscFormatRealArray(list, sizeof(list), "%g", PetscMin(entropy->ncomponentweights, 16), entropy->componentweights));
    PetscCall(PetscViewerASCIIPrintf(viewer, "  component weights: %s%s\n", list, entropy->ncomponentweights > 16 ? "..." : ""));
  }
  if (entropy->kernel == TSRelaxKernelShallowWater) PetscCall(PetscViewerASCIIPrintf(viewer, "  gravity: %g\n", (double)entropy->gravity));
  if (entropy->kernel == TSRelaxKernelEuler) PetscCall(PetscViewerASCIIPrintf(viewer, "  ratio of specific heats: %g\n", (double)entropy->heatratio));
  PetscCall(PetscViewerASCIIPrintf(viewer, "  path: %s\n",
                                   entropy->path         ? entropy->path->name
                                   : entropy->allowfused ? "fused where possible"
                                                         : "Vec operations"));
  if (entropy->path ? entropy->host : entropy->allowfused) PetscCall(PetscViewerASCIIPrintf(viewer, "  instruction set: %s\n", entropy->kernels->name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TSRelaxViewASCII(Relax relax, PetscViewer viewer)
{
  const char *const labels[] = {"steps relaxed",
                                "steps right to rounding",
                                "steps kept unrelaxed",
                                "steps landed on a given time",
                                "retries with a smaller step",
                                "attempts with an entropy that was not finite",
                                "estimates of the wrong sign",
                                "evaluations of the residual"};
  const PetscBool   chosen   = (PetscBool)(relax->estimate == TS_RELAX_ESTIMATE_AUTO && relax->scheme.order && relax->mode != TS_RELAX_MODE_NONE);

  PetscFunctionBegin;
  PetscCall(PetscViewerASCIIPrintf(viewer, "  relaxation mode: %s\n", TSRelaxModes[relax->mode]));
  if (chosen) PetscCall(PetscViewerASCIIPrintf(viewer, "  estimate: auto (%s)\n", TSRelaxEstimates[TSRelaxEstimateInUse(relax)]));
  else PetscCall(PetscViewerASCIIPrintf(viewer, "  estimate: %s\n", TSRelaxEstimates[relax->estimate]));
  PetscCall(ViewEntropy(&relax->entropy, viewer));
  PetscCall(PetscViewerASCIIPrintf(viewer, "  gamma bounds: [%g, %g]\n", (double)relax->bounds[0], (double)relax->bounds[1]));
  PetscCall(PetscViewerASCIIPrintf(viewer, "  on failure: %s\n", TSRelaxOnFailures[relax->onfailure]));
  PetscCall(PetscViewerASCIIPrintf(viewer, "  monitor: %s%s\n",
                                   !relax->monitor.viewer                            ? "no text"
                                   : relax->monitor.format == PETSC_VIEWER_ASCII_CSV ? "CSV"
                                                                                     : "text",
                                   relax->monitor.draw ? ", graphs" : ""));
  PetscCall(PetscViewerASCIIPrintf(viewer, "  last gamma: %.12f\n", (double)relax->last.gamma));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(labels); i++)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  %s: %" PetscInt_FMT "\n", labels[i], relax->counter[i]));
  if (relax->counter[TS_RELAX_COUNTER_KEPT])
    PetscCall(PetscViewerASCIIPrintf(viewer, "  the first step kept was %" PetscInt_FMT ", the last %" PetscInt_FMT "; -ts_relax_monitor marks each\n",
                                     relax->kept[0], relax->kept[1]));
  if (relax->failure[0]) PetscCall(PetscViewerASCIIPrintf(viewer, "  %s\n", relax->failure));
  PetscFunctionReturn(PETSC_SUCCESS);
}
