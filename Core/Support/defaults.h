/* Every default but 0, which stands for "off" or "chosen from the data". The build copies these
 * into the proxies and the command, so each must be a line of plain numbers. */
#ifndef APTC_DEFAULTS_H
#define APTC_DEFAULTS_H

#define APTC_DEFAULT_ORDER 6
#define APTC_DEFAULT_ENVELOPE 1
#define APTC_DEFAULT_SCORE_REGION (-1)
#define APTC_DEFAULT_SEED 1
#define APTC_DEFAULT_SWEEP_STEPS 40
#define APTC_DEFAULT_SPECTRUM_ORDER 5
#define APTC_DEFAULT_PHASES 3
#define APTC_DEFAULT_REPEATS 100
#define APTC_DEFAULT_BIN_WIDTH 0.02
#define APTC_DEFAULT_SHELL_ATOM (-1)
#define APTC_DEFAULT_SHELLS 3
#define APTC_DEFAULT_STRAIN 0.3
#define APTC_DEFAULT_CELLS 50, 50, 50
#define APTC_DEFAULT_LATTICE_CONSTANT 0.405
#define APTC_DEFAULT_MATRIX_CONCENTRATION 0.05
#define APTC_DEFAULT_POPULATION 40, 0.25, 1, 0.2
#define APTC_DEFAULT_DETECTION_EFFICIENCY 0.5
#define APTC_DEFAULT_RESOLUTION 1
#define APTC_DEFAULT_CORRELATED_LOSS 1

#endif
