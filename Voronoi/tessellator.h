/* Voro++, as the maker of Core's Voronoi cells. */
#ifndef APTV_TESSELLATOR_H
#define APTV_TESSELLATOR_H

#include <aptcluster.h>

#ifdef __cplusplus
extern "C" {
#endif

const aptc_tessellator *aptv_tessellator(void);

#ifdef __cplusplus
}
#endif
#endif
