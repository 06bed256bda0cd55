// Eases the Properties panel: a new filter starts with the solutes and the ranges that are in use,
// and read-only texts are wrapped and shown whole.
#ifndef pqAPTPanel_h
#define pqAPTPanel_h

#include <QObject>

class pqAPTPanel : public QObject {
  Q_OBJECT

public:
  using QObject::QObject;
  void onStartup();
  void onShutdown() {}
};

#endif
