/* The elements as nature mixes their isotopes. */
#ifndef APTC_ISOTOPES_H
#define APTC_ISOTOPES_H

#include <stdbool.h>

enum { APTC_MOST_ISOTOPES = 10, APTC_MOST_NATURAL = 92 };

typedef struct {
  char symbol[3];
  int lowest_charge, highest_charge; /* the usual ones */
  bool common;                       /* enough that one peak may be put down to it */
  struct {
    double mass, percent;
  } isotopes[APTC_MOST_ISOTOPES + 1]; /* up to one with no mass */
} aptc_natural_element;

/* Up to one with no symbol. */
extern const aptc_natural_element aptc_natural_elements[];

/* NULL for what is no element, or has no natural isotope. */
const aptc_natural_element *aptc_find_element(const char *symbol);

#endif
