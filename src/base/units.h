/* Sizes, counts and durations as people type and read them. */
#ifndef BASE_UNITS_H
#define BASE_UNITS_H

#include "base/bytes.h"

/* Returned by value, so that several can stand in one printf. */
struct label {
    char text[32];
};

/* Reads a size as redis.conf does: 1k is 1000, 1kb and 1KiB are 1024, up to t. Any letter case,
 * spaces and a decimal point are allowed. False for anything else, or 2^63 and more. */
bool units_parse_size(const char *text, uint64_t *bytes);

/* Reads a whole number with a unit: 90s, 15m, 12h or 7d. False for anything else, or for more than
 * a hundred years, which keeps any sum with a date in milliseconds far from overflow. */
bool units_parse_duration(const char *text, uint64_t *seconds);

struct label units_duration(uint64_t seconds); /* in the largest unit that is exact: "90s", "7d" */
struct label units_size(uint64_t bytes);       /* "512 B", "1.50 KiB", "23.4 MiB" */
struct label units_size_change(int64_t bytes); /* "+1.50 KiB", "-512 B", "0 B" */
struct label units_count(uint64_t count);      /* "1,234,567" */

#endif
