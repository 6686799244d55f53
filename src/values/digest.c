/* A value is taken as a set of facts. Each is hashed alone, and the hashes are added up, so the
 * order in which a dump gives them does not matter. Where order counts, it is part of the fact:
 *
 *   the set {a, b}     hash(ELEMENT, "a") + hash(ELEMENT, "b")
 *   the list [a, b]    hash(ELEMENT, 0, "a") + hash(ELEMENT, 1, "b")
 *
 * In a fact, a string longer than a hash is replaced by its hash. So one that comes in pieces need
 * never be held.
 *
 * Users keep digests to compare them later: no change here may alter one. */
#include "values/digest.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

/* So that a value that holds the usual XXH3 hash of a string is not taken for that string. */
#define STRING_SEED UINT64_C(0x736e656c626472)

enum fact_kind {
    FACT_KEY,
    FACT_ELEMENT,
    FACT_PATH,
    FACT_INSERT_INDEX,
    FACT_ENTRY,
    FACT_LAST_ID,
    FACT_GROUP,
    FACT_PENDING,
    FACT_CONSUMER,
    FACT_OWNED,
    FACT_MODULE_NUMBER,
};

enum { FACT_NUMBERS = 4, FACT_STRINGS = 2 };

struct fact {
    enum fact_kind kind;
    XXH128_hash_t within; /* the fact of its path, entry, group or consumer */
    uint64_t numbers[FACT_NUMBERS];
    struct slice strings[FACT_STRINGS];
};

struct digester {
    struct elements elements;
    XXH128_hash_t sum;
    XXH128_hash_t holder, consumer; /* the facts of the last path, entry or group, and consumer */
    uint64_t index; /* of the next element of a list, an entry or a module's value */
    XXH3_state_t *pieces;
    XXH128_canonical_t of_pieces, result;
};

static struct digester *digester_of(struct elements *c)
{
    return (struct digester *)c;
}

static uint8_t *put_number(uint8_t *at, uint64_t number)
{
    uint64_t little_endian = load_le64((const uint8_t *)&number);
    return bytes_put(at, &little_endian, sizeof little_endian);
}

static uint8_t *put_string(uint8_t *at, struct slice text)
{
    XXH128_canonical_t hash;
    if (text.len > sizeof hash) {
        XXH128_canonicalFromHash(&hash, XXH3_128bits_withSeed(text.data, text.len, STRING_SEED));
        text = (struct slice){ hash.digest, sizeof hash };
    }
    *at++ = (uint8_t)text.len;
    return text.len > 0 ? bytes_put(at, text.data, text.len) : at;
}

static XXH128_hash_t hash_of(const struct fact *fact)
{
    uint8_t
        bytes[1 + DIGEST_BYTES + sizeof fact->numbers + FACT_STRINGS * (1 + (size_t)DIGEST_BYTES)];
    uint8_t *at = bytes;
    *at++ = (uint8_t)fact->kind;
    at = put_number(put_number(at, fact->within.low64), fact->within.high64);
    for (size_t i = 0; i < FACT_NUMBERS; i++)
        at = put_number(at, fact->numbers[i]);
    for (size_t i = 0; i < FACT_STRINGS; i++)
        at = put_string(at, fact->strings[i]);
    return XXH3_128bits(bytes, (size_t)(at - bytes));
}

static XXH128_hash_t add(struct elements *c, const struct fact *fact)
{
    XXH128_hash_t hash = hash_of(fact);
    digester_of(c)->sum.low64 += hash.low64;
    digester_of(c)->sum.high64 += hash.high64;
    return hash;
}

#define ADD(c, ...) add(c, &(struct fact){ .kind = __VA_ARGS__ })

static void piece(struct elements *c, struct slice bytes)
{
    struct digester *d = digester_of(c);
    if (!d->pieces && !(d->pieces = XXH3_createState())) {
        c->has_stopped = !error_no_memory(c->part->error);
        return;
    }
    if (!c->so_far.in_pieces)
        (void)XXH3_128bits_reset_withSeed(d->pieces, STRING_SEED);
    (void)XXH3_128bits_update(d->pieces, bytes.data, bytes.len);
}

static struct slice pieces_end(struct elements *c)
{
    struct digester *d = digester_of(c);
    if (d->pieces)
        XXH128_canonicalFromHash(&d->of_pieces, XXH3_128bits_digest(d->pieces));
    return (struct slice){ d->of_pieces.digest, sizeof d->of_pieces };
}

static void begin(struct elements *c)
{
    struct digester *d = digester_of(c);
    d->sum = d->holder = (XXH128_hash_t){ 0, 0 };
    d->index = 0;
}

static void element(struct elements *c, struct slice name, struct slice value)
{
    struct digester *d = digester_of(c);
    enum key_type type = c->key->type;
    bool is_ordered = type == TYPE_LIST || type == TYPE_STREAM || type == TYPE_MODULE;
    ADD(c, FACT_ELEMENT, d->holder, { is_ordered ? d->index++ : 0 }, { name, value });
}

static void string(struct elements *c, struct slice value)
{
    element(c, slice_of(""), value);
}

static void scored(struct elements *c, struct slice member, double score)
{
    uint64_t bits = 0; /* also for -0, which a server turns into 0 when it packs the set */
    if (score != 0)
        memcpy(&bits, &score, sizeof bits);
    ADD(c, FACT_ELEMENT, .numbers = { bits }, .strings = { member });
}

static void module_item(struct elements *c, const struct item *item, struct slice text)
{
    if (item->form == ITEM_NUMBER || item->form == ITEM_REAL)
        ADD(c, FACT_MODULE_NUMBER, .numbers = { digester_of(c)->index++, item->number });
    else
        string(c, text);
}

static void path(struct elements *c, struct slice name)
{
    digester_of(c)->holder = ADD(c, FACT_PATH, .strings = { name });
}

static void insert_index(struct elements *c, uint64_t last_inserted)
{
    ADD(c, FACT_INSERT_INDEX, .numbers = { last_inserted });
}

static void entry(struct elements *c, struct stream_id id, uint64_t pairs)
{
    digester_of(c)->holder = ADD(c, FACT_ENTRY, .numbers = { id.ms, id.sequence, pairs });
    digester_of(c)->index = 0;
}

static void stream_metadata(struct elements *c, const struct stream_metadata *metadata)
{
    ADD(c, FACT_LAST_ID, .numbers = { metadata->last_id.ms, metadata->last_id.sequence });
}

static void group(struct elements *c, const struct stream_group *g)
{
    digester_of(c)->holder = ADD(c, FACT_GROUP, .numbers = { g->last_id.ms, g->last_id.sequence },
                                 .strings = { g->name });
}

static void pending(struct elements *c, const struct pending *p)
{
    ADD(c, FACT_PENDING, digester_of(c)->holder,
        .numbers = { p->id.ms, p->id.sequence, (uint64_t)p->delivered_at_ms, p->delivery_count });
}

/* Without its times, which no command can restore. */
static void consumer(struct elements *c, const struct consumer *who)
{
    struct digester *d = digester_of(c);
    d->consumer = ADD(c, FACT_CONSUMER, d->holder, .strings = { who->name });
}

static void owned(struct elements *c, struct stream_id id)
{
    ADD(c, FACT_OWNED, digester_of(c)->consumer, .numbers = { id.ms, id.sequence });
}

static void end(struct elements *c)
{
    struct digester *d = digester_of(c);
    struct fact key = { FACT_KEY, d->sum, .strings = { slice_of(key_type_names[c->key->type]) } };
    XXH128_canonicalFromHash(&d->result, hash_of(&key));
}

struct slice digest_of_key(const struct elements *c)
{
    const struct digester *d = (const struct digester *)c;
    bool is_opaque = c->key->record->kind->module_version == MODULE_BUILT_IN;
    return (struct slice){ d->result.digest, is_opaque ? 0 : sizeof d->result };
}

static void digester_free(struct elements *c)
{
    (void)XXH3_freeState(digester_of(c)->pieces);
}

const struct elements_writer digest_writer = {
    .state_size = sizeof(struct digester),
    .free = digester_free,
    .piece = piece,
    .pieces_end = pieces_end,
    .begin = begin,
    .module_item = module_item,
    .string = string,
    .path = path,
    .element = element,
    .scored = scored,
    .insert_index = insert_index,
    .entry = entry,
    .stream_metadata = stream_metadata,
    .group = group,
    .pending = pending,
    .consumer = consumer,
    .owned = owned,
    .end = end,
};
