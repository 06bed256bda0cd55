/**
 * @class vtkAPTAssociations
 * @brief Which elements gather, and with which others.
 */
#ifndef vtkAPTAssociations_h
#define vtkAPTAssociations_h

#include "vtkAPTAnalysis.h"

class APTCLUSTERFILTERS_EXPORT vtkAPTAssociations : public vtkAPTAnalysis {
public:
  static vtkAPTAssociations *New();
  vtkTypeMacro(vtkAPTAssociations, vtkAPTAnalysis);

#ifndef __VTK_WRAP__
protected:
  vtkAPTAssociations();
  void Execute(const Run &run) override;
#endif
};

#endif
