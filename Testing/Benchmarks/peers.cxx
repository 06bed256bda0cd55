// peers nanoflann|voro ATOMS: prints the seconds that a peer takes. ATOMS holds rows of four
// native floats: x, y, z, and 1 for a solute.
#include <nanoflann.hpp>
#include <omp.h>
#include <voro++/voro++.hh>

#include <array>
#include <fstream>
#include <iostream>

namespace {

struct Cloud {
  std::vector<std::array<float, 4>> Atoms;
  size_t kdtree_get_point_count() const { return this->Atoms.size(); }
  float kdtree_get_pt(size_t atom, size_t axis) const { return this->Atoms[atom][axis]; }
  template <class Box>
  bool kdtree_get_bbox(Box &) const {
    return false;
  }
};

// Builds the tree, and finds each solute and its 79 nearest atoms.
double SearchTree(const Cloud &cloud) {
  using Metric = nanoflann::L2_Simple_Adaptor<float, Cloud>;
  const nanoflann::KDTreeSingleIndexAdaptor<Metric, Cloud, 3> tree(3, cloud, {16});
  double sum = 0;
#pragma omp parallel for schedule(dynamic, 4096) reduction(+ : sum)
  for (size_t atom = 0; atom < cloud.Atoms.size(); atom++)
    if (cloud.Atoms[atom][3] != 0) {
      uint32_t found[80];
      float squares[80];
      sum += squares[tree.knnSearch(cloud.Atoms[atom].data(), 80, found, squares) - 1];
    }
  return sum;
}

// Makes every cell with its neighbours, on one thread, in blocks of the size that Voro++ advises.
double Tessellate(const Cloud &cloud) {
  double edge = 0, sum = 0;
  for (const auto &atom : cloud.Atoms)
    edge = std::max<double>({edge, atom[0], atom[1], atom[2]});
  const int blocks = static_cast<int>(std::cbrt(static_cast<double>(cloud.Atoms.size()) / 5.6));
  voro::container box(0, edge, 0, edge, 0, edge, blocks, blocks, blocks, true, true, true, 8);
  int number = 0;
  for (const auto &atom : cloud.Atoms)
    box.put(number++, atom[0], atom[1], atom[2]);
  voro::voronoicell_neighbor cell;
  voro::c_loop_all loop(box);
  for (bool more = loop.start(); more; more = loop.inc())
    sum += box.compute_cell(cell, loop) ? cell.p : 0;
  return sum;
}

} // namespace

int main(int count, char **arguments) try {
  if (count != 3)
    return 2;
  std::ifstream file;
  file.exceptions(std::ios::failbit);
  file.open(arguments[2], std::ios::binary | std::ios::ate);
  const std::streamsize bytes = file.tellg();
  Cloud cloud;
  cloud.Atoms.resize(bytes / 16);
  file.seekg(0).read(reinterpret_cast<char *>(cloud.Atoms.data()), bytes);
  const double start = omp_get_wtime();
  const double result = std::string(arguments[1]) == "voro" ? Tessellate(cloud) : SearchTree(cloud);
  std::cout << omp_get_wtime() - start << '\n';
  return result > 0 ? 0 : 1;
} catch (const std::exception &error) {
  std::cerr << error.what() << '\n';
  return 1;
}
