// Makes the abort button beside the progress bar work for atom probe filters.
//
// ParaView 5.11 leaves that button off for filters, and handles no events while one runs. Handling
// them from inside a filter could change the pipeline under it, so each progress report asks the
// X server directly whether the button is being pressed. This needs the built-in server.
#ifndef pqAPTAbortButton_h
#define pqAPTAbortButton_h

#include <QObject>

class pqPipelineSource;

class pqAPTAbortButton : public QObject {
  Q_OBJECT

public:
  using QObject::QObject;
  void onStartup();
  void onShutdown() {}

private:
  static void watch(pqPipelineSource *source);
};

#endif
