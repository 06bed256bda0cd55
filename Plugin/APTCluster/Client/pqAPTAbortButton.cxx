#include "pqAPTAbortButton.h"

#include "aptClient.h"
#include "vtkAPTAlgorithm.h"

#include <pqApplicationCore.h>
#include <pqCoreUtilities.h>
#include <pqPipelineSource.h>
#include <pqProgressWidget.h>
#include <pqPropertiesPanel.h>
#include <pqServerManagerModel.h>
#include <vtkCallbackCommand.h>
#include <vtkNew.h>
#include <vtkSMProxy.h>

#include <QGuiApplication>
#include <QToolButton>

#include <xcb/xcb.h>

#include <memory>

namespace {

// Goes down through the windows under the pointer, so that a click in another one does not count.
bool IsPressed(const QWidget *button) {
  static xcb_connection_t *const server = xcb_connect(nullptr, nullptr);
  if (xcb_connection_has_error(server))
    return false;
  const QWidget *top = button->window();
  for (xcb_window_t window = xcb_setup_roots_iterator(xcb_get_setup(server)).data->root;
       window != XCB_WINDOW_NONE;) {
    const std::unique_ptr<xcb_query_pointer_reply_t, void (*)(void *)> pointer(
        xcb_query_pointer_reply(server, xcb_query_pointer(server, window), nullptr), free);
    if (!pointer || !(pointer->mask & XCB_BUTTON_MASK_1))
      return false;
    if (window == top->winId())
      return button->rect().contains(
          button->mapFrom(top, QPoint(pointer->win_x, pointer->win_y) / top->devicePixelRatioF()));
    window = pointer->child;
  }
  return false;
}

// No view may start an aborted run again. Instead Apply lights up, and repeats it when pressed.
void LeaveRepeatsToApply(pqPipelineSource *source, vtkAPTAlgorithm *algorithm) {
  auto *panel = apt::Panel();
  auto *apply = panel ? panel->findChild<QAbstractButton *>("Accept") : nullptr;
  algorithm->HoldAbort(1);
  if (!apply)
    return;
  const auto lightUp = [=] {
    if (algorithm->WasAborted() && source->modifiedState() == pqProxy::UNMODIFIED)
      source->setModifiedState(pqProxy::MODIFIED);
  };
  QObject::connect(source, qOverload<pqPipelineSource *>(&pqPipelineSource::dataUpdated), source,
                   lightUp, Qt::QueuedConnection);
  QObject::connect(panel, qOverload<>(&pqPropertiesPanel::applied), source, lightUp);
  QObject::connect(apply, &QAbstractButton::pressed, source, [=] {
    if (!algorithm->WasAborted())
      return;
    algorithm->HoldAbort(-1);
    algorithm->HoldAbort(1);
    source->getProxy()->MarkModified(source->getProxy());
  });
}

void OnProgress(vtkObject *filter, unsigned long event, void *, void *) {
  const QWidget *window = pqCoreUtilities::mainWidget();
  auto *progress = window ? window->findChild<pqProgressWidget *>() : nullptr;
  if (!progress)
    return;
  QToolButton *button = progress->abortButton();
  const bool running = event == vtkCommand::ProgressEvent;
  if (button->isEnabled() != running) {
    button->setEnabled(running);
    button->repaint();
  }
  auto *algorithm = static_cast<vtkAlgorithm *>(filter);
  if (running && algorithm->GetProgress() < 1 && IsPressed(button))
    algorithm->SetAbortExecute(1);
}

} // namespace

void pqAPTAbortButton::onStartup() {
  if (QGuiApplication::platformName() == "xcb")
    QObject::connect(pqApplicationCore::instance()->getServerManagerModel(),
                     &pqServerManagerModel::sourceAdded, this, &pqAPTAbortButton::watch);
}

void pqAPTAbortButton::watch(pqPipelineSource *source) {
  auto *algorithm = vtkAPTAlgorithm::SafeDownCast(source->getProxy()->GetClientSideObject());
  if (!algorithm)
    return;
  LeaveRepeatsToApply(source, algorithm);
  vtkNew<vtkCallbackCommand> observer;
  observer->SetCallback(OnProgress);
  algorithm->AddObserver(vtkCommand::ProgressEvent, observer);
  algorithm->AddObserver(vtkCommand::EndEvent, observer);
}
