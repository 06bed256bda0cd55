#include "pqAPTFirstLook.h"

#include "aptClient.h"

#include <pqActiveObjects.h>
#include <pqDataRepresentation.h>
#include <pqObjectBuilder.h>
#include <pqOutputPort.h>
#include <pqRenderView.h>
#include <vtkNew.h>
#include <vtkPVDataInformation.h>
#include <vtkSMPVRepresentationProxy.h>
#include <vtkSMParaViewPipelineControllerWithRendering.h>
#include <vtkSMPropertyHelper.h>
#include <vtkSMRenderViewProxy.h>
#include <vtkSMTrace.h>

namespace {

void ShowLegend(vtkSMProxy *representation, pqView *view, bool visible) {
  if (auto *own = vtkSMPVRepresentationProxy::SafeDownCast(representation))
    own->SetScalarBarVisibility(view->getProxy(), visible);
}

const char *const Fresh = "awaitsFirstLook";

bool IsSpecimen(const pqPipelineSource *source) {
  return apt::Is(source, "APTReader") || apt::Is(source, "APTTipSimulator") ||
         apt::Is(source, "APTAlloySimulator");
}

void Set(pqProxy *shown, const char *property, double value) {
  vtkSMPropertyHelper(shown->getProxy(), property).Set(value);
  shown->getProxy()->UpdateVTKObjects();
}

// The apex is up, as depth runs along z.
void LookFromTheSide(pqRenderView *view) {
  vtkSMProxy *grid = vtkSMPropertyHelper(view->getProxy(), "AxesGrid").GetAsProxy();
  for (const char *title : {"XTitle", "YTitle", "ZTitle"})
    vtkSMPropertyHelper(grid, title)
        .Set(qPrintable(QString("%1 (nm)").arg(QChar(*title).toLower())));
  vtkSMPropertyHelper(grid, "Visibility").Set(1);
  grid->UpdateVTKObjects();
  Set(view, "CameraParallelProjection", 1);
  view->resetViewDirection(0, -1, 0, 0, 0, -1);
  view->resetCamera();
}

void ShowMap(pqPipelineSource *source, pqRenderView *view) {
  bool alone = true; // in this view
  for (pqRepresentation *other : view->getRepresentations())
    if (auto *data = qobject_cast<pqDataRepresentation *>(other))
      alone &= data->getInput() == source;
  pqPipelineSource *map = pqApplicationCore::instance()->getObjectBuilder()->createFilter(
      "filters", "APTAtomMap", source);
  if (!map)
    return;
  map->setProperty(Fresh, false);
  map->setModifiedState(pqProxy::UNMODIFIED);
  vtkSMProxy *shown = vtkNew<vtkSMParaViewPipelineControllerWithRendering>()->Show(
      map->getSourceProxy(), 0, view->getViewProxy());
  if (shown)
    ShowLegend(shown, view, true);
  if (alone)
    LookFromTheSide(view);
  else if (IsSpecimen(source))
    view->resetCamera();
  pqActiveObjects::instance().setActiveSource(source);
}

// The atom maps of its specimen fade, or give way to one of a single cluster or of new ranges.
void MakeRoom(pqPipelineSource *source, pqRenderView *view, double opacity) {
  for (pqPipelineSource *other : apt::Model()->findItems<pqPipelineSource *>()) {
    pqDataRepresentation *shown = other->getRepresentation(0, view);
    if (other == source || !shown || !apt::Is(other, "APTAtomMap") ||
        apt::Root(other) != apt::Root(source))
      continue;
    Set(shown, opacity > 0 ? "Opacity" : "Visibility", opacity);
    ShowLegend(shown->getProxy(), view, false);
  }
}

// A bar of a colour for each number says nothing.
void HideClusterLegend(pqPipelineSource *clusterer, pqRenderView *view) {
  for (pqDataRepresentation *shown : clusterer->getRepresentations(4, view))
    ShowLegend(shown->getProxy(), view, false);
}

void ShowOneCluster(pqPipelineSource *map, pqRenderView *view) {
  pqDataRepresentation *shown = map->getRepresentation(0, view);
  const int cluster = vtkSMPropertyHelper(map->getProxy(), "Cluster").GetAsInt();
  if (!shown || !cluster || map->property("shownCluster") == cluster)
    return;
  map->setProperty("shownCluster", cluster);
  for (pqRepresentation *other : view->getRepresentations())
    if (auto *data = qobject_cast<pqDataRepresentation *>(other);
        data && data != shown && apt::Root(data->getInput()) == apt::Root(map))
      data->setVisible(false);
  Set(shown, "PointSize", 7);
  Set(shown, "RenderPointsAsSpheres", 1);
  view->getRenderViewProxy()->ZoomTo(shown->getProxy());
}

void Arrange(pqPipelineSource *source) {
  auto *view = qobject_cast<pqRenderView *>(pqActiveObjects::instance().activeView());
  if (!view || !source->getOutputPort(0)->getDataInformation()->GetNumberOfPoints())
    return;
  const bool first = source->property(Fresh).toBool(), ranges = apt::Is(source, "APTRanging");
  source->setProperty(Fresh, false);
  if (first && ranges)
    MakeRoom(source, view, 0);
  if (first && (IsSpecimen(source) || ranges))
    ShowMap(source, view);
  if (first && apt::Is(source, "APTClusterer")) {
    MakeRoom(source, view, 0.12);
    HideClusterLegend(source, view);
  }
  if (apt::Is(source, "APTAtomMap"))
    ShowOneCluster(source, view);
  view->render();
}

// Before it is first drawn, as millions of points would take long and hide each other.
void OnNewRepresentation(pqPipelineSource *source, pqDataRepresentation *shown, int port) {
  if (port == 0 && source->property(Fresh).toBool() &&
      shown->getProxy()->GetProperty("PointSize") &&
      (IsSpecimen(source) || apt::Is(source, "APTRanging"))) {
    vtkSMPropertyHelper(shown->getProxy(), "Representation").Set("Outline");
    shown->getProxy()->UpdateVTKObjects();
  }
}

// The charts have asked before it, so the 3D view is active again by its turn.
void Watch(pqPipelineSource *source) {
  if (!apt::IsOurs(source) || !apt::Panel() || source->property(Fresh).isValid())
    return;
  source->setProperty(Fresh, true);
  QObject::connect(source, &pqPipelineSource::representationAdded, source, OnNewRepresentation);
  QObject::connect(apt::Panel(), qOverload<pqProxy *>(&pqPropertiesPanel::applied), source,
                   [source](pqProxy *applied) {
                     if (applied == source)
                       apt::AfterApply(source, [source] { Arrange(source); });
                   });
}

} // namespace

void pqAPTFirstLook::onStartup() {
  const pqObjectBuilder *builder = pqApplicationCore::instance()->getObjectBuilder();
  QObject::connect(builder, &pqObjectBuilder::sourceCreated, this, Watch);
  QObject::connect(builder, &pqObjectBuilder::filterCreated, this, Watch);
  QObject::connect(
      builder, qOverload<pqPipelineSource *, const QStringList &>(&pqObjectBuilder::readerCreated),
      this, Watch);
}
