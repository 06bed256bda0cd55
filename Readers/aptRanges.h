// Ranges between the parsers and the field arrays in which they travel with the atoms.
#ifndef aptRanges_h
#define aptRanges_h

#include "aptArrays.h"
#include "formats.h"

#include <functional>

namespace apt {

/// Throws the error's sentence unless the status is APTF_OK.
void Check(aptf_status status, const aptf_error &error);

/// The masses of the points as floats. Throws if there are points but no masses.
vtkSmartPointer<vtkDataArray> Masses(vtkPointSet *points, vtkDataArray *masses);

class Ranges {
public:
  /// What a function of the parsers fills in. Throws if that fails.
  explicit Ranges(const std::function<aptf_status(aptf_ranges *, aptf_error *)> &make);
  /// None: only the ion "Unranged".
  Ranges();
  explicit Ranges(vtkFieldData *fields);
  /// As aptf_ranges_choose does. `path` becomes that of the file that was used.
  static Ranges Choose(const std::string &dataPath, std::string &path);

  /// From rows of low, high and ion. The ions of this one keep their elements and colours.
  Ranges Edited(const std::vector<std::string> &cells);
  /// Its own rows.
  std::vector<std::string> Cells() const;

  /// Adds IonNames, IonFormulas, IonColors, IonVolumes and IonRanges.
  void Store(vtkFieldData *fields) const;
  /// Adds `Ion`, from `MassToCharge`, which must be floats.
  void Apply(vtkFieldData *points);
  /// Adds `IonTag`, from `Ion`.
  void Tag(vtkFieldData *points);
  std::vector<LegendEntry> Legend() const;
  /// Whether both give every mass the same ion name.
  bool SelectsLike(const Ranges &other) const;
  /// Valid until this object changes.
  aptf_ranges View();

  using Lookup = std::unique_ptr<aptf_lookup, void (*)(aptf_lookup *)>;
  Lookup MakeLookup();

  /// Adds an ion with no elements and one range.
  void Add(const LegendEntry &ion, float low, float high);

  std::vector<std::string> Warnings;

private:
  std::vector<aptf_ion> Ions;
  std::vector<std::vector<aptf_element>> Elements; ///< of each ion
  std::vector<aptf_range> Intervals;
};

} // namespace apt
#endif
