#include "pqAPTPanel.h"

#include "aptClient.h"
#include "aptProxies.h"

#include <pqActiveObjects.h>
#include <pqObjectBuilder.h>
#include <pqScalarValueListPropertyWidget.h>
#include <vtkPVVersion.h>
#include <vtkSMSessionProxyManager.h>

#include <QAbstractTextDocumentLayout>
#include <QEvent>
#include <QScrollArea>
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

// The display's settings can make the panel wider than its window, which would cut numbers in two.
class KeepInSight : public QObject {
public:
  explicit KeepInSight(QWidget *box) : QObject(box), Box(box) {
    for (QWidget *above = box; above; above = above->parentWidget())
      if (auto *area = qobject_cast<QScrollArea *>(above)) {
        area->viewport()->installEventFilter(this);
        this->Narrow(area->viewport());
      }
  }

  bool eventFilter(QObject *window, QEvent *event) override {
    if (event->type() == QEvent::Resize)
      this->Narrow(static_cast<QWidget *>(window));
    return false;
  }

private:
  void Narrow(QWidget *window) { this->Box->setMaximumWidth(qMax(window->width() - 4, 100)); }
  QWidget *Box;
};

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
    new KeepInSight(box); // which the box owns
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
