// What the parts of the GUI share.
#ifndef aptClient_h
#define aptClient_h

#include "vtkSMAPTSourceProxy.h"

#include <pqApplicationCore.h>
#include <pqCoreUtilities.h>
#include <pqPipelineFilter.h>
#include <pqPropertiesPanel.h>
#include <pqServerManagerModel.h>

#include <QTimer>

namespace apt {

inline pqServerManagerModel *Model() {
  return pqApplicationCore::instance()->getServerManagerModel();
}

inline pqPropertiesPanel *Panel() {
  const QWidget *window = pqCoreUtilities::mainWidget();
  return window ? window->findChild<pqPropertiesPanel *>("propertiesPanel") : nullptr;
}

/// Runs once, when the Apply that is under way has ended. A timer alone could fire within it.
template <class Work>
void AfterApply(QObject *owner, Work work) {
  if (!Panel())
    return;
  auto *once = new QObject(owner);
  QObject::connect(Panel(), qOverload<>(&pqPropertiesPanel::applied), once, [=] {
    QTimer::singleShot(0, owner, work);
    QObject::disconnect(Panel(), nullptr, once, nullptr);
    once->deleteLater();
  });
}

inline bool IsOurs(const pqPipelineSource *source) {
  return source && vtkSMAPTSourceProxy::SafeDownCast(source->getProxy());
}

inline bool Is(const pqPipelineSource *source, const char *name) {
  return source && qstrcmp(source->getProxy()->GetXMLName(), name) == 0;
}

/// The reader or simulator that a filter's atoms come from.
inline pqPipelineSource *Root(pqPipelineSource *source) {
  for (auto *filter = qobject_cast<pqPipelineFilter *>(source); filter && filter->getInputCount();
       filter = qobject_cast<pqPipelineFilter *>(source))
    source = filter->getInput(0);
  return source;
}

} // namespace apt
#endif
