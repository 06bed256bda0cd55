#include "tessellator.h"

#include <voro++/voro++.hh>

#include <csetjmp>
#include <cstdlib>
#include <memory>

namespace {

// Voro++ calls exit() when it meets a degeneracy that it cannot resolve. That call comes to
// Leave(), and from there back to the caller.
thread_local std::jmp_buf *escape = nullptr;

// Its tolerance is absolute, so each cell is scaled to a cube of half-width 1.
struct Workspace {
  voro::voronoicell_neighbor Cell;
  double Unit = 1;
  bool Broken = false;
  std::vector<double> Vertices;
  std::vector<int> Faces, Neighbours;
};

template <class Work>
bool Guarded(Workspace &workspace, const Work &work) {
  std::jmp_buf here;
  escape = &here;
  try {
    if (workspace.Broken || setjmp(here) || !work())
      workspace.Broken = true;
  } catch (const std::exception &) {
    workspace.Broken = true;
  }
  escape = nullptr;
  return !workspace.Broken;
}

void *Create() {
  try {
    return new Workspace;
  } catch (const std::exception &) {
    return nullptr;
  }
}

void Destroy(void *workspace) {
  delete static_cast<Workspace *>(workspace);
}

void Begin(void *workspace, double halfWidth) {
  auto &w = *static_cast<Workspace *>(workspace);
  w.Unit = halfWidth;
  w.Cell.init(-1, 1, -1, 1, -1, 1);
}

double Cut(void *workspace, const double *points, const int *labels, int count) {
  auto &w = *static_cast<Workspace *>(workspace);
  const bool cut = Guarded(w, [&] {
    const double scale = 1 / w.Unit;
    double reach = 12; // the square of twice the cell's radius, which Voro++ stores
    for (int i = 0; i < count; i++) {
      const double x = points[3 * i] * scale, y = points[3 * i + 1] * scale;
      const double z = points[3 * i + 2] * scale, square = x * x + y * y + z * z;
      if (i >= 16 && i % 8 == 0)
        reach = w.Cell.max_radius_squared();
      if (square > reach)
        break;
      if (!w.Cell.nplane(x, y, z, square, labels[i]))
        return false;
    }
    return true;
  });
  return cut ? w.Unit * std::sqrt(w.Cell.max_radius_squared()) / 2 : -1;
}

bool Finish(void *workspace, aptc_cell *cell) {
  auto &w = *static_cast<Workspace *>(workspace);
  return Guarded(w, [&] {
    w.Cell.vertices(w.Vertices);
    w.Cell.face_vertices(w.Faces);
    w.Cell.neighbors(w.Neighbours);
    for (double &coordinate : w.Vertices)
      coordinate *= w.Unit;
    *cell = {w.Vertices.data(), static_cast<int>(w.Neighbours.size()), w.Faces.data(),
             w.Neighbours.data()};
    return true;
  });
}

} // namespace

// The linker gives this exit() to Voro++'s static library. Being hidden, it serves nothing else in
// the process.
#define APTV_TEXT(words) #words
#define APTV_LABEL(prefix) APTV_TEXT(prefix) "exit"
#ifndef _WIN32
#pragma GCC visibility push(hidden)
#endif
extern "C" [[noreturn]] void Leave(int status) __asm__(APTV_LABEL(__USER_LABEL_PREFIX__));
extern "C" void Leave(int status) {
  if (escape)
    std::longjmp(*escape, 1);
  std::_Exit(status);
}
#ifndef _WIN32
#pragma GCC visibility pop
#endif

const aptc_tessellator *aptv_tessellator() {
  static const aptc_tessellator voronoi = {Create, Destroy, Begin, Cut, Finish};
  return &voronoi;
}
