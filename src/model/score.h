/* The text that a server gives a score in a packed sorted set. */
#ifndef MODEL_SCORE_H
#define MODEL_SCORE_H

#include "rdb/item.h"

/* An integer when whole, else as "%.17g" or, if `shortest`, as the servers' fpconv writes it. */
struct element score_element(double score, bool shortest);

#endif
