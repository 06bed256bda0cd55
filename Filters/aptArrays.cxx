#include "aptArrays.h"

#include "formats.h"

#include <vtkCallbackCommand.h>
#include <vtkCellArray.h>
#include <vtkPointData.h>
#include <vtkPolyData.h>
#include <vtkStringArray.h>
#include <vtkTypeInt32Array.h>
#include <vtkTypeInt64Array.h>

#include <sys/mman.h>

#include <algorithm>
#include <cmath>
#include <mutex>
#include <numeric>
#include <sstream>
#include <unordered_map>

namespace apt {
namespace {

constexpr size_t CacheLine = 64;

// For free(). Faulting in small pages takes longer than reading a file into them.
void *TakeMemory(size_t bytes) {
  constexpr size_t hugePage = 2 << 20;
  const size_t alignment = bytes < hugePage / 8 ? CacheLine : hugePage;
  bytes = (bytes / alignment + 1) * alignment;
  void *memory = std::aligned_alloc(alignment, bytes);
  if (!memory)
    throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  if (alignment == hugePage)
    madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  return memory;
}

void Allocate(vtkDataArray *array, vtkIdType tuples) {
  const vtkIdType values = tuples * array->GetNumberOfComponents();
  array->SetVoidArray(TakeMemory(values * array->GetDataTypeSize()), values, 0);
}

vtkSmartPointer<vtkDataArray> EmptyArray(int type, const char *name, int components) {
  auto array = vtk::TakeSmartPointer(vtkDataArray::CreateDataArray(type));
  array->SetName(name);
  array->SetNumberOfComponents(components);
  return array;
}

// Each array's share in its slab, by the address of its values. That is all that VTK tells a free
// function, which it also goes on using for memory of its own once an array has been emptied.
class SlabShares {
public:
  static void Add(void *values, std::shared_ptr<void> block) {
    const std::lock_guard<std::mutex> lock(All().Mutex);
    All().Blocks[values] = std::move(block);
  }

  static void Free(void *values) {
    const std::lock_guard<std::mutex> lock(All().Mutex);
    if (!All().Blocks.erase(values))
      std::free(values);
  }

private:
  // Never destroyed, as arrays may outlive the static objects.
  static SlabShares &All() {
    static auto *all = new SlabShares;
    return *all;
  }

  std::mutex Mutex;
  std::unordered_map<void *, std::shared_ptr<void>> Blocks;
};

// The offsets of vertex cells are 0 to n and their connectivity 0 to n - 1, so one array serves
// as both. The second view keeps the first alive.
template <class Array>
void MakeVertices(vtkCellArray *cells, vtkIdType count) {
  vtkNew<Array> offsets, connectivity;
  Allocate(offsets, count + 1);
  auto *values = offsets->GetPointer(0);
#pragma omp parallel for
  for (vtkIdType i = 0; i <= count; i++)
    values[i] = i;
  connectivity->SetArray(values, count, 1);
  vtkNew<vtkCallbackCommand> owner;
  offsets->Register(nullptr);
  owner->SetClientData(offsets.Get());
  owner->SetClientDataDeleteCallback(
      [](void *held) { static_cast<Array *>(held)->UnRegister(nullptr); });
  connectivity->AddObserver(vtkCommand::UserEvent, owner);
  cells->SetData(offsets, connectivity);
}

} // namespace

vtkSmartPointer<vtkDataArray> NewArray(int type, const char *name, vtkIdType tuples,
                                       int components) {
  auto array = EmptyArray(type, name, components);
  Allocate(array, tuples);
  return array;
}

void Slab::Renew(size_t bytes, size_t arrays) {
  const size_t size = bytes + CacheLine * arrays;
  this->Used = 0;
  if (this->Block.use_count() == 1 && size == this->Size)
    return;
  this->Block.reset();
  this->Block.reset(TakeMemory(size), std::free);
  this->Size = size;
}

vtkSmartPointer<vtkDataArray> Slab::NewArray(int type, const char *name, vtkIdType tuples,
                                             int components) {
  auto array = EmptyArray(type, name, components);
  void *values = static_cast<char *>(this->Block.get()) + this->Used;
  this->Used += (tuples * components * array->GetDataTypeSize() / CacheLine + 1) * CacheLine;
  SlabShares::Add(values, this->Block);
  array->SetVoidArray(values, tuples * components, 0,
                      vtkAbstractArray::VTK_DATA_ARRAY_USER_DEFINED);
  array->SetArrayFreeFunction(SlabShares::Free);
  return array;
}

void *AddArray(vtkFieldData *data, int type, const char *name, vtkIdType tuples, int components) {
  auto array = NewArray(type, name, tuples, components);
  data->AddArray(array);
  return array->GetVoidPointer(0);
}

vtkSmartPointer<vtkDataArray> AsType(vtkDataArray *array, int type) {
  if (!array || (array->GetDataType() == type && array->HasStandardMemoryLayout()))
    return array;
  auto copy = vtk::TakeSmartPointer(vtkDataArray::CreateDataArray(type));
  copy->DeepCopy(array);
  return copy;
}

void SetAtoms(vtkPolyData *atoms, vtkDataArray *positions) {
  vtkNew<vtkPoints> points;
  vtkNew<vtkCellArray> vertices;
  points->SetData(positions);
  const vtkIdType count = positions->GetNumberOfTuples();
  if (count < VTK_INT_MAX)
    MakeVertices<vtkTypeInt32Array>(vertices, count);
  else
    MakeVertices<vtkTypeInt64Array>(vertices, count);
  atoms->SetPoints(points);
  atoms->SetVerts(vertices);
}

void PassAtoms(vtkPointSet *input, vtkPolyData *atoms) {
  auto *given = vtkPolyData::SafeDownCast(input);
  if (given && given->GetNumberOfVerts() == given->GetNumberOfPoints()) {
    atoms->ShallowCopy(given);
    return;
  }
  if (input->GetPoints())
    SetAtoms(atoms, input->GetPoints()->GetData());
  atoms->GetPointData()->ShallowCopy(input->GetPointData());
  atoms->GetFieldData()->ShallowCopy(input->GetFieldData());
}

void NumberAtoms(const Team &team, vtkPolyData *atoms) {
  if (team.Size() == 1)
    return;
  const vtkIdType count = atoms->GetNumberOfPoints(), first = team.Before(count);
  auto index = NewArray(VTK_ID_TYPE, "AtomIndex", count);
  auto *values = static_cast<vtkIdType *>(index->GetVoidPointer(0));
  std::iota(values, values + count, first);
  // Not as global ids, by which Merge Blocks would take atoms of two files for one.
  atoms->GetPointData()->AddArray(index);
}

void AddColumns(const aptc_table *table, vtkFieldData *data) {
  const vtkIdType rows = aptc_table_rows(table);
  int columns = 0;
  while (aptc_table_column(table, columns))
    columns++;
  Slab slab(columns * rows * sizeof(double), columns);
  for (int number = 0; number < columns; number++) {
    const aptc_column *column = aptc_table_column(table, number);
    if (column->type == APTC_TEXT) {
      vtkNew<vtkStringArray> texts;
      texts->SetName(column->name);
      for (vtkIdType row = 0; row < rows; row++)
        texts->InsertNextValue(column->text[row]);
      data->AddArray(texts);
      continue;
    }
    const bool whole = column->type == APTC_INTEGER;
    const auto array = slab.NewArray(whole ? VTK_LONG_LONG : VTK_DOUBLE, column->name, rows);
    if (whole)
      std::copy_n(column->values, rows, static_cast<long long *>(array->GetVoidPointer(0)));
    else
      std::copy_n(column->values, rows, static_cast<double *>(array->GetVoidPointer(0)));
    data->AddArray(array);
  }
}

std::string Formatted(double value) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text.precision(value == std::rint(value) && std::fabs(value) < 1e12 ? 12 : 4);
  text << value;
  return text.str();
}

LegendEntry DistinctEntry(int number, const std::string &label) {
  LegendEntry entry = {label, {}};
  aptf_distinct_colour(number, entry.Colour);
  return entry;
}

} // namespace apt
