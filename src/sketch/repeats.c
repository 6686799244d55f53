/* Names go into a hash table until it is full. From then on they are dealt by their hash into 256
 * piles on disk, the table's own first. Equal names meet in one pile, in their order of arrival, so
 * each pile is then searched by itself in the same way, with another hash if it must be dealt
 * again:
 *
 *   12 million names ──> 256 piles of 47,000 ──> a table for each in turn ──> its repeats ─┐
 *                                                            merged by their positions <───┘
 *
 * Only distinct names fill a table, so one name that comes a million times is never dealt on. The
 * hashes have a random seed, but the merge puts the results in an order that does not. */
#include "sketch/repeats.h"

#include <stdlib.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "base/map.h"
#include "base/number.h"
#include "base/system.h"
#include "sketch/pile.h"

enum {
    PILES = 256,               /* their blocks take 4 MiB */
    TABLE_BYTES = 6 << 20,     /* so that 20 million usual names are dealt only once */
    ROW_BYTES = 48,            /* what a map takes for a name, besides its bytes */
    KEPT_SLOTS_FOR_A_NAME = 64 /* past this, clearing a table costs more than growing it again */
};

/* One search: of all the names, or of one pile of them. */
struct repeat_search {
    struct pile found;  /* repeats that the table showed, which come before any in `piles` */
    struct pile *piles; /* NULL until the table is full */
    uint64_t seed;
};

struct repeats {
    struct repeat_search all;
    struct map table; /* of whichever search is being added to */
    size_t table_bytes;
    struct pile_file file;

    /* A name that is too long, or comes in pieces. */
    XXH3_state_t *hash;
    uint64_t long_len;
    uint8_t long_name[REPEATS_NAME_LIMIT + sizeof(XXH128_hash_t)];
};

struct repeats *repeats_new_sized(size_t table_bytes)
{
    struct repeats *r = calloc(1, sizeof *r);
    if (r)
        *r = (struct repeats){ .table = map_new(0), .table_bytes = table_bytes };
    return r;
}

struct repeats *repeats_new(void)
{
    return repeats_new_sized(TABLE_BYTES);
}

/* A number takes a byte for each 7 bits, the lowest first. All but the last have the top bit set.
 */
static size_t number_bytes(uint64_t number)
{
    return (number_bits(number) + 6) / 7;
}

static uint8_t *put_number(uint8_t *out, uint64_t number)
{
    for (; number >= 0x80; number >>= 7)
        *out++ = (uint8_t)(number | 0x80);
    *out++ = (uint8_t)number;
    return out;
}

static const uint8_t *take_number(const uint8_t *in, uint64_t *number)
{
    *number = *in & 0x7f;
    for (unsigned shift = 7; *in++ >= 0x80; shift += 7)
        *number |= (uint64_t)(*in & 0x7f) << shift;
    return in;
}

static bool put_occurrence(struct repeats *r, struct pile *pile, const struct occurrence *o,
                           rdblens_error *error)
{
    size_t len = number_bytes(o->position) + number_bytes(o->scope) + number_bytes(o->note);
    uint8_t *room = pile_add(pile, &r->file, len + o->name.len, error);
    if (room)
        memcpy(put_number(put_number(put_number(room, o->position), o->scope), o->note),
               o->name.data, o->name.len);
    return room;
}

/* The name's data is NULL after the last. */
static bool take_occurrence(struct repeats *r, struct pile *pile, struct occurrence *o,
                            rdblens_error *error)
{
    struct slice record;
    *o = (struct occurrence){ 0 };
    if (!pile_next(pile, &r->file, &record, error))
        return false;
    if (record.data) {
        const uint8_t *name =
            take_number(take_number(take_number(record.data, &o->position), &o->scope), &o->note);
        o->name = (struct slice){ name, record.len - (size_t)(name - record.data) };
    }
    return true;
}

static bool deal(struct repeats *r, struct repeat_search *search, const struct occurrence *o,
                 rdblens_error *error)
{
    uint64_t hash = XXH3_64bits_withSeed(o->name.data, o->name.len, search->seed + o->scope);
    return put_occurrence(r, &search->piles[hash % PILES], o, error);
}

static bool deal_table(struct repeats *r, struct repeat_search *search, rdblens_error *error)
{
    search->seed = system_random_seed();
    search->piles = calloc(PILES, sizeof *search->piles);
    if (!search->piles)
        return error_no_memory(error);
    for (size_t i = 0; i < r->table.count; i++) {
        struct occurrence first = { .scope = map_tag(&r->table, i),
                                    .name = map_name(&r->table, i) };
        if (!deal(r, search, &first, error))
            return false;
    }
    return true;
}

static bool search_add(struct repeats *r, struct repeat_search *search, const struct occurrence *o,
                       rdblens_error *error)
{
    if (search->piles)
        return deal(r, search, o, error);
    size_t known = r->table.count;
    size_t index = map_index(&r->table, o->scope, o->name);
    if (index == MAP_NONE)
        return error_no_memory(error);
    if (index < known)
        return put_occurrence(r, &search->found, o, error);
    return known == 0 || known * ROW_BYTES + r->table.names.len < r->table_bytes ||
           deal_table(r, search, error);
}

static void clear_table(struct map *table)
{
    if (table->slot_count > KEPT_SLOTS_FOR_A_NAME * (table->count + KEPT_SLOTS_FOR_A_NAME))
        map_free(table);
    map_clear(table);
}

static void free_piles(struct repeat_search *search)
{
    for (size_t i = 0; search->piles && i < PILES; i++)
        pile_free(&search->piles[i]);
    free(search->piles);
    search->piles = NULL;
}

/* Each pile holds only its repeats by now. */
static bool merge_piles(struct repeats *r, struct repeat_search *search, rdblens_error *error)
{
    struct {
        struct pile *pile;
        struct occurrence next;
    } heads[PILES];
    size_t count = 0;
    for (struct pile *pile = search->piles; pile < search->piles + PILES; pile++) {
        heads[count].pile = pile;
        if (!pile_rewind(pile, &r->file, error) ||
            !take_occurrence(r, pile, &heads[count].next, error))
            return false;
        count += heads[count].next.name.data != NULL;
    }
    while (count > 0) {
        size_t least = 0;
        uint64_t position = heads[0].next.position;
        for (size_t i = 1; i < count; i++) {
            if (heads[i].next.position < position) {
                position = heads[i].next.position;
                least = i;
            }
        }
        if (!put_occurrence(r, &search->found, &heads[least].next, error) ||
            !take_occurrence(r, heads[least].pile, &heads[least].next, error))
            return false;
        if (!heads[least].next.name.data)
            heads[least] = heads[--count];
    }
    return true;
}

/* Leaves all of the search's repeats in `found`. */
/* NOLINTNEXTLINE(misc-no-recursion): each level has 256 times fewer names. */
static bool search_finish(struct repeats *r, struct repeat_search *search, rdblens_error *error)
{
    bool ok = true;
    for (size_t i = 0; ok && search->piles && i < PILES; i++) {
        struct pile *pile = &search->piles[i];
        struct repeat_search part = { 0 };
        struct occurrence o;
        clear_table(&r->table);
        ok = pile_rewind(pile, &r->file, error);
        while (ok && (ok = take_occurrence(r, pile, &o, error)) && o.name.data)
            ok = search_add(r, &part, &o, error);
        ok = ok && search_finish(r, &part, error);
        free_piles(&part);
        pile_free(pile);
        *pile = part.found;
    }
    return ok && (!search->piles || merge_piles(r, search, error));
}

bool repeats_add_piece(struct repeats *r, struct slice piece, rdblens_error *error)
{
    if (!r->hash && !(r->hash = XXH3_createState()))
        return error_no_memory(error);
    if (r->long_len == 0)
        XXH3_128bits_reset_withSeed(r->hash, r->table.seed);
    XXH3_128bits_update(r->hash, piece.data, piece.len);
    if (r->long_len < REPEATS_NAME_LIMIT)
        memcpy(r->long_name + r->long_len, piece.data,
               min_u64(piece.len, REPEATS_NAME_LIMIT - r->long_len));
    r->long_len += piece.len;
    return true;
}

bool repeats_add(struct repeats *r, const struct occurrence *occurrence, rdblens_error *error)
{
    if (LIKELY(r->long_len == 0 && occurrence->name.len <= REPEATS_NAME_LIMIT))
        return search_add(r, &r->all, occurrence, error);
    if (!repeats_add_piece(r, occurrence->name, error))
        return false;
    XXH128_hash_t hash = XXH3_128bits_digest(r->hash);
    memcpy(r->long_name + REPEATS_NAME_LIMIT, &hash, sizeof hash);
    struct occurrence short_form = *occurrence;
    short_form.name.data = r->long_name;
    short_form.name.len =
        r->long_len > REPEATS_NAME_LIMIT ? sizeof r->long_name : (size_t)r->long_len;
    r->long_len = 0;
    return search_add(r, &r->all, &short_form, error);
}

bool repeats_finish(struct repeats *r, repeat_fn *take, void *context, rdblens_error *error)
{
    struct pile *found = &r->all.found;
    struct occurrence o;
    bool ok = search_finish(r, &r->all, error) && pile_rewind(found, &r->file, error);
    while (ok && (ok = take_occurrence(r, found, &o, error)) && o.name.data) {
        o.is_cut = o.name.len > REPEATS_NAME_LIMIT;
        o.name.len = min_u64(o.name.len, REPEATS_NAME_LIMIT);
        ok = take(context, &o, error);
    }
    repeats_clear(r);
    return ok;
}

void repeats_clear(struct repeats *r)
{
    free_piles(&r->all);
    pile_free(&r->all.found);
    pile_file_free(&r->file);
    clear_table(&r->table);
    r->long_len = 0;
}

void repeats_free(struct repeats *r)
{
    if (!r)
        return;
    repeats_clear(r);
    map_free(&r->table);
    XXH3_freeState(r->hash);
    free(r);
}
