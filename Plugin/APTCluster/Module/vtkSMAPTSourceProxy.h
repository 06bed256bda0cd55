/**
 * @class vtkSMAPTSourceProxy
 * @brief Makes the outputs of an atom probe filter come up right, in the GUI and in Python.
 *
 * After each run it refreshes the panel's report, and gives the filter's legend to the colour map.
 * When a port is first shown, it applies the `Style` hints for that port:
 *
 *     <Style port="1">
 *       <Display name="XArrayName" value="m"/>   a property of the representation
 *       <View name="BottomAxisTitle" value="m"/> a property of the view
 *       <Series name="Random" label="Random solution" colour="0 0 0" dashed="1"/>
 *       <Series name="Fit" colour="0 0 0" thin="1" dots="5"/>  with markers of that size
 *       <Glyph name="Radius" value="1"/>         a property of the representation's glyph
 *       <ColourByScalars/>                       colours by the active point array
 *       <SolidColour/>                           colours by none
 *       <RangeBands/>                            draws the input's ranges into a chart
 *     </Style>
 *
 * A series with `low` and `high` has an error band: the columns of its name with those suffixes.
 * `LegendSeries` is one for each entry of the legend; with `solvent_title`, one that lies above all
 * others gets the right axis. Series that are not named are hidden. A style with `view` is for that
 * kind of view alone. A loaded state keeps its own settings.
 *
 * A `View` hint with `needs` takes its type after each run: `with` if the port has values of that
 * name, or the run failed, and else `without`. So no empty chart opens.
 *
 * An aborted run, here or in an atom probe filter upstream, is repeated by the next UpdatePipeline.
 */
#ifndef vtkSMAPTSourceProxy_h
#define vtkSMAPTSourceProxy_h

#include "APTClusterFiltersModule.h"

#include <vtkSMSourceProxy.h>
#include <vtkWeakPointer.h>

#include <set>
#include <string>
#include <vector>

class APTCLUSTERFILTERS_EXPORT vtkSMAPTSourceProxy : public vtkSMSourceProxy {
public:
  static vtkSMAPTSourceProxy *New();
  vtkTypeMacro(vtkSMAPTSourceProxy, vtkSMSourceProxy);

  void UpdatePipeline() override;
  void UpdatePipeline(double time) override;

protected:
  ~vtkSMAPTSourceProxy() override;
  void CreateVTKObjects() override;
  void PostUpdateData(bool usingCache) override;
  void SetPropertyModifiedFlag(const char *name, int flag) override;

private:
  void HoldAborts(int change);
  void ApplyLegend();
  std::string ChooseMapName();
  void GiveMap(vtkSMProxy *representation);
  void OnPropertyModified(vtkObject *, unsigned long, void *information);
  void ApplyStyle(vtkPVXMLElement *style, vtkSMProxy *representation, vtkSMProxy *view);

  struct Shown {
    vtkPVXMLElement *Style;
    vtkWeakPointer<vtkSMProxy> Representation, View;
  };
  std::vector<Shown> EmptyCharts; ///< left by a failure; they are styled again once they have data
  std::vector<std::string> Legend;
  std::string MapName;
  bool FromState = false;    ///< until its first legend
  std::set<unsigned> Styled; ///< representations, by their global id
  vtkWeakPointer<vtkObject> Manager;
  unsigned long Observer = 0;
};

#endif
