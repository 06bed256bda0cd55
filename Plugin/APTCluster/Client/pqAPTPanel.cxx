#include "pqAPTPanel.h"

#include "aptClient.h"
#include "aptProxies.h"

#include <pqActiveObjects.h>
#include <pqObjectBuilder.h>
#include <pqScalarValueListPropertyWidget.h>
#include <vtkPVVersion.h>
#include <vtkSMSessionProxyManager.h>

#include <QAbstractTextDocumentLayout>
#include <QTextEdit>

namespace {

void Copy(vtkSMProxy *from, const char *source, vtkSMProxy *to, const char *target) {
  apt::TextProperty(to, target)->SetElements(apt::TextProperty(from, source)->GetElements());
  to->UpdateVTKObjects();
}

// Only for a filter that the user makes, which is not yet in the panel. The newest choice counts.
void Prefill(pqPipelineSource *source) {
  vtkSMProxy *proxy = source->getProxy();
  if (apt::Is(source, "APTRanging")) {
    proxy->UpdatePropertyInformation();
    Copy(proxy, "InputRanges", proxy, "Ranges");
  }
  for (pqPipelineSource *other : apt::Model()->findItems<pqPipelineSource *>())
    if (other != source && apt::IsOurs(source) && proxy->GetProperty("Solutes") &&
        apt::IsOurs(other) && other->getProxy()->GetProperty("Solutes") &&
        other->modifiedState() != pqProxy::UNINITIALIZED && apt::Root(other) == apt::Root(source))
      Copy(other->getProxy(), "Solutes", proxy, "Solutes");
}

void WrapTexts() {
  if (!apt::Panel() || !apt::IsOurs(pqActiveObjects::instance().activeSource()))
    return;
  for (QTextEdit *box : apt::Panel()->findChildren<QTextEdit *>()) {
    if ((box->objectName() != "Report" && box->objectName() != "Abundances") ||
        box->lineWrapMode() == QTextEdit::WidgetWidth)
      continue;
    const auto fit = [box] {
      box->setFixedHeight(qRound(box->document()->size().height()) + 2 * box->frameWidth() + 2);
    };
    box->setReadOnly(true);
    box->setFont(apt::Panel()->font());
    box->setLineWrapMode(QTextEdit::WidgetWidth);
    box->setVerticalScrollBarPolicy(Qt::ScrollBarAlwaysOff);
    QObject::connect(box->document()->documentLayout(),
                     &QAbstractTextDocumentLayout::documentSizeChanged, box, fit);
    fit();
  }
}

// ParaView 5.11 shows the labels of a table's hints only for numbers.
void HeadRanges() {
#if PARAVIEW_VERSION_MAJOR == 5 && PARAVIEW_VERSION_MINOR <= 11
  if (!apt::Panel() || !apt::Is(pqActiveObjects::instance().activeSource(), "APTRanging"))
    return;
  std::vector<const char *> heads = {"From (Da)", "To (Da)", "Ion"};
  for (QWidget *ranges : apt::Panel()->findChildren<QWidget *>("Ranges"))
    for (auto *table : ranges->findChildren<pqScalarValueListPropertyWidget *>()) {
      table->setLabels(heads);
      table->setShowLabels(true);
    }
#endif
}

} // namespace

void pqAPTPanel::onStartup() {
  QObject::connect(pqApplicationCore::instance()->getObjectBuilder(),
                   &pqObjectBuilder::filterCreated, this, Prefill);
  QObject::connect(&pqActiveObjects::instance(), &pqActiveObjects::sourceChanged, this, WrapTexts,
                   Qt::QueuedConnection);
  QObject::connect(&pqActiveObjects::instance(), &pqActiveObjects::sourceChanged, this, HeadRanges,
                   Qt::QueuedConnection);
}
