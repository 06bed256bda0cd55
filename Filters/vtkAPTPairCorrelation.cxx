#include "vtkAPTPairCorrelation.h"

#include <vtkObjectFactory.h>

#include <algorithm>

vtkStandardNewMacro(vtkAPTPairCorrelation);

vtkAPTPairCorrelation::vtkAPTPairCorrelation() : vtkAPTAnalysis({Table, Table}) {}

void vtkAPTPairCorrelation::ClearPartners() {
  this->Partners.clear();
  this->Modified();
}

void vtkAPTPairCorrelation::SetPartnerArrayStatus(const char *name, int status) {
  auto &names = this->Partners;
  names.erase(std::remove(names.begin(), names.end(), name ? name : ""), names.end());
  if (name && status)
    names.emplace_back(name);
  this->Modified();
}

int vtkAPTPairCorrelation::GetPartnerArrayStatus(const char *name) {
  return name && std::count(this->Partners.begin(), this->Partners.end(), name) > 0;
}

void vtkAPTPairCorrelation::Execute(const Run &run) {
  aptc_specimen *specimen = this->Specimen(run);
  const std::vector<const char *> partners = apt::Pointers(this->Partners);
  aptc_pair_options options = aptc_pair_defaults();
  options.solutes = this->Solutes();
  options.partners = {static_cast<int>(partners.size()), partners.data()};
  options.bin_width = this->BinWidth;
  options.maximum_distance = this->MaximumDistance;
  options.order = this->Order;
  options.centres = this->Centres;
  options.seed = this->Seed;
  const apt::Report report = this->Call(run, [&](aptc_context *context, aptc_report **made) {
    return aptc_pair_correlation(context, specimen, &options, made);
  });
  run.SetTable(0, report, "pairs");
  run.SetTable(1, report, "neighbours");
}
