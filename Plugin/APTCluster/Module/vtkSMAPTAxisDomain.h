/**
 * @class vtkSMAPTAxisDomain
 * @brief The bounds of the atoms, with an end of the specimen's axis as a point's default.
 *
 * The axis runs along z. It is x = y = 0, as in a reconstruction, unless that is near the edge or
 * beyond it; then it goes through the middle.
 */
#ifndef vtkSMAPTAxisDomain_h
#define vtkSMAPTAxisDomain_h

#include "APTClusterFiltersModule.h"

#include <vtkSMBoundsDomain.h>

class APTCLUSTERFILTERS_EXPORT vtkSMAPTAxisDomain : public vtkSMBoundsDomain {
public:
  static vtkSMAPTAxisDomain *New();
  vtkTypeMacro(vtkSMAPTAxisDomain, vtkSMBoundsDomain);

  int SetDefaultValues(vtkSMProperty *property, bool unchecked) override;

private:
  bool HasBounds();
};

#endif
