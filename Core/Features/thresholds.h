/* Every number on which a verdict about the surroundings turns. Testing/Accuracy/calibration.py
 * refits the margins, and moves each of these by a fifth.
 *
 * A "score" is in standard deviations of the counts, and "evidence" is a logarithm of a likelihood
 * ratio. Lengths are in nm. Those of tracing hold for the fine picture, and double in the coarse.
 */
#ifndef APTC_THRESHOLDS_H
#define APTC_THRESHOLDS_H

/* Where the atoms are sparser than this share of the usual, there is no specimen. A pole that has
 * lost half of its atoms must still be inside. */
static const double aptc_least_density = 0.25;

/* ---- The matrix ---- */

/* It varies no faster than a Gaussian of this width allows. What is smaller is a cluster. */
static const double aptc_finest_matrix = 3;
/* It takes on a finer detail as far as that scores more. */
static const double aptc_detail_score = 3;
/* A spot that scores so much, and is so many times as rich, is no part of it. */
static const double aptc_spot_score = 3;
static const double aptc_spot_contrast = 1.5;
/* Chance gives no spot of this score in 10^7 nm^3. */
static const double aptc_sure_spot_score = 5.5;
/* It is uneven if it varies by this factor, or its variance exceeds that of chance by it. */
static const double aptc_least_unevenness = 1.15;

/* ---- Interfaces ---- */

/* Of the difference between two sides, a step makes 0.8 within a nanometre of the interface, and a
 * sine of 25 nm makes 0.25. */
static const double aptc_least_sharpness = 0.33;
/* By this score the step must beat that. */
static const double aptc_step_score = 3.5;
/* A region is thick: for each voxel at its interface it has so many that lie deeper. */
static const double aptc_least_depth = 0.3;
/* A convex body that a flat surface cuts has under half of its outline on that surface. */
static const double aptc_most_cut = 0.55;
/* One that has more is no cluster, if it is so long. A small one is only at an edge of the tip. */
static const double aptc_shortest_sliver = 16;

/* ---- Sheets and lines ---- */

/* Tracing starts where a place scores so much against its shell. */
static const double aptc_seed_score = 3.5;
/* Two opposite places on the shell must have this share of its contrast. */
static const double aptc_seed_evenness = 0.25;
/* Tracing ends after so many seeds in a row that lead to nothing, and as many more for each
 * 5 * 10^5 nm^3. */
static const double aptc_fruitless_seeds = 18;
/* The scores of the faintest sheet and line that are sought. No sample counts for more, since a
 * cluster would explain any one of them as well. */
static const double aptc_faintest_sheet = 1.8;
static const double aptc_faintest_line = 3;
/* A cluster's tail gives the samples beside it up to this share of what it gives the richest. */
static const double aptc_cluster_tail = 0.7;
/* A line has ended once it has lost what so many good steps gain. */
static const double aptc_line_patience = 4;
/* A step whose contrast differs from its line's by more than this share, and its noise, is a
 * cluster or a neck between two. */
static const double aptc_line_unevenness = 0.1;
/* A stretch whose steps together fall short of two thirds of the contrast by this score is a gap,
 * which no line has. */
static const double aptc_deepest_gap = 6;
/* A loop's area, over that of a circle as long. An ellipse of two to one has 0.84. */
static const double aptc_least_roundness = 0.75;
/* Half a ring's radius from a line, no place has more than this share of its contrast. */
static const double aptc_richest_flank = 0.55;
/* Where this share of all places is about as rich as a line, some such path exists by chance. */
static const double aptc_most_crowding = 0.4;
/* The evidence that a line pays for each radian that it turns by, and a loop beyond its circle. */
static const double aptc_price_of_turning = 4.5;
/* A path needs this share of the evidence of the best on its track. A needle's detour to the
 * surface has less. */
static const double aptc_least_share_of_best = 0.6;
/* The good steps that it costs to change its bend by a radian, squared. */
static const double aptc_stiffness = 4;
/* The evidence that a sheet pays for each tile, which is free to seek its own place. */
static const double aptc_price_of_tile = 0.25;
/* A boundary has no free rim; clusters beside it feign one for up to this share of its outline. */
static const double aptc_most_free_rim = 0.25;
/* Sheets that meet at a smaller angle are one; grains meet at about a radian. */
static const double aptc_least_angle = 0.37;
/* A sheet that bends by more radians in a nanometre has a crease, and is two. */
static const double aptc_sharpest_bend = 0.055;
/* The full width at half height that the fine picture may show. The coarse one may show that of the
 * matrix's finest detail. */
static const double aptc_widest_ridge = 4.25;
/* But a dislocation's atmosphere is under 4 nm wide, before the coarse picture blurs it. */
static const double aptc_widest_line = 5.5;
/* A pole is sparser than its flanks by this factor, and within this angle of the tip's axis. */
static const double aptc_pole_sparseness = 0.08;
static const double aptc_pole_angle = 0.45; /* radians */

/* The evidence that a candidate needs in a specimen of 10^5 nm^3. It rises with the logarithm of
 * the volume, as the best of chance does. */
static const double aptc_sheet_margin = 17.5;
static const double aptc_line_margin = 17.5;
static const double aptc_loop_margin = 25;
static const double aptc_skin_margin = 14;

/* ---- Interconnected phases ---- */

/* Each has this share of the volume at least, and together they have so many tunnels in a cube of
 * one wavelength. Random waves that are cut in half have 1.2, and separate bodies none. */
static const double aptc_least_phase = 0.2;
static const double aptc_least_tunnels = 0.3;
/* What varies more slowly is the matrix. */
static const double aptc_longest_wavelength = 20;

/* ---- Bursts ---- */

/* The ions of one burst land within this distance of each other. */
static const double aptc_burst_reach = 2.5;
/* In a simulation, successive atoms are neighbours before the blur. So in a small cluster a
 * solute's successor is a solute up to so many times as often as other atoms that seem as near. */
static const double aptc_order_allowance = 2.5;
static const double aptc_burst_margin = 12;

#endif
