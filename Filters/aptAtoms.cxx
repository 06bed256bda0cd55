#include "aptAtoms.h"

#include <vtkMultiProcessController.h>
#include <vtkPointData.h>
#include <vtkPointSet.h>
#include <vtkStringArray.h>
#include <vtkTable.h>

namespace apt {

vtkSmartPointer<vtkFieldData> CommonFields(const Team &team, vtkPointSet *input) {
  vtkNew<vtkTable> carrier;
  carrier->GetFieldData()->ShallowCopy(input->GetFieldData());
  const bool filled = input->GetNumberOfPoints() > 0;
  if (team.Controller && team.Any(filled)) {
    int own = filled ? team.Rank() : team.Size(), first = 0;
    team.Controller->AllReduce(&own, &first, 1, vtkCommunicator::MIN_OP);
    if (!team.Controller->Broadcast(carrier, first))
      throw Error("The names of the ions could not be sent to all ranks.");
  }
  return carrier->GetFieldData();
}

std::vector<std::string> Texts(vtkFieldData *fields, const char *name) {
  std::vector<std::string> texts;
  auto *array = vtkStringArray::SafeDownCast(fields->GetAbstractArray(name));
  for (vtkIdType i = 0; array && i < array->GetNumberOfValues(); i++)
    texts.push_back(array->GetValue(i));
  return texts;
}

double Number(vtkFieldData *fields, const char *name, double otherwise) {
  vtkDataArray *array = fields->GetArray(name);
  return array && array->GetNumberOfValues() ? array->GetComponent(0, 0) : otherwise;
}

std::vector<const char *> Pointers(const std::vector<std::string> &texts) {
  std::vector<const char *> pointers;
  pointers.reserve(texts.size());
  for (const std::string &text : texts)
    pointers.push_back(text.c_str());
  return pointers;
}

// With `highest`, the array is one of labels, which a conversion must not wrap around.
const void *Atoms::Keep(vtkDataArray *array, int type, double highest) {
  if (!array || !array->GetNumberOfValues())
    return nullptr;
  if (highest > 0 && (array->GetNumberOfValues() != this->Core.count ||
                      (array->GetDataType() != type &&
                       (array->GetRange()[0] < 0 || array->GetRange()[1] > highest))))
    throw Error(std::string("The array ") + (array->GetName() ? array->GetName() : "of indices") +
                " must hold one number for each atom, from 0 to " +
                std::to_string(static_cast<long long>(highest)) + ".");
  this->Arrays.push_back(AsType(array, type));
  return this->Arrays.back()->GetVoidPointer(0);
}

Atoms::Atoms(const Team &team, vtkPointSet *input) : Fields(CommonFields(team, input)) {
  aptc_atoms &atoms = this->Core;
  vtkPointData *data = input->GetPointData();
  vtkDataArray *positions = input->GetPoints() ? input->GetPoints()->GetData() : nullptr;
  atoms.count = input->GetNumberOfPoints();
  atoms.double_precision = positions && positions->GetDataType() != VTK_FLOAT;
  atoms.positions = this->Keep(positions, atoms.double_precision ? VTK_DOUBLE : VTK_FLOAT);
  atoms.ion = static_cast<const uint16_t *>(
      this->Keep(data->GetArray("Ion"), VTK_UNSIGNED_SHORT, VTK_UNSIGNED_SHORT_MAX));
  atoms.precipitate = static_cast<const int32_t *>(
      this->Keep(data->GetArray("PrecipitateId"), VTK_INT, VTK_INT_MAX));
  atoms.region = static_cast<const uint8_t *>(
      this->Keep(data->GetArray("StrainRegion"), VTK_UNSIGNED_CHAR, 3));
  static_assert(sizeof(vtkIdType) == sizeof(int64_t), "VTK needs 64-bit ids");
  vtkDataArray *index = data->GetArray("AtomIndex");
  if (team.Controller)
    atoms.index = static_cast<const int64_t *>(this->Keep(index, VTK_ID_TYPE, 1e15));
  if (input->HasAnyGhostPoints())
    throw Error("The input has ghost points, which would count twice; remove them first.");

  vtkDataArray *box = this->Fields->GetArray("PeriodicBox");
  if (box && box->GetNumberOfValues() != 6)
    throw Error("The field array PeriodicBox must hold six bounds.");
  atoms.periodic_box = static_cast<const double *>(this->Keep(box, VTK_DOUBLE));

  this->Names = Texts(this->Fields, "IonNames");
  this->Formulas = Texts(this->Fields, "IonFormulas");
  this->Formulas.resize(this->Names.size());
  this->NamePointers = Pointers(this->Names);
  this->FormulaPointers = Pointers(this->Formulas);
  atoms.ions = {static_cast<int>(this->Names.size()), this->NamePointers.data(),
                this->FormulaPointers.data()};

  vtkDataArray *mass = data->GetArray("MassToCharge"),
               *ranges = this->Fields->GetArray("IonRanges");
  if (mass && mass->GetNumberOfValues() == atoms.count)
    atoms.mass = static_cast<const float *>(this->Keep(mass, VTK_FLOAT));
  const bool shaped = ranges && ranges->GetNumberOfComponents() == 3;
  for (vtkIdType i = 0; shaped && i < ranges->GetNumberOfTuples(); i++) {
    const double *row = ranges->GetTuple3(i);
    if (row[0] <= row[1] && row[2] >= 1 && row[2] < atoms.ions.count)
      this->Ranges.push_back(
          {static_cast<float>(row[0]), static_cast<float>(row[1]), static_cast<int>(row[2])});
  }
  atoms.range_count = static_cast<int>(this->Ranges.size());
  atoms.ranges = this->Ranges.data();
}

} // namespace apt
