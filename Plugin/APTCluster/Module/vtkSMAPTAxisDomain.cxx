#include "vtkSMAPTAxisDomain.h"

#include <vtkObjectFactory.h>
#include <vtkSMPropertyHelper.h>
#include <vtkSMSourceProxy.h>

#include <algorithm>

vtkStandardNewMacro(vtkSMAPTAxisDomain);

bool vtkSMAPTAxisDomain::HasBounds() {
  return this->GetNumberOfEntries() == 3 && this->GetMinimum(2) <= this->GetMaximum(2);
}

int vtkSMAPTAxisDomain::SetDefaultValues(vtkSMProperty *property, bool unchecked) {
  // A script may not have run the input yet, which then has no bounds.
  vtkSMProperty *input = this->GetRequiredProperty("Input");
  auto *source = vtkSMSourceProxy::SafeDownCast(vtkSMPropertyHelper(input).GetAsProxy());
  if (source && !this->HasBounds()) {
    source->UpdatePipeline();
    this->Update(input);
  }
  if (!this->HasBounds())
    return 0;
  double point[3];
  for (unsigned axis = 0; axis < 2; axis++) {
    const double low = this->GetMinimum(axis), high = this->GetMaximum(axis);
    const double margin = std::min((high - low) / 4, 10.0);
    point[axis] = low < -margin && high > margin ? 0 : (low + high) / 2;
  }
  point[2] = this->GetDefaultMode(2) == MIN ? this->GetMinimum(2) : this->GetMaximum(2);
  vtkSMPropertyHelper helper(property);
  helper.SetUseUnchecked(unchecked);
  helper.Set(point, 3);
  return 1;
}
