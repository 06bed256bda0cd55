// Makes the 3D view show a specimen well when it is first applied: as an atom map, from the side,
// with a scale. Scripts and loaded states are left alone.
#ifndef pqAPTFirstLook_h
#define pqAPTFirstLook_h

#include <QObject>

class pqAPTFirstLook : public QObject {
  Q_OBJECT

public:
  using QObject::QObject;
  void onStartup();
  void onShutdown() {}
};

#endif
