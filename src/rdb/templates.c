#include "rdb/templates.h"

#include <inttypes.h>
#include <stdlib.h>

#include "rdb/lzf.h"

static size_t count_of(const struct templates *t)
{
    return t->all.len / sizeof(struct hash_template);
}

static bool has_room(const struct templates *t, uint64_t more, uint64_t at, rdblens_error *error)
{
    return t->all.len + t->names.len + more <= TEMPLATE_BYTES_LIMIT ||
           error_set(error, RDBLENS_ERR_LIMIT, at,
                     "the dump's hash templates are past the limit of %d MiB",
                     TEMPLATE_BYTES_LIMIT >> 20);
}

bool templates_start(struct templates *t, uint64_t id, uint64_t at, rdblens_error *error)
{
    struct hash_template template = { .id = id, .names_at = (uint32_t)t->names.len };
    if (t->is_sealed)
        return error_set(error, RDBLENS_ERR_CORRUPT, at,
                         "a hash template comes after the first hash that uses one");
    if (!has_room(t, sizeof template, at, error))
        return false;
    buffer_add(&t->all, &template, sizeof template);
    return !t->all.failed || error_no_memory(error);
}

bool templates_add_field(struct templates *t, struct slice name, uint64_t at, rdblens_error *error)
{
    if (!has_room(t, 4 + (uint64_t)name.len, at, error))
        return false;
    uint8_t *room = buffer_room(&t->names, 4 + name.len + LZF_SLACK);
    if (!room)
        return error_no_memory(error);
    store_le(room, name.len, 4);
    memcpy(room + 4, name.data, name.len);
    memset(room + 4 + name.len, 0, LZF_SLACK);
    t->names.len += 4 + name.len;

    struct hash_template *last = (struct hash_template *)t->all.data + count_of(t) - 1;
    last->field_count++;
    last->name_bytes += (uint32_t)name.len;
    last->longest_name = (uint32_t)max_u64(last->longest_name, name.len);
    return true;
}

static int compare_ids(const void *a, const void *b)
{
    const struct hash_template *left = a;
    const struct hash_template *right = b;
    return (left->id > right->id) - (left->id < right->id);
}

bool templates_seal(struct templates *t, uint64_t at, rdblens_error *error)
{
    struct hash_template *all = (struct hash_template *)t->all.data;
    t->is_sealed = true;
    if (count_of(t) > 0)
        qsort(all, count_of(t), sizeof *all, compare_ids);
    for (size_t i = 0; i < count_of(t); i++) {
        if (i > 0 && all[i].id == all[i - 1].id)
            return error_set(error, RDBLENS_ERR_CORRUPT, at,
                             "two hash templates have the id %" PRIu64, all[i].id);
        if (all[i].field_count == 0)
            return error_set(error, RDBLENS_ERR_CORRUPT, at,
                             "hash template %" PRIu64 " has no fields", all[i].id);
    }
    return true;
}

const struct hash_template *templates_find(const struct templates *t, uint64_t id, uint64_t at,
                                           rdblens_error *error)
{
    const struct hash_template wanted = { .id = id };
    const struct hash_template *found =
        count_of(t) ? bsearch(&wanted, t->all.data, count_of(t), sizeof wanted, compare_ids) : NULL;
    if (!found)
        error_record(error, RDBLENS_ERR_CORRUPT, at,
                     "a hash uses template %" PRIu64 ", which the dump does not have", id);
    return found;
}

void templates_free(struct templates *t)
{
    buffer_free(&t->all);
    buffer_free(&t->names);
}
