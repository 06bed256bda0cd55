#include "vtkSMAPTAxisDomain.h"

#include <vtkObjectFactory.h>
#include <vtkSMPropertyHelper.h>

#include <algorithm>

vtkStandardNewMacro(vtkSMAPTAxisDomain);

int vtkSMAPTAxisDomain::SetDefaultValues(vtkSMProperty *property, bool unchecked) {
  if (this->GetNumberOfEntries() != 3)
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
