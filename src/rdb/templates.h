/* The hash templates of Redis 8.10: lists of field names that a dump gives once, before its keys.
 * A hash then gives the id of a template, and only its values.
 *
 *   f2  00  02  03 "age"  04 "name"       template 0 has two fields
 *   20  01 "k"  00  c0 07  03 "ann"       k uses template 0: age 7, name ann
 */
#ifndef RDB_TEMPLATES_H
#define RDB_TEMPLATES_H

#include "base/buffer.h"
#include "base/error.h"

/* On all templates together: the names, 4 bytes for each name, and 24 for each template. */
enum { TEMPLATE_BYTES_LIMIT = 16 << 20 };

struct hash_template {
    uint64_t id;
    uint32_t field_count, name_bytes, longest_name;
    uint32_t names_at;
};

/* Start it zeroed. Once it is sealed it never changes, so any thread may read it. */
struct templates {
    struct buffer all;   /* of struct hash_template */
    struct buffer names; /* each after its length, in 4 bytes */
    bool is_sealed;
};

/* These fail at the offset `at`. A field belongs to the template that was started last. */
bool templates_start(struct templates *t, uint64_t id, uint64_t at, rdblens_error *error);
bool templates_add_field(struct templates *t, struct slice name, uint64_t at, rdblens_error *error);
bool templates_seal(struct templates *t, uint64_t at, rdblens_error *error);

/* Searches sealed templates. NULL, with an error at `at`, if none has this id. */
const struct hash_template *templates_find(const struct templates *t, uint64_t id, uint64_t at,
                                           rdblens_error *error);

void templates_free(struct templates *t);

static inline const uint8_t *template_names(const struct templates *t,
                                            const struct hash_template *template)
{
    return t->names.data + template->names_at;
}

/* Gives the name at *names, with LZF_SLACK readable bytes after it, and moves on to the next. */
static inline struct slice template_next_name(const uint8_t **names)
{
    struct slice name = { *names + 4, load_le32(*names) };
    *names = name.data + name.len;
    return name;
}

#endif
