/**
 * @class vtkAPTLinks
 * @brief The links of all atoms as lines, and the distribution of their number.
 */
#ifndef vtkAPTLinks_h
#define vtkAPTLinks_h

#include "vtkAPTAnalysis.h"

class APTCLUSTERFILTERS_EXPORT vtkAPTLinks : public vtkAPTAnalysis {
public:
  static vtkAPTLinks *New();
  vtkTypeMacro(vtkAPTLinks, vtkAPTAnalysis);

#ifndef __VTK_WRAP__
protected:
  vtkAPTLinks();
  void Execute(const Run &run) override;
#endif
};

#endif
