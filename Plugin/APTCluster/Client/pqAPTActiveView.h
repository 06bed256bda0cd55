// Keeps the 3D view active when a filter with the hint KeepActiveView opens its chart.
//
// ParaView makes a new chart the active view. A filter's widget would vanish with that, and the
// next filter would draw into the same chart.
#ifndef pqAPTActiveView_h
#define pqAPTActiveView_h

#include <QObject>

class pqView;

class pqAPTActiveView : public QObject {
  Q_OBJECT

public:
  using QObject::QObject;
  void onStartup();
  void onShutdown() {}

private:
  static void watch(pqView *chart);
};

#endif
