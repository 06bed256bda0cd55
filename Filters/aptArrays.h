// Making VTK arrays and cells at the scale of a measurement, and VTK tables from Core's.
#ifndef aptArrays_h
#define aptArrays_h

#include "aptTeam.h"

#include <vtkDataArray.h>
#include <vtkSmartPointer.h>

#include <memory>
#include <vector>

class vtkFieldData;
class vtkPointSet;
class vtkPolyData;
class vtkTable;

namespace apt {

/// Not initialised. Throws if there is no memory.
vtkSmartPointer<vtkDataArray> NewArray(int type, const char *name, vtkIdType tuples,
                                       int components = 1);
/// The same, added to `data`; returns its values.
void *AddArray(vtkFieldData *data, int type, const char *name, vtkIdType tuples,
               int components = 1);
/// One block of memory for several arrays, each of which alone would be many small pages or waste
/// much of a huge one. The block is freed with the last of them.
class Slab {
public:
  Slab() = default;
  Slab(size_t bytes, size_t arrays) { this->Renew(bytes, arrays); }
  /// Starts again: in the same memory if that has the size, and all its arrays are gone.
  void Renew(size_t bytes, size_t arrays);
  vtkSmartPointer<vtkDataArray> NewArray(int type, const char *name, vtkIdType tuples,
                                         int components = 1);

private:
  std::shared_ptr<void> Block;
  size_t Size = 0, Used = 0;
};

/// The array itself if it holds plain values of that type, and else a converted copy.
vtkSmartPointer<vtkDataArray> AsType(vtkDataArray *array, int type);

/// Gives `atoms` these positions and a vertex cell for each, which Threshold and Clip need.
void SetAtoms(vtkPolyData *atoms, vtkDataArray *positions);
/// Shares the points and the arrays of any point set.
void PassAtoms(vtkPointSet *input, vtkPolyData *atoms);
/// Under MPI, adds the global index `AtomIndex`.
void NumberAtoms(const Team &team, vtkPolyData *atoms);

struct ReportDeleter {
  void operator()(aptc_report *report) const { aptc_report_free(report); }
};
using Report = std::unique_ptr<aptc_report, ReportDeleter>;

void AddColumns(const aptc_table *table, vtkFieldData *data);
/// Whole numbers in full and others to four digits, whatever the locale.
std::string Formatted(double value);

/// One value of a labelled array, in its colour map.
struct LegendEntry {
  std::string Label;
  double Colour[3];
};
/// In the colour of aptf_distinct_colour.
LegendEntry DistinctEntry(int number, const std::string &label);

} // namespace apt
#endif
