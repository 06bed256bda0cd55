#include "pqAPTActiveView.h"

#include <pqActiveObjects.h>
#include <pqApplicationCore.h>
#include <pqContextView.h>
#include <pqDataRepresentation.h>
#include <pqPipelineSource.h>
#include <pqRenderView.h>
#include <pqServerManagerModel.h>
#include <vtkPVXMLElement.h>

#include <QPointer>
#include <QTimer>

#include <algorithm>

namespace {

bool Yields(pqRepresentation *shown) {
  const auto *data = qobject_cast<pqDataRepresentation *>(shown);
  vtkPVXMLElement *hints = data && data->getInput() ? data->getInput()->getHints() : nullptr;
  return hints && hints->FindNestedElementByName("KeepActiveView");
}

} // namespace

void pqAPTActiveView::onStartup() {
  QObject::connect(pqApplicationCore::instance()->getServerManagerModel(),
                   &pqServerManagerModel::preViewAdded, this, &pqAPTActiveView::watch);
}

// A chart that the user adds is still empty once the events are done, and so stays active.
void pqAPTActiveView::watch(pqView *chart) {
  const QPointer<pqRenderView> before =
      qobject_cast<pqRenderView *>(pqActiveObjects::instance().activeView());
  if (!before || !qobject_cast<pqContextView *>(chart))
    return;
  QTimer::singleShot(0, chart, [chart, before] {
    const QList<pqRepresentation *> shown = chart->getRepresentations();
    if (before && std::any_of(shown.begin(), shown.end(), Yields))
      pqActiveObjects::instance().setActiveView(before);
  });
}
