/**
 * @class vtkAPTVoronoiShells
 * @brief The Voronoi shells around one atom, with their cells.
 */
#ifndef vtkAPTVoronoiShells_h
#define vtkAPTVoronoiShells_h

#include "vtkAPTAnalysis.h"

class APTCLUSTERFILTERS_EXPORT vtkAPTVoronoiShells : public vtkAPTAnalysis {
public:
  static vtkAPTVoronoiShells *New();
  vtkTypeMacro(vtkAPTVoronoiShells, vtkAPTAnalysis);

  vtkSetMacro(Atom, int);
  vtkSetMacro(Shells, int);
  vtkSetMacro(CellMeasures, bool);

#ifndef __VTK_WRAP__
protected:
  vtkAPTVoronoiShells();
  void Execute(const Run &run) override;

  int Atom = 0;
  int Shells = 0;
  bool CellMeasures = false;
#endif
};

#endif
