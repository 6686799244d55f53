/* Building JSON documents so that a failed allocation needs no check until the end: whatever it
 * touches becomes NULL, and so does all that holds it. */
#ifndef JSON_DOCUMENT_H
#define JSON_DOCUMENT_H

#include <jansson.h>

#include "base/buffer.h"

/* Both take over `value`. */
void doc_set(json_t **object, const char *name, json_t *value);
void doc_append(json_t **array, json_t *value);

json_t *doc_count(uint64_t count);
json_t *doc_format(const char *format, ...) PRINTF_LIKE(1);

/* Any bytes, with \xNN for those that are not UTF-8. */
json_t *doc_text(struct slice bytes);

/* Sets "key", and "key_hex" if the name is not UTF-8. */
void doc_set_key(json_t **object, struct slice name);

/* Reading: a member that is missing or of another type gives 0 or "". */
static inline int64_t doc_integer(const json_t *object, const char *name)
{
    return json_integer_value(json_object_get(object, name));
}

static inline uint64_t doc_unsigned(const json_t *object, const char *name)
{
    return (uint64_t)doc_integer(object, name);
}

static inline struct slice doc_slice(const json_t *string)
{
    return json_is_string(string) ? (struct slice){ (const uint8_t *)json_string_value(string),
                                                    json_string_length(string) }
                                  : slice_of("");
}

/* Starts as zeros. */
struct doc_member {
    const char *name;
    json_t *value;
    void *at;
};

/* Steps to the next member of an object, in the document's order. False after the last. */
bool doc_next_member(const json_t *object, struct doc_member *member);

static inline const char *doc_string(const json_t *object, const char *name)
{
    return (const char *)doc_slice(json_object_get(object, name)).data;
}

#endif
