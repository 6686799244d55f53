/* Doubles as text that reads back as the same double. */
#ifndef VALUES_REAL_TEXT_H
#define VALUES_REAL_TEXT_H

#include "base/number.h"

enum { REAL_TEXT_SIZE = 2 * DOUBLE_TEXT_SIZE };

/* The fewest digits: "2", "0.1", "1e+100", "-0", "inf". */
struct slice score_text(double score, uint8_t room[REAL_TEXT_SIZE]);

/* The string that an array stored as this double, which had a point and no exponent: "2.0",
 * "0.00001". */
struct slice array_real_text(double value, uint8_t room[REAL_TEXT_SIZE]);

#endif
