/* Which text of a name is fixed is known only at the end, and what cutting it saves depends on each
 * key's size classes. So a few thousand keys are kept, grouped as a report groups them, and priced
 * again under their new names. On Redis 7.4:
 *
 *   shop:customer:visits:1234 = 7    a name of 25 bytes takes 32
 *   sh:1234 = 7                      one of 7 takes 16
 *   field 34 of shop:customer:visits:12    4 bytes of a listpack, in place of the whole key */
#include "inspect/key_sample.h"

#include <math.h>
#include <stdlib.h>

#include "groups/grouping.h"
#include "model/key_cost.h"
#include "model/table.h"
#include "packed/append.h"
#include "redact/redaction.h"

enum {
    SAMPLED_KEYS = 4096, /* with half as many, a mean is still within about 2% */
    SAMPLED_NAME_BYTES = 200,
};

struct sampled_key {
    uint64_t offset, name_len, value_len, bytes;
    bool is_string, is_integer, expires;
    uint8_t name[SAMPLED_NAME_BYTES];
};

static size_t count_of(const struct key_sample *s)
{
    return s->keys.len / sizeof(struct sampled_key);
}

static struct sampled_key *key_at(const struct key_sample *s, size_t index)
{
    return (struct sampled_key *)s->keys.data + index;
}

static struct slice name_of(const struct sampled_key *k)
{
    return (struct slice){ k->name, (size_t)min_u64(k->name_len, SAMPLED_NAME_BYTES) };
}

static void raise_level(struct key_sample *s, unsigned level)
{
    size_t kept = 0;
    s->level = level;
    for (size_t i = 0; i < count_of(s); i++)
        if (key_sample_wants(s, key_at(s, i)->offset))
            memmove(key_at(s, kept++), key_at(s, i), sizeof(struct sampled_key));
    s->keys.len = kept * sizeof(struct sampled_key);
}

static void add_sampled(struct key_sample *s, const struct sampled_key *k)
{
    buffer_add(&s->keys, k, sizeof *k);
    while (count_of(s) > SAMPLED_KEYS)
        raise_level(s, s->level + 1);
}

void key_sample_add(struct key_sample *s, const struct key *key)
{
    struct sampled_key k = { .offset = key->record->offset,
                             .name_len = key->name.len,
                             .value_len = key->length,
                             .bytes = key->bytes,
                             .is_string = key->type == TYPE_STRING,
                             .is_integer = key->encoding == ENCODING_INT,
                             .expires = key->record->expires };
    memcpy(k.name, key->name.data, name_of(&k).len);
    add_sampled(s, &k);
}

void key_sample_merge(struct key_sample *s, struct key_sample *from)
{
    if (from->level > s->level)
        raise_level(s, from->level);
    for (size_t i = 0; i < count_of(from); i++)
        if (key_sample_wants(s, key_at(from, i)->offset))
            add_sampled(s, key_at(from, i));
    s->keys.failed |= from->keys.failed;
    from->keys.len = 0;
    from->level = s->level;
}

/* Cuts each stretch of fixed text, but keeps the sign on each side of a star. */
static void add_short_prefix(struct buffer *out, struct slice prefix)
{
    for (size_t at = 0, start = 0; at < prefix.len; at++) {
        bool is_star = prefix.data[at] == '*';
        bool is_last = at + 1 < prefix.len && prefix.data[at + 1] == '*';
        if (is_star)
            start = at + 1;
        if (is_star || is_last || at - start < SHORT_CODE_BYTES + (size_t)(start > 0))
            buffer_add_byte(out, prefix.data[at]);
    }
}

/* What the sample has of one group. */
struct sampled_group {
    uint64_t fixed_len, short_len; /* of its fixed text, now and when cut */
    uint64_t keys, saved_bytes;
    /* Of its small strings: */
    uint64_t strings, string_bytes, name_bytes, value_entry_bytes, field_entry_bytes;
    uint64_t numbered; /* those of which only a number at the end varies */
    int64_t least_id, most_id;
};

static uint64_t bytes_named(const struct model *m, const struct sampled_key *k, uint64_t name_len)
{
    if (k->is_string)
        return string_key_cost(m, name_len, k->expires,
                               (struct element){ .len = k->value_len, .is_integer = k->is_integer })
            .bytes;
    return key_object_cost(m, name_len, k->expires).bytes +
           key_entry_cost(m, name_len, k->expires).bytes;
}

static uint64_t integer_entry_bytes(const struct model *m, double value)
{
    int64_t integer = (int64_t)fmin(value, 0x1p62);
    return append_entry_bytes(m->layout->container, 0, 0, &integer);
}

/* Only one that could be a field of a compact hash, where it would lose nothing. */
static void add_small_string(struct sampled_group *g, const struct model *m,
                             const struct sampled_key *k)
{
    uint64_t most = m->limits[TYPE_HASH].value;
    uint64_t varying = k->name_len - g->fixed_len;
    struct slice name = name_of(k);
    if (!k->is_string || k->expires || k->value_len > most || varying > most)
        return;
    g->strings++;
    g->string_bytes += k->bytes;
    g->name_bytes += k->name_len;
    g->field_entry_bytes += append_entry_bytes(m->layout->container, 0, varying, NULL);
    /* An integer is taken to lie in the middle of those with as many digits. */
    g->value_entry_bytes += k->is_integer
                                ? integer_entry_bytes(m, pow(10, (double)k->value_len) / 2)
                                : append_entry_bytes(m->layout->container, 0, k->value_len, NULL);
    if (name.len < k->name_len || varying == 0)
        return;
    struct slice digits = { name.data + name.len - varying, (size_t)varying };
    while (digits.len > 1 && digits.data[0] == '0')
        digits = (struct slice){ digits.data + 1, digits.len - 1 };
    int64_t id = 0;
    if (!number_parse(digits, &id))
        return;
    g->least_id = g->numbered == 0 || id < g->least_id ? id : g->least_id;
    g->most_id = g->numbered++ == 0 || id > g->most_id ? id : g->most_id;
}

static bool add_to_groups(struct sampled_group *sums, const struct groups *groups,
                          const struct key_sample *s, const struct model *m)
{
    struct buffer cut = { 0 };
    for (size_t i = 0; i < groups->count; i++) {
        struct slice pattern = groups->rows[i].pattern;
        size_t stars = pattern_count_stars(pattern);
        cut.len = 0;
        add_short_prefix(&cut, pattern);
        sums[i].fixed_len = pattern.len - stars;
        sums[i].short_len = cut.len - min_u64(cut.len, stars);
    }
    bool ok = !cut.failed;
    buffer_free(&cut);
    for (size_t i = 0; i < count_of(s); i++) {
        const struct sampled_key *k = key_at(s, i);
        const struct group *row = groups_find(groups, name_of(k));
        if (!row || row->is_catch_all || pattern_count_stars(row->pattern) == 0)
            continue;
        struct sampled_group *g = &sums[row - groups->rows];
        uint64_t now = bytes_named(m, k, k->name_len);
        uint64_t then = bytes_named(m, k, k->name_len - g->fixed_len + g->short_len);
        g->keys++;
        g->saved_bytes += now - min_u64(now, then);
        add_small_string(g, m, k);
    }
    return ok;
}

/* Adds what a group's small strings would save. Gives how many keys fewer there would be. */
static uint64_t add_packing(struct name_savings *savings, const struct sampled_group *g,
                            const struct model *m, double scale)
{
    double strings = (double)g->strings * scale;
    double per_hash = (double)savings->per_hash;
    if (g->strings == 0 || strings < per_hash || savings->per_hash < 2)
        return 0;
    /* Where IDs have gaps, a field needs more of their digits. */
    double id_gap = ((double)g->most_id - (double)g->least_id) / strings;
    double field = g->numbered == g->strings ? (double)integer_entry_bytes(m, id_gap * per_hash / 2)
                                             : (double)g->field_entry_bytes / (double)g->strings;
    double pair = field + (double)g->value_entry_bytes / (double)g->strings;
    uint64_t packed =
        container_header_bytes(m->layout->container) + 1 + (uint64_t)(pair * per_hash);
    uint64_t hash = model_round(m, packed) +
                    bytes_named(m, &(struct sampled_key){ 0 }, g->name_bytes / g->strings);
    double hashes = ceil(strings / per_hash);
    savings->packed.keys += (uint64_t)strings;
    savings->packed.bytes +=
        (uint64_t)fmax((double)g->string_bytes * scale - hashes * (double)hash, 0);
    return (uint64_t)(strings - hashes);
}

static uint64_t key_table_bytes(const struct model *m, uint64_t keys)
{
    struct table table = table_new(m, m->layout->key_entries);
    table_size_for(&table, keys);
    table.count = keys;
    return table_arrays(&table).bytes +
           (table.style == ENTRY_EACH ? 0 : table_entries(&table).bytes);
}

static void sum_savings(struct name_savings *savings, const struct sampled_group *sums,
                        const struct groups *groups, const struct scan_view *view, uint64_t keys,
                        double scale)
{
    const struct model *m = &view->pricing.models[0];
    size_t best = 0;
    uint64_t fewer = 0;
    savings->per_hash = min_u64(KEYS_PER_HASH, m->limits[TYPE_HASH].entries);
    for (size_t i = 0; i < groups->count; i++) {
        savings->shortened.keys +=
            sums[i].saved_bytes ? (uint64_t)((double)sums[i].keys * scale) : 0;
        savings->shortened.bytes += (uint64_t)((double)sums[i].saved_bytes * scale);
        best = sums[i].saved_bytes > sums[best].saved_bytes ? i : best;
        fewer += add_packing(savings, &sums[i], m, scale);
    }
    uint64_t table = key_table_bytes(m, keys);
    savings->packed.bytes +=
        table - min_u64(table, key_table_bytes(m, keys - min_u64(keys, fewer)));
    if (savings->shortened.bytes == 0)
        return;
    struct slice pattern = groups->rows[best].pattern;
    if (view->redaction_key)
        redaction_add_name(&savings->prefix,
                           &(struct redaction){ &view->pattern_rules, view->redaction_key, NULL },
                           pattern);
    else
        buffer_add(&savings->prefix, pattern.data, pattern.len);
    add_short_prefix(&savings->short_prefix, buffer_slice(&savings->prefix));
}

bool key_sample_savings(const struct key_sample *s, const struct scan_view *view, uint64_t keys,
                        struct name_savings *savings)
{
    if (count_of(s) == 0)
        return !s->keys.failed;
    struct groups groups = { 0 };
    struct grouping *grouping = grouping_new(&view->pattern_rules, COUNT_NAMES);
    bool ok = grouping && !s->keys.failed;
    for (size_t i = 0; ok && i < count_of(s); i++)
        ok = grouping_add(grouping, name_of(key_at(s, i)),
                          &(struct sums){ { [SUM_KEYS] = 1, [SUM_BYTES] = key_at(s, i)->bytes } });
    ok = ok && grouping_finish(grouping, &groups);
    struct sampled_group *sums = ok ? calloc(groups.count + 1, sizeof *sums) : NULL;
    ok = sums && add_to_groups(sums, &groups, s, &view->pricing.models[0]);
    if (ok)
        sum_savings(savings, sums, &groups, view, keys, (double)keys / (double)count_of(s));
    free(sums);
    groups_free(&groups);
    grouping_free(grouping);
    return ok && !savings->prefix.failed && !savings->short_prefix.failed;
}
