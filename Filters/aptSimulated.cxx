#include "aptSimulated.h"

#include <vtkPointData.h>
#include <vtkPolyData.h>

namespace apt {

vtkSmartPointer<vtkDataArray> Adopt(void *values, int type, const char *name, vtkIdType count,
                                    int components) {
  auto array = NewArray(type, name, 0, components);
  array->SetVoidArray(values, count * components, 0);
  return array;
}

void SetSimulatedAtoms(const Team &team, vtkPolyData *atoms, vtkIdType count, float *positions,
                       uint16_t *ion, int32_t *precipitate, const Ranges &ranges,
                       const float *masses, double matrixConcentration) {
  vtkPointData *data = atoms->GetPointData();
  data->SetScalars(Adopt(ion, VTK_UNSIGNED_SHORT, "Ion", count));
  data->AddArray(Adopt(precipitate, VTK_INT, "PrecipitateId", count));
  SetAtoms(atoms, Adopt(positions, VTK_FLOAT, "Points", count, 3));
  ranges.Store(atoms->GetFieldData());
  auto *mass = static_cast<float *>(AddArray(data, VTK_FLOAT, "MassToCharge", count));
#pragma omp parallel for
  for (vtkIdType atom = 0; atom < count; atom++)
    mass[atom] = masses[ion[atom] - 1];
  NumberAtoms(team, atoms);
  *static_cast<double *>(AddArray(atoms->GetFieldData(), VTK_DOUBLE, "MatrixConcentration", 1)) =
      matrixConcentration;
}

} // namespace apt
