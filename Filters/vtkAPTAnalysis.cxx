#include "vtkAPTAnalysis.h"

#include "tessellator.h"

#include <vtkFieldData.h>
#include <vtkPointSet.h>

#include <algorithm>
#include <cmath>

struct vtkAPTAnalysis::Kept {
  Kept(const Run &run, const aptc_specimen_options &options)
      : Atoms(run.Team, run.Input), InputTime(run.Input->GetMTime()), Options(options) {}
  ~Kept() { aptc_specimen_free(this->Specimen); }

  apt::Atoms Atoms;
  vtkMTimeType InputTime;
  aptc_specimen_options Options;
  aptc_specimen *Specimen = nullptr;
};

vtkAPTAnalysis::vtkAPTAnalysis(std::vector<Output> outputs)
    : vtkAPTAlgorithm(1, std::move(outputs)) {}
vtkAPTAnalysis::~vtkAPTAnalysis() = default;

void vtkAPTAnalysis::ClearSolutes() {
  this->SoluteNames.clear();
  this->Modified();
}

void vtkAPTAnalysis::SetSoluteArrayStatus(const char *name, int status) {
  auto &names = this->SoluteNames;
  names.erase(std::remove(names.begin(), names.end(), name ? name : ""), names.end());
  if (name && status)
    names.emplace_back(name);
  this->Modified();
}

int vtkAPTAnalysis::GetSoluteArrayStatus(const char *name) {
  return name && std::count(this->SoluteNames.begin(), this->SoluteNames.end(), name) > 0;
}

// The elements, and then the ions that are not just an element.
int vtkAPTAnalysis::GetNumberOfSoluteArrays() {
  this->Choices.clear();
  vtkPointSet *input = this->InputAtoms();
  if (!input)
    return 0;
  const auto offer = [this](const std::string &name) {
    if (!std::count(this->Choices.begin(), this->Choices.end(), name))
      this->Choices.push_back(name);
  };
  for (const std::string &formula : apt::Texts(input->GetFieldData(), "IonFormulas")) {
    const char *rest = formula.c_str();
    for (aptc_formula_term term; aptc_read_formula(&rest, &term);)
      offer(std::string(term.symbol, term.symbol_length));
  }
  const std::vector<std::string> ions = apt::Texts(input->GetFieldData(), "IonNames");
  for (size_t ion = 1; ion < ions.size(); ion++)
    offer(ions[ion]);
  return static_cast<int>(this->Choices.size());
}

const char *vtkAPTAnalysis::GetSoluteArrayName(int number) {
  return static_cast<size_t>(number) < this->Choices.size() ? this->Choices[number].c_str()
                                                            : nullptr;
}

aptc_specimen *vtkAPTAnalysis::Specimen(const Run &run, bool gather) {
  if (!run.Input)
    throw apt::Error("There is no input.");
  aptc_specimen_options options = aptc_specimen_defaults();
  options.include_unranged = this->IncludeUnranged;
  options.gather = run.Team.Size() > 1 && (gather || this->Metric().iterations);
  options.tessellator = aptv_tessellator();
  const Kept *kept = this->Cache.get();
  const bool stale = !kept || !kept->Specimen || kept->InputTime != run.Input->GetMTime() ||
                     kept->Options.include_unranged != options.include_unranged ||
                     kept->Options.gather != options.gather;
  if (run.Team.Any(stale) || !kept) {
    this->Cache.reset();
    this->Cache = std::make_unique<Kept>(run, options);
    options.stride = std::llround(apt::Number(this->Cache->Atoms.Fields, "Stride", 1));
    this->Call(run, [&](aptc_context *context, aptc_report **) {
      return aptc_specimen_create(context, &this->Cache->Atoms.Core, &options,
                                  &this->Cache->Specimen);
    });
  }
  const auto stride = static_cast<long long>(apt::Number(this->Cache->Atoms.Fields, "Stride", 1));
  if (stride > 1)
    this->Warn("The reader kept only one ion in " + std::to_string(stride) +
               ", so sizes, counts and densities are not the specimen's; set its Stride to 1.");
  return this->Cache->Specimen;
}

vtkFieldData *vtkAPTAnalysis::Fields() const {
  return this->Cache->Atoms.Fields;
}

aptc_metric vtkAPTAnalysis::Metric() const {
  if (this->Method == APTC_DBSCAN)
    return {APTC_DBSCAN, APTC_ARITHMETIC, 0};
  return {static_cast<aptc_method>(this->Method),
          static_cast<aptc_symmetrization>(this->Symmetrization), this->Iterations};
}

double vtkAPTAnalysis::Cutoff() const {
  return this->Method == APTC_DBSCAN ? this->DistanceCutoff : this->CoordinationCutoff;
}

aptc_solutes vtkAPTAnalysis::Solutes() {
  this->SolutePointers = apt::Pointers(this->SoluteNames);
  return {static_cast<int>(this->SolutePointers.size()), this->SolutePointers.data()};
}

aptc_cluster_options vtkAPTAnalysis::ClusterOptions() {
  aptc_cluster_options options = aptc_cluster_defaults();
  options.solutes = this->Solutes();
  options.metric = this->Metric();
  options.order = this->Order;
  options.cutoff = this->Cutoff();
  options.link_cutoff = this->LinkCutoff;
  options.minimum_size = this->MinimumSize;
  options.score_region = this->ScoreRegion;
  options.seed = this->Seed;
  options.true_matrix_concentration = apt::Number(this->Cache->Atoms.Fields, "MatrixConcentration",
                                                  options.true_matrix_concentration);
  return options;
}
