#ifndef aptVoronoi_h
#define aptVoronoi_h

#include <aptcluster.h>

namespace apt {
/// Voro++, as the maker of Core's Voronoi cells.
extern const aptc_tessellator Voronoi;
} // namespace apt

#endif
