// The ranges in the chart of a mass spectrum, as labelled bands. ParaView's charts have no such
// thing, so an item of our own joins the scene.
#include "aptProxies.h"

#include <vtkAxis.h>
#include <vtkBrush.h>
#include <vtkChart.h>
#include <vtkContext2D.h>
#include <vtkContextItem.h>
#include <vtkObjectFactory.h>
#include <vtkPVXYChartView.h>
#include <vtkPen.h>
#include <vtkSMPropertyHelper.h>
#include <vtkSMViewProxy.h>
#include <vtkTextProperty.h>
#include <vtkWeakPointer.h>

#include <algorithm>
#include <cmath>

namespace {

class Bands : public vtkContextItem {
public:
  static Bands *New();
  vtkTypeMacro(Bands, vtkContextItem);
  bool Paint(vtkContext2D *painter) override;

  vtkWeakPointer<vtkSMProxy> Filter, Representation;
  vtkChart *Chart = nullptr; ///< which owns this
};

vtkStandardNewMacro(Bands);

float Across(vtkAxis *axis, const std::string &mass) {
  const double value = vtkVariant(mass).ToDouble();
  const double place = axis->GetLogScaleActive() ? std::log10(value) : value;
  const double share = (place - axis->GetMinimum()) / (axis->GetMaximum() - axis->GetMinimum());
  return static_cast<float>(axis->GetPoint1()[0] +
                            std::clamp(share, 0.0, 1.0) *
                                (axis->GetPoint2()[0] - axis->GetPoint1()[0]));
}

bool Bands::Paint(vtkContext2D *painter) {
  if (!this->Filter || !this->Representation ||
      !vtkSMPropertyHelper(this->Representation, "Visibility").GetAsInt())
    return true;
  const apt::Strings cells = apt::TextProperty(this->Filter, "InputRanges")->GetElements();
  const apt::Strings legend = apt::TextProperty(this->Filter, "SeriesLegend")->GetElements();
  vtkAxis *across = this->Chart->GetAxis(vtkAxis::BOTTOM),
          *up = this->Chart->GetAxis(vtkAxis::LEFT);
  const float bottom = up->GetPoint1()[1], top = up->GetPoint2()[1];
  vtkTextProperty *text = painter->GetTextProp();
  text->ShallowCopy(across->GetLabelProperties());
  text->SetOrientation(90);
  text->SetJustificationToRight();
  text->SetVerticalJustificationToCentered();
  painter->GetPen()->SetLineType(vtkPen::NO_PEN);
  std::vector<float> labelled;
  for (size_t row = 0; row + 2 < cells.size(); row += 3) {
    const float left = Across(across, cells[row]), right = Across(across, cells[row + 1]);
    const float middle = (left + right) / 2, room = static_cast<float>(text->GetFontSize()) + 1;
    if (!(right > left))
      continue;
    for (size_t at = 1; at < legend.size(); at += 4)
      if (legend[at] == cells[row + 2])
        painter->GetBrush()->SetColorF(apt::Part(legend[at + 1]), apt::Part(legend[at + 2]),
                                       apt::Part(legend[at + 3]), 0.2);
    painter->DrawRect(left, bottom, std::max(right - left, 1.0F), top - bottom);
    if (std::none_of(labelled.begin(), labelled.end(),
                     [&](float other) { return std::fabs(other - middle) < room; })) {
      labelled.push_back(middle);
      painter->DrawString(middle, top - 2, cells[row + 2]);
    }
  }
  painter->GetPen()->SetLineType(vtkPen::SOLID_LINE);
  return true;
}

} // namespace

void apt::AddRangeBands(vtkSMProxy *filter, vtkSMProxy *representation, vtkSMProxy *view) {
  auto *shown = vtkPVXYChartView::SafeDownCast(view->GetClientSideObject());
  if (!shown || !shown->GetChart())
    return;
  vtkNew<Bands> bands;
  bands->Filter = filter;
  bands->Representation = representation;
  bands->Chart = shown->GetChart();
  shown->GetChart()->AddItem(bands);
}
