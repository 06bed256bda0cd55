#include "pqAPTCharts.h"

#include "aptClient.h"

#include <pqActiveObjects.h>
#include <pqContextView.h>
#include <pqDataRepresentation.h>
#include <pqObjectBuilder.h>
#include <pqOutputPort.h>
#include <pqRenderView.h>
#include <vtkNew.h>
#include <vtkPVDataInformation.h>
#include <vtkSMParaViewPipelineControllerWithRendering.h>
#include <vtkSMViewLayoutProxy.h>
#include <vtkSMViewProxy.h>

#include <algorithm>
#include <cmath>

namespace {

bool IsOurChart(pqView *view) {
  const QList<pqRepresentation *> all = qobject_cast<pqContextView *>(view)
                                            ? view->getRepresentations()
                                            : QList<pqRepresentation *>();
  return std::any_of(all.begin(), all.end(), [](pqRepresentation *shown) {
    const auto *data = qobject_cast<pqDataRepresentation *>(shown);
    return data && apt::IsOurs(data->getInput());
  });
}

// The chart shares the room of the one that has most. The first stays where it is.
void MoveToColumn(pqView *chart) {
  vtkSMViewLayoutProxy *layout = vtkSMViewLayoutProxy::FindLayout(chart->getViewProxy());
  if (!layout)
    return;
  pqView *widest = nullptr;
  for (pqView *other : apt::Model()->findItems<pqView *>())
    if (other != chart && other->property("inColumn").toBool() &&
        layout->ContainsView(other->getViewProxy()) &&
        (!widest || layout->GetViewLocation(other->getViewProxy()) <
                        layout->GetViewLocation(widest->getViewProxy())))
      widest = other;
  // Taking a view out of the layout, even for a moment, would destroy its widget.
  const int depth =
      widest ? static_cast<int>(std::log2(layout->GetViewLocation(widest->getViewProxy()) + 1)) : 0;
  const auto way =
      depth % 2 == 0 ? vtkSMViewLayoutProxy::HORIZONTAL : vtkSMViewLayoutProxy::VERTICAL;
  const int above =
      widest ? layout->Split(layout->GetViewLocation(widest->getViewProxy()), way, 0.5) : -1;
  const int place = layout->GetViewLocation(chart->getViewProxy());
  if (above > 0 && layout->SwapCells(place, above + 1))
    layout->Collapse(place);
  chart->setProperty("inColumn", true);
}

void ActivateScene() {
  const QList<pqRenderView *> scenes = apt::Model()->findItems<pqRenderView *>();
  vtkSMViewLayoutProxy *layout = pqActiveObjects::instance().activeLayout();
  for (pqRenderView *scene : scenes)
    if (layout && layout->ContainsView(scene->getViewProxy()))
      return pqActiveObjects::instance().setActiveView(scene);
}

void Settle(pqView *chart) {
  if (!IsOurChart(chart))
    return;
  ActivateScene();
  if (qobject_cast<pqRenderView *>(pqActiveObjects::instance().activeView())) {
    MoveToColumn(chart);
    ActivateScene();
  }
}

// Only a chart that a first Apply has made is moved, and only once ParaView has finished with it.
void OnNewView(pqView *chart) {
  const auto sources = apt::Model()->findItems<pqPipelineSource *>();
  if (qobject_cast<pqContextView *>(chart) &&
      std::any_of(sources.begin(), sources.end(), [](pqPipelineSource *source) {
        return apt::IsOurs(source) && source->modifiedState() == pqProxy::UNINITIALIZED;
      }))
    apt::AfterApply(chart, [chart] { Settle(chart); });
}

// The clusterer's charts of fitted values wait for the first Apply that gives any.
void OpenWithheldCharts(pqPipelineSource *source) {
  vtkNew<vtkSMParaViewPipelineControllerWithRendering> controller;
  for (pqOutputPort *port : source->getOutputPorts()) {
    const int number = port->getPortNumber();
    const char *type = controller->GetPreferredViewType(source->getSourceProxy(), number);
    const bool withheld = port->property("withheld").toBool(), none = qstrcmp(type, "None") == 0;
    if (!port->property("withheld").isValid() || withheld)
      port->setProperty("withheld", none);
    if (!withheld || none || !port->getRepresentations(nullptr).isEmpty())
      continue;
    vtkSMViewLayoutProxy *layout = pqActiveObjects::instance().activeLayout();
    vtkSMViewProxy *view =
        controller->ShowInPreferredView(source->getSourceProxy(), number, nullptr);
    if (auto *chart = view ? apt::Model()->findItem<pqView *>(view) : nullptr) {
      controller->AssignViewToLayout(view, layout);
      Settle(chart);
      chart->render();
    }
  }
}

// A filter on a table may well be meant for the chart.
void OnNewSource(pqPipelineSource *source) {
  const auto *filter = qobject_cast<pqPipelineFilter *>(source);
  const pqOutputPort *input = filter ? filter->getAnyInput() : nullptr;
  if (IsOurChart(pqActiveObjects::instance().activeView()) &&
      !(input && input->getDataInformation()->DataSetTypeIsA("vtkTable")))
    ActivateScene();
  if (apt::Is(source, "APTClusterer") && apt::Panel())
    QObject::connect(
        apt::Panel(), qOverload<pqProxy *>(&pqPropertiesPanel::applied), source,
        [source] { apt::AfterApply(source, [source] { OpenWithheldCharts(source); }); });
}

} // namespace

void pqAPTCharts::onStartup() {
  const pqObjectBuilder *builder = pqApplicationCore::instance()->getObjectBuilder();
  QObject::connect(apt::Model(), &pqServerManagerModel::preViewAdded, this, OnNewView);
  QObject::connect(builder, &pqObjectBuilder::sourceCreated, this, OnNewSource);
  QObject::connect(builder, &pqObjectBuilder::filterCreated, this, OnNewSource);
  QObject::connect(
      builder, qOverload<pqPipelineSource *, const QStringList &>(&pqObjectBuilder::readerCreated),
      this, OnNewSource);
}
