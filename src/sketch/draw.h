/* Random numbers that depend on the dump alone, so that a sample is the same in every run. */
#ifndef SKETCH_DRAW_H
#define SKETCH_DRAW_H

#include <stdint.h>

/* As good as random, however regular the arguments are. */
static inline uint64_t draw_bits(uint64_t a, uint64_t b)
{
    uint64_t x = (a + 1) * 0x9e3779b97f4a7c15U + b;
    for (int round = 0; round < 2; round++)
        x = (x ^ x >> 32) * 0xd6e8feb86659fd93U;
    return x ^ x >> 32;
}

/* From 0 up to 1. */
static inline double draw(uint64_t a, uint64_t b)
{
    return (double)(int64_t)(draw_bits(a, b) >> 11) * 0x1p-53;
}

#endif
