#include "Simulation/materials.h"

#define KIND(per_nm3, radius, spread, aspect_ratio, concentration)                                 \
  {                                                                                                \
    per_nm3, {                                                                                     \
      0, radius, spread, aspect_ratio, concentration, APTC_ANYWHERE                                \
    }                                                                                              \
  }

static const aptc_recipe recipes[] = {
    [APTC_REACTOR_STEEL] = {true,
                            0.2866,
                            0.025,
                            {{"Fe", 27.967, false, 1, 1},
                             {"Ni", 28.968, true, 0.40, 0.45},
                             {"Mn", 27.469, true, 0.44, 0.30},
                             {"Si", 13.988, true, 0.14, 0.17},
                             {"Cu", 62.930, true, 0.02, 0.08}},
                            {KIND(8e-4, 1.2, 0.2, 1, 0.45)}},
    [APTC_CU_IN_FE] = {true,
                       0.2866,
                       0.0008,
                       {{"Fe", 27.967, false, 1, 1}, {"Cu", 62.930, true, 1, 1}},
                       {KIND(7e-4, 1.3, 0.25, 1, 0.8)}},
    [APTC_AL_MG_SI] = {false,
                       0.405,
                       0.006,
                       {{"Al", 26.982, false, 1, 1},
                        {"Mg", 11.993, true, 0.5, 0.55},
                        {"Si", 13.988, true, 0.5, 0.45}},
                       {KIND(2.5e-4, 1.8, 0.2, 6, 0.5), KIND(5e-4, 1.0, 0.15, 1, 0.35)}},
    [APTC_AL_ZN_MG] = {false,
                       0.405,
                       0.015,
                       {{"Al", 26.982, false, 1, 1},
                        {"Zn", 63.929, true, 0.55, 0.55},
                        {"Mg", 11.993, true, 0.45, 0.45}},
                       {KIND(2e-4, 1.9, 0.2, 0.25, 0.55), KIND(1.5e-3, 1.1, 0.15, 1, 0.45)}},
    [APTC_FE_CR] = {true,
                    0.2866,
                    0.1,
                    {{"Fe", 27.967, false, 1, 1}, {"Cr", 25.970, true, 1, 1}},
                    {KIND(2.5e-3, 1.4, 0.2, 1, 0.75)}},
    [APTC_OXIDE_DISPERSION] = {true,
                               0.2866,
                               0.0015,
                               {{"Fe", 27.967, false, 0.86, 0.75},
                                {"Cr", 25.970, false, 0.14, 0.25},
                                {"Y", 29.635, true, 0.1, 0.15},
                                {"Ti", 23.974, true, 0.6, 0.35},
                                {"O", 15.995, true, 0.3, 0.5}},
                               {KIND(8e-4, 1.2, 0.3, 1, 0.4)}}};

const aptc_recipe *aptc_recipe_of(aptc_material material) {
  return &recipes[material];
}
