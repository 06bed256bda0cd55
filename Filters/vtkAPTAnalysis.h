/**
 * @class vtkAPTAnalysis
 * @brief A filter that searches atoms. It keeps Core's specimen, and with it the grid and the link
 * graphs, while the input stays the same.
 *
 * It holds the properties that several filters share. Plugin/Properties describes them.
 */
#ifndef vtkAPTAnalysis_h
#define vtkAPTAnalysis_h

#include "vtkAPTAlgorithm.h"

#ifndef __VTK_WRAP__
#include "aptAtoms.h"
#endif

class APTCLUSTERFILTERS_EXPORT vtkAPTAnalysis : public vtkAPTAlgorithm {
public:
  vtkTypeMacro(vtkAPTAnalysis, vtkAPTAlgorithm);

  ///@{
  /// The solutes, in the manner of an array selection over the input's elements and ions.
  void ClearSolutes();
  void SetSoluteArrayStatus(const char *name, int status);
  int GetSoluteArrayStatus(const char *name);
  int GetNumberOfSoluteArrays();
  const char *GetSoluteArrayName(int number);
  ///@}

  vtkSetMacro(Method, int);
  vtkSetMacro(Symmetrization, int);
  vtkSetMacro(Iterations, int);
  vtkSetMacro(Order, int);
  vtkSetMacro(CoordinationCutoff, double);
  vtkSetMacro(DistanceCutoff, double);
  vtkSetMacro(LinkCutoff, double);
  vtkSetMacro(MinimumSize, int);
  vtkSetMacro(ScoreRegion, int);
  vtkSetMacro(Seed, int);
  vtkSetMacro(IncludeUnranged, bool);

#ifndef __VTK_WRAP__
protected:
  explicit vtkAPTAnalysis(std::vector<Output> outputs);
  ~vtkAPTAnalysis() override;

  /// With `gather`, or a metric that is not distributed, all atoms go to rank 0.
  aptc_specimen *Specimen(const Run &run, bool gather = false);
  /// The field data of the atoms, on every rank. Call after Specimen().
  vtkFieldData *Fields() const;
  aptc_metric Metric() const;
  double Cutoff() const;
  aptc_solutes Solutes();
  /// Call after Specimen().
  aptc_cluster_options ClusterOptions();

  int Method = APTC_KMCN, Symmetrization = APTC_ARITHMETIC, Iterations = 0, Order = 0;
  double CoordinationCutoff = 0, DistanceCutoff = 0, LinkCutoff = 0;
  int MinimumSize = 0, ScoreRegion = 0, Seed = 0;
  bool IncludeUnranged = false;

private:
  struct Kept;
  std::unique_ptr<Kept> Cache;
  std::vector<std::string> SoluteNames, Choices;
  std::vector<const char *> SolutePointers;
#endif
};

#endif
