/* Checks the members of untrusted JSON against a list of fields. */
#ifndef JSON_VALIDATE_H
#define JSON_VALIDATE_H

#include <jansson.h>

#include "base/error.h"

/* No count or size is larger, so one can be multiplied by 1,000, and jq keeps it whole. */
#define SAVED_COUNT_LIMIT (INT64_C(1) << 53)

/* One or more of these say what a field may be. */
enum {
    SHAPE_COUNT = 1,   /* 0 to SAVED_COUNT_LIMIT */
    SHAPE_CHANGE = 2,  /* a count, or its negative */
    SHAPE_INTEGER = 4, /* any of 64 bits */
    SHAPE_TEXT = 8,
    SHAPE_BOOLEAN = 16,
    SHAPE_OBJECT = 32,
    SHAPE_ARRAY = 64,
    SHAPE_NULL = 128,
    SHAPE_ABSENT = 256,
};

/* A list of them ends with one that has no name. */
struct shape_field {
    const char *name;
    unsigned kinds;
};

/* A value, and how jq would reach it. */
struct shape_at {
    json_t *value;
    rdblens_error *error;
    char path[96];
};

struct shape_at shape_member(const struct shape_at *object, const char *name);
struct shape_at shape_item(const struct shape_at *array, size_t index);

/* Records that the value is wrong, with `why` after its path. Returns false. */
bool shape_refuse(const struct shape_at *at, const char *why);

/* Both turn a real that is a whole number into an integer, where one is wanted. The second checks
 * each item of an array or each member of an object. */
bool shape_check_fields(const struct shape_at *object, const struct shape_field *fields);
bool shape_check_each(const struct shape_at *object, const char *name, unsigned kinds);

/* Checks each item of an array in `object`, if it has one by this name. */
bool shape_check_rows(const struct shape_at *object, const char *name,
                      const struct shape_field *fields);

#endif
