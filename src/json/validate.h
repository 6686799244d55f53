/* Checks the members of untrusted JSON against a list of fields. */
#ifndef JSON_VALIDATE_H
#define JSON_VALIDATE_H

#include <jansson.h>

#include "base/error.h"

/* No count or size is larger, so one can be multiplied by 1,000, and jq keeps it whole. */
#define SAVED_COUNT_LIMIT (INT64_C(1) << 53)

/* One or more of these say what a field may be. */
enum {
    IS_COUNT = 1,   /* 0 to SAVED_COUNT_LIMIT */
    IS_CHANGE = 2,  /* a count, or its negative */
    IS_INTEGER = 4, /* any of 64 bits */
    IS_TEXT = 8,
    IS_BOOLEAN = 16,
    IS_OBJECT = 32,
    IS_ARRAY = 64,
    IS_NULL = 128,
    IS_ABSENT = 256,
};

/* A list of them ends with one that has no name. */
struct field_rule {
    const char *name;
    unsigned kinds;
};

/* A value, and how jq would reach it. */
struct json_at {
    json_t *value;
    rdblens_error *error;
    char path[96];
};

struct json_at validate_member(const struct json_at *object, const char *name);
struct json_at validate_item(const struct json_at *array, size_t index);

/* Records that the value is wrong, with `why` after its path. Returns false. */
bool validate_refuse(const struct json_at *at, const char *why);

/* Both turn a real that is a whole number into an integer, where one is wanted. The second checks
 * each item of an array or each member of an object. */
bool validate_fields(const struct json_at *object, const struct field_rule *fields);
bool validate_each(const struct json_at *object, const char *name, unsigned kinds);

/* Checks each item of an array in `object`, if it has one by this name. */
bool validate_rows(const struct json_at *object, const char *name, const struct field_rule *fields);

#endif
