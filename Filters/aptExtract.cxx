#include "aptExtract.h"

#include "aptArrays.h"

#include <vtkPointData.h>
#include <vtkPolyData.h>

#include <algorithm>
#include <cstring>
#include <numeric>

namespace apt {
namespace {

constexpr vtkIdType Span = 4096; // atoms that are picked at a time, so that their list stays cached

// Most flags are 0, and are passed eight at a time. Neither loop branches on a flag.
int ListFlagged(const uint8_t *flags, int count, uint16_t chosen[Span + 1]) {
  uint16_t starts[Span / 8 + 1];
  int words = 0, found = 0;
  for (int first = 0; first + 8 <= count; first += 8) {
    uint64_t eight;
    std::memcpy(&eight, flags + first, sizeof eight);
    starts[words] = first;
    words += eight != 0;
  }
  const auto look = [&](int atom) {
    chosen[found] = atom;
    found += flags[atom] != 0;
  };
  for (int word = 0; word < words; word++)
    for (int i = 0; i < 8; i++)
      look(starts[word] + i);
  for (int atom = count / 8 * 8; atom < count; atom++)
    look(atom);
  return found;
}

struct Copy {
  vtkSmartPointer<vtkDataArray> From, To;
  size_t Size; // of a tuple
};

void Pick(const Copy &copy, vtkIdType first, const uint16_t *chosen, int count, vtkIdType place) {
  const char *from = static_cast<const char *>(copy.From->GetVoidPointer(0)) + first * copy.Size;
  char *to = static_cast<char *>(copy.To->GetVoidPointer(0)) + place * copy.Size;
  const auto move = [&](size_t size) {
    for (int i = 0; i < count; i++)
      std::memcpy(to + i * size, from + chosen[i] * size, size);
  };
  // With a constant size, each copy is a move or two.
  switch (copy.Size) {
  case 1:
    return move(1);
  case 2:
    return move(2);
  case 4:
    return move(4);
  case 12:
    return move(12);
  default:
    return move(copy.Size);
  }
}

// The positions, and then the arrays.
std::vector<Copy> PlanCopies(vtkPolyData *atoms, vtkIdType count) {
  std::vector<Copy> copies;
  size_t bytes = 0;
  const auto add = [&](vtkDataArray *array) {
    const size_t size = array->GetDataTypeSize() * array->GetNumberOfComponents();
    copies.push_back({AsType(array, array->GetDataType()), nullptr, size});

    bytes += size * count;
  };
  add(atoms->GetPoints()->GetData());
  vtkPointData *data = atoms->GetPointData();
  for (int number = 0; number < data->GetNumberOfArrays(); number++)
    if (data->GetArray(number) && data->GetArray(number)->GetDataType() != VTK_BIT)
      add(data->GetArray(number));
  Slab slab(bytes, copies.size());
  for (Copy &copy : copies)
    copy.To = slab.NewArray(copy.From->GetDataType(), copy.From->GetName(), count,
                            copy.From->GetNumberOfComponents());
  return copies;
}

} // namespace

void ExtractAtoms(vtkPolyData *atoms, const uint8_t *flags, vtkPolyData *extract) {
  const vtkIdType count = atoms->GetNumberOfPoints(), spans = (count + Span - 1) / Span;
  if (!count)
    return;
  std::vector<vtkIdType> start(spans + 1);
#pragma omp parallel for
  for (vtkIdType span = 0; span < spans; span++) {
    uint16_t flagged = 0;
    for (vtkIdType atom = span * Span, end = std::min(atom + Span, count); atom < end; atom++)
      flagged += flags[atom] != 0;
    start[span + 1] = flagged;
  }
  std::partial_sum(start.begin(), start.end(), start.begin());
  const std::vector<Copy> copies = PlanCopies(atoms, start.back());
#pragma omp parallel for
  for (vtkIdType span = 0; span < spans; span++) {
    uint16_t chosen[Span + 1];
    const vtkIdType first = span * Span;
    const int found = ListFlagged(flags + first, std::min(Span, count - first), chosen);
    for (const Copy &copy : copies)
      Pick(copy, first, chosen, found, start[span]);
  }
  SetAtoms(extract, copies.front().To);
  for (size_t i = 1; i < copies.size(); i++)
    extract->GetPointData()->AddArray(copies[i].To);
  extract->GetFieldData()->ShallowCopy(atoms->GetFieldData());
}

} // namespace apt
