#include "Features/interfaces.h"

enum { NEAR = 2, FAR = 4 }; /* squared distances from the other side: up to, and from */
static const double fewest_voxels = 8;

bool aptc_cut_create(aptc_search *s, aptc_cut *cut) {
  aptc_job *job = s->job;
  const size_t count = s->coarse.raster.count;
  *cut = (aptc_cut){s,
                    .votes = NEW(job, float, count),
                    ZEROS(job, uint8_t, count + 1),
                    {NEW(job, uint8_t, count), NEW(job, uint8_t, count)},
                    NEW(job, uint8_t, count),
                    ZEROS(job, uint32_t, count + 1),
                    ZEROS(job, uint32_t, count + 1)};
  return aptc_picture_of_counts(job, &s->map->field, NULL, 2, s->dispersion, &cut->all) &&
         aptc_picture_of_counts(job, &s->map->field, s->claimed, 2, s->dispersion, &cut->unclaimed);
}

void aptc_cut_free(aptc_cut *cut) {
  aptc_picture_free(&cut->all);
  aptc_picture_free(&cut->unclaimed);
  aptc_free(cut->votes);
  aptc_free(cut->side);
  aptc_free(cut->from[0]);
  aptc_free(cut->from[1]);
  aptc_free(cut->from_interface);
  aptc_free(cut->piece);
  aptc_free(cut->owner);
  aptc_list_free(&cut->pieces);
}

static bool vote(aptc_cut *cut, int zone, double concentration, double smoothing) {
  const aptc_picture *p = &cut->unclaimed;
  const float level = (float)concentration;
  const float scale =
      (float)sqrt(p->worth / (concentration * (1 - concentration) * cut->search->map->field.full));
  for (size_t voxel = 0; voxel < p->raster.count; voxel++) {
    const float excess = (p->solutes[voxel] - level * p->atoms[voxel]) * scale;
    /* One solute always counts in full, however rare solutes are. */
    const float most = GREATER(1, scale / (float)p->worth);
    cut->votes[voxel] = aptc_in_zone(cut, voxel, zone) ? CLAMP(excess, -most, most) : 0;
  }
  if (!aptc_blur(cut->search->job, &p->raster, cut->votes, smoothing))
    return false;
  for (size_t voxel = 0; voxel < p->raster.count; voxel++)
    cut->side[voxel] = !aptc_in_zone(cut, voxel, zone) ? APTC_ELSEWHERE
                       : cut->votes[voxel] > 0         ? APTC_RICH
                                                       : APTC_LEAN;
  return true;
}

static void add_to_layer(const aptc_picture *p, size_t voxel, aptc_layer *layer) {
  const double atoms = p->atoms[voxel], solutes = p->solutes[voxel];
  if (atoms > p->least)
    *layer = (aptc_layer){layer->voxels + 1, layer->atoms + atoms, layer->solutes + solutes,
                          layer->squares + solutes * solutes / atoms};
}

/* Gives each lean voxel within reach the rich piece that is nearest, one layer after another. */
static void find_owners(aptc_cut *cut) {
  static const int layers[] = {1, 3, 6, 11, APTC_FAR - 1};
  const aptc_raster *r = &cut->all.raster;
  const aptc_window all = aptc_whole_of(r);
  const uint8_t *from = cut->from[1];
  for (size_t voxel = 0; voxel < r->count; voxel++)
    cut->owner[voxel] = cut->side[voxel] == APTC_RICH ? cut->piece[voxel] : 0;
  for (size_t layer = 0; layer < sizeof layers / sizeof *layers; layer++)
    FOR_WINDOW(all, x, y, z) {
      const size_t voxel = aptc_voxel(r, x, y, z);
      if (cut->owner[voxel] || from[voxel] > layers[layer])
        continue;
      size_t around[6];
      aptc_neighbours_of(r, x, y, z, around);
      for (int i = 0; i < 6; i++)
        if (cut->owner[around[i]] && from[around[i]] < from[voxel])
          cut->owner[voxel] = cut->owner[around[i]];
    }
}

/* A skin does not count, as it has nothing on its other side. */
static bool is_in_boundary(const aptc_cut *cut, size_t voxel) {
  const aptc_search *s = cut->search;
  const size_t row = cut->all.raster.size[0], rows = cut->all.raster.size[1];
  const int x = 2 * (int)(voxel % row), y = 2 * (int)(voxel / row % rows),
            z = 2 * (int)(voxel / row / rows);
  int count = 0;
  for (int i = 0; i < 8; i++)
    count += s->claimed[aptc_voxel(&s->map->picture.raster, x + i % 2, y + i / 2 % 2, z + i / 4)] ==
             APTC_BOUNDARY;
  return count >= 4;
}

static bool holds_cluster(const aptc_cut *cut, size_t voxel) {
  const aptc_sample own = aptc_sample_voxel(&cut->all, voxel);
  const double around = aptc_sample_voxel(&cut->search->coarse, voxel).concentration;
  return own.concentration > aptc_richer(around, aptc_spot_contrast) &&
         aptc_score_of(&cut->all, own, around) > aptc_spot_score;
}

static void measure_pieces(aptc_cut *cut) {
  const aptc_raster *r = &cut->all.raster;
  const aptc_window all = aptc_whole_of(r);
  aptc_piece *pieces = cut->pieces.items;
  FOR_WINDOW(all, x, y, z) {
    const size_t voxel = aptc_voxel(r, x, y, z);
    if (!cut->side[voxel])
      continue;
    const int rich = cut->side[voxel] == APTC_RICH, square = cut->from[!rich][voxel];
    aptc_piece *own = &pieces[cut->piece[voxel]], *owner = &pieces[cut->owner[voxel]];
    size_t around[6];
    aptc_neighbours_of(r, x, y, z, around);
    own->voxels++;
    own->sum = aptc_moved(own->sum, (aptc_vector){x, y, z}, 1);
    for (int i = 0; i < 6; i++)
      own->outer_faces += !cut->side[around[i]];
    if (cut->from_interface[voxel] <= FAR /* it is in the tail of that */ ||
        holds_cluster(cut, voxel))
      continue;
    if (square <= NEAR)
      add_to_layer(&cut->unclaimed, voxel, &owner->near[rich]);
    else if (square >= FAR && square < APTC_FAR)
      add_to_layer(&cut->unclaimed, voxel, &owner->far[rich]);
  }
  FOR_WINDOW(all, x, y, z) {
    const size_t voxel = aptc_voxel(r, x, y, z);
    if (cut->side[voxel] != APTC_RICH || cut->from[0][voxel] > 1)
      continue;
    aptc_piece *own = &pieces[cut->piece[voxel]];
    size_t around[6];
    aptc_neighbours_of(r, x, y, z, around);
    for (int i = 0; i < 6; i++) {
      const uint32_t other = cut->piece[around[i]];
      if (cut->side[around[i]] != APTC_LEAN)
        continue;
      own->faces++;
      own->boundary_faces += is_in_boundary(cut, voxel) || is_in_boundary(cut, around[i]);
      if (pieces[other].outer_faces < 4 * fewest_voxels)
        continue;
      own->divides |= own->neighbour && own->neighbour != other;
      own->neighbour = other;
    }
  }
}

bool aptc_cut_zone(aptc_cut *cut, int zone, double concentration, double smoothing) {
  aptc_job *job = cut->search->job;
  const aptc_raster *r = &cut->all.raster;
  cut->pieces.count = 0;
  if (!vote(cut, zone, concentration, smoothing) ||
      !aptc_measure_distances(job, r, cut->side, APTC_LEAN, cut->from[0]) ||
      !aptc_measure_distances(job, r, cut->side, APTC_RICH, cut->from[1]))
    return false;
  size_t deep[2] = {0};
  for (size_t voxel = 0; voxel < r->count; voxel++) {
    deep[0] += (cut->side[voxel] == APTC_LEAN) & (cut->from[1][voxel] >= FAR);
    deep[1] += (cut->side[voxel] == APTC_RICH) & (cut->from[0][voxel] >= FAR);
  }
  if (!deep[0] || !deep[1])
    return true;
  const size_t count = aptc_number_pieces(r, cut->side, cut->piece) + 1;
  if (!aptc_list_grow(job, &cut->pieces, count, sizeof(aptc_piece)))
    return false;
  memset(cut->pieces.items, 0, count * sizeof(aptc_piece));
  find_owners(cut);
  measure_pieces(cut);
  return true;
}

static double level_of(const aptc_layer *layer) {
  return layer->solutes / layer->atoms;
}

/* The variance of the concentration among unit weights of atoms: that of chance, or more where
 * clusters add to it. */
static double scatter_in(const aptc_cut *cut, const aptc_layer *layer) {
  const double level = (layer->solutes + 0.5 / cut->all.worth) / layer->atoms;
  return fmax((layer->squares - layer->solutes * level_of(layer)) / layer->voxels,
              fabs(level * (1 - level)) / cut->all.worth);
}

aptc_interface aptc_judge_interface(const aptc_cut *cut, const aptc_piece *p, double smoothing) {
  aptc_interface found = {0};
  if (!p->faces || !p->far[0].voxels || !p->far[1].voxels)
    return found;
  const double levels[2] = {level_of(&p->far[0]), level_of(&p->far[1])};
  const double scatter[2] = {scatter_in(cut, &p->far[0]), scatter_in(cut, &p->far[1])};
  const double far_variance = scatter[0] / p->far[0].atoms + scatter[1] / p->far[1].atoms;
  /* The cut follows the noise of the votes, and so finds a step where there is none: about this
   * share of one voxel's noise on either side, at a smoothing of one voxel. */
  const double chosen = 0.21 * pow(smoothing, -2.5) * (sqrt(scatter[0]) + sqrt(scatter[1])) /
                        sqrt(cut->search->map->field.full);
  if (2 * p->boundary_faces > p->faces) { /* a boundary is a step by itself */
    found.score = (levels[1] - levels[0] - 2 * chosen) / sqrt(far_variance);
  } else if (p->near[0].voxels && p->near[1].voxels) {
    const double step = level_of(&p->near[1]) - level_of(&p->near[0]) - chosen;
    found.score = (step - aptc_least_sharpness * (levels[1] - levels[0])) /
                  sqrt(scatter[0] / p->near[0].atoms + scatter[1] / p->near[1].atoms +
                       pow(aptc_least_sharpness, 2) * far_variance);
  }
  found.contrast = aptc_odds(levels[1]) / (aptc_odds(levels[0]) + 1e-9);
  found.thick = LESSER(p->far[0].voxels, p->far[1].voxels) >
                fmax(aptc_least_depth * fmax(p->near[0].voxels, p->near[1].voxels), fewest_voxels);
  /* The faces of a periodic box are no surface, and cut a particle into corners. */
  const bool surfaced =
      !cut->search->map->block->periodic || 8 * p->voxels > (double)cut->all.raster.count;
  found.spans =
      surfaced && (p->divides || p->outer_faces > aptc_most_cut * (p->outer_faces + p->faces));
  return found;
}
