/* What the values of a stretch of keys share, and which of them could not be priced. */
#include <stdlib.h>

#include "model/modules/json_layout.h"
#include "model/modules/module_type.h"

struct module_totals {
    struct distinct json_strings;
    bool has_binary_json;
    struct label_index labels;
    struct unpriced_modules unpriced;
};

/* A different string takes 4 bytes of a dump or more, even under LZF. It takes up to 32 in each of
 * two counts, the value's and the stretch's. Half as much again leaves room for the totals of
 * the whole dump, which take up to 20 MB. A value that comes in pieces goes to one meter. */
size_t module_working_bytes(const struct record *records, size_t count)
{
    enum { BYTES_PER_STORED_BYTE = 24 };
    uint64_t stored = 0;
    for (size_t i = 0; i < count; i++)
        if (UNLIKELY(records[i].kind->type == TYPE_MODULE) && records[i].starts && records[i].ends)
            stored += records[i].value_bytes;
    return (size_t)stored * BYTES_PER_STORED_BYTE;
}

static bool make(struct module_totals **totals)
{
    if (!*totals)
        *totals = calloc(1, sizeof **totals);
    return *totals != NULL;
}

/* The rows with the lowest ids are kept, which are the same in whatever order they come. */
static void add_unpriced(struct unpriced_modules *u, struct unpriced_module row)
{
    size_t at = 0;
    while (at < u->count &&
           (u->rows[at].id != row.id ? u->rows[at].id < row.id : u->rows[at].fault < row.fault))
        at++;
    if (at == UNPRICED_MODULE_LIMIT)
        return;
    if (at < u->count && u->rows[at].id == row.id && u->rows[at].fault == row.fault) {
        u->rows[at].keys += row.keys;
        return;
    }
    u->count += u->count < UNPRICED_MODULE_LIMIT;
    memmove(&u->rows[at + 1], &u->rows[at], (u->count - 1 - at) * sizeof row);
    u->rows[at] = row;
}

bool module_totals_add(struct module_totals **totals, const struct module_meter *meter)
{
    if (!make(totals))
        return false;
    struct module_totals *t = *totals;
    if (meter->fault) {
        t->unpriced.keys++;
        add_unpriced(&t->unpriced, (struct unpriced_module){ meter->value.id, 1, meter->fault });
        return true;
    }
    t->has_binary_json |= meter->is_binary_json;
    distinct_merge(&t->json_strings, &meter->json_strings);
    return label_index_add(&t->labels, &meter->labels);
}

bool module_totals_merge(struct module_totals **totals, struct module_totals *from)
{
    if (!from)
        return true;
    if (!make(totals))
        return false;
    struct module_totals *t = *totals;
    t->unpriced.keys += from->unpriced.keys;
    for (size_t i = 0; i < from->unpriced.count; i++)
        add_unpriced(&t->unpriced, from->unpriced.rows[i]);
    from->unpriced.keys = from->unpriced.count = 0;
    t->has_binary_json |= from->has_binary_json;
    distinct_merge(&t->json_strings, &from->json_strings);
    distinct_clear(&from->json_strings);
    return distinct_settle(&t->json_strings) && label_index_merge(&t->labels, &from->labels);
}

static int64_t pool_bytes(const struct module_totals *totals, const struct model *m)
{
    return json_pool_bytes(json_layout_of(m, totals->has_binary_json), m, &totals->json_strings);
}

bool module_totals_shared(const struct module_totals *totals, const struct model *m,
                          struct module_shares *shares)
{
    *shares = (struct module_shares){ 0 };
    if (!totals)
        return true;
    int64_t pool = pool_bytes(totals, m);
    shares->json_strings_bytes = pool > 0 ? (uint64_t)pool : 0;
    return label_index_bytes(&totals->labels, m, &shares->label_index_bytes);
}

bool module_totals_bytes(const struct module_totals *totals, const struct model *m, uint64_t *bytes)
{
    struct module_shares shares;
    if (!module_totals_shared(totals, m, &shares))
        return false;
    *bytes += shares.json_strings_bytes + shares.label_index_bytes;
    return true;
}

struct module_doubts module_totals_doubts(const struct module_totals *totals, const struct model *m)
{
    if (!totals)
        return (struct module_doubts){ 0 };
    int64_t pool = pool_bytes(totals, m);
    return (struct module_doubts){
        .unpriced = totals->unpriced,
        .json_strings_are_sampled = totals->json_strings.level > 0,
        .labels_are_sampled = label_index_is_estimate(&totals->labels),
        .repeated_string_bytes = pool < 0 ? (uint64_t)-pool : 0,
    };
}

void module_totals_free(struct module_totals *totals)
{
    if (!totals)
        return;
    distinct_free(&totals->json_strings);
    label_index_free(&totals->labels);
    free(totals);
}
