// Shorthands that the parts of vtkSMAPTSourceProxy share.
#ifndef aptProxies_h
#define aptProxies_h

#include <vtkSMProxy.h>
#include <vtkSMStringVectorProperty.h>
#include <vtkVariant.h>

#include <string>
#include <vector>

namespace apt {

using Strings = std::vector<std::string>;

inline vtkSMStringVectorProperty *TextProperty(vtkSMProxy *proxy, const char *name) {
  return vtkSMStringVectorProperty::SafeDownCast(proxy->GetProperty(name));
}

/// A part of a legend's colour, from 0 to 1.
inline double Part(const std::string &byte) {
  return vtkVariant(byte).ToDouble() / 255;
}

/// Draws the filter's input ranges into the chart, as labelled bands, while it is shown there.
void AddRangeBands(vtkSMProxy *filter, vtkSMProxy *representation, vtkSMProxy *view);

} // namespace apt
#endif
