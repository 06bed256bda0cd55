// Gives each atom probe chart a view of its own, in a column beside the 3D view, which stays
// active.
//
// ParaView halves the active view for a new chart, and makes that chart active. The next filter
// would then draw into it, or not at all.
#ifndef pqAPTCharts_h
#define pqAPTCharts_h

#include <QObject>

class pqAPTCharts : public QObject {
  Q_OBJECT

public:
  using QObject::QObject;
  void onStartup();
  void onShutdown() {}
};

#endif
