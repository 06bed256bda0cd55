/* Numbers as people read them, in the digests and in the command's report. */
#ifndef APTC_FIGURES_H
#define APTC_FIGURES_H

typedef struct {
  char text[80];
} aptc_figure;

/* Whole numbers in full, and others to four digits. */
aptc_figure aptc_plain(double value);
/* "1.23 +- 0.45": both to the error's second digit, with a common power of ten if they are vast. */
aptc_figure aptc_with_error(double value, double error);

#endif
