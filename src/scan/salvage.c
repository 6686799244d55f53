/* Records have no mark at their start and no checksum, so other bytes can read as a record by
 * chance, and damage shows only some way after it begins. Each record is therefore weighed as
 * evidence that a real one starts there: a sure one counts 2, and a possible one 1.
 *
 *   ... user:1  user:2  user:3 ###### the hole ###### ser:7  user:8  user:9  user:10  user:11 ...
 *                      |<----------------- skipped ---------------->|
 *
 * A walk from the front goes on until a record fails. The skip starts 2 points back from there: the
 * hole may have begun in the value of user:3, and only a sure start after it would clear it.
 *
 * Each later byte is then tried as the start of a chain of records, until one chain has 8 points or
 * reaches the end of the dump. The skip ends 2 points into that chain, since user:8 may have lost
 * its expiry, or be chance. The walk goes on from there.
 *
 * One thing reads as a chain of keys by more than chance. In Redis's hashes whose fields can
 * expire, a field that does not is 00, its name and its value: the very bytes of a string key. In a
 * dump with such hashes, a string is trusted to start a chain only if its name starts as a key's
 * did. */
#include "scan/salvage.h"

#include "base/text.h"
#include "input/crc64.h"
#include "scan/record_reader.h"

enum {
    POSSIBLE = 1,
    SURE = 2,
    CHAIN_POINTS = 8,
    FIRST_FIELD_EXPIRY_VERSION = 12,
    CHAIN_RECORDS = 64, /* with those that count nothing, such as KeyDB's field before each key */

    /* Random bytes read as a name of three printable ones in one place of 3,000. */
    SURE_NAME_BYTES = 3,
    RECENT_KEYS = 32,
    ONE_ODD_KEY_IN = 8, /* where other names are rarer, chance is the likelier cause of one */
    HEAD_BYTES = 1024,  /* a longer name is not looked at */
    /* Chance makes lengths of 14 bits often, and a key with two of them is this long. */
    CHANCE_RECORD_BYTES = 32 << 10,
    LEAD_BYTES = 9 + 6, /* an expiry and an idle time */

    /* Inside a large value, chance starts a long walk at every few bytes. So guesses share a budget
     * of work, which grows with the dump: a fifth of a second, and 40 ns for each byte. */
    FREE_WORK = 16 << 20,
    WORK_FOR_A_BYTE = 4,
    /* Walks overlap only in a file that was made for it, and one takes under 4 for a byte. */
    WALK_WORK_FOR_A_BYTE = 16,
};

struct salvager {
    struct record_reader *reader;
    bool has_type[256];       /* among the keys that the walk has passed */
    uint64_t spent[SURE + 1]; /* on guesses, by the points of their first bytes */
    uint64_t walked;
    struct buffer name;
    uint64_t keys;     /* that the walk has passed */
    uint32_t odd_keys; /* a bit for each recent one: it was not sure, for its name is not text */
    bool has_met_damage, has_timed_hashes;
    bool name_starts[UINT16_MAX + 1]; /* by a hash of the first bytes of keys' names */
};

/* A place between two records. */
struct boundary {
    uint64_t offset, db;
};

static bool is_text_name(struct salvager *s, const struct item *item)
{
    struct slice name;
    if (item->form == ITEM_INTEGER || item->len < SURE_NAME_BYTES || item->len > HEAD_BYTES ||
        !item_text(item, &(struct item_source){ .data = item->data }, &s->name, &name))
        return false;
    for (size_t i = 0; i < name.len; i++)
        if (name.data[i] < ' ' || name.data[i] == 0x7f)
            return false;
    return text_is_utf8(name);
}

/* Weighs a record by its first bytes, and by whether the rest is known to be whole. *name_crc tells
 * two keys' names apart. */
static unsigned weigh_head(struct salvager *s, uint64_t head, bool is_whole, uint64_t *name_crc)
{
    struct slice bytes = record_reader_look(s->reader, head, HEAD_BYTES);
    if (bytes.len < 2)
        return 0;
    uint8_t first = bytes.data[0];
    struct window w = { .bytes = { bytes.data, min_u64(bytes.len, HEAD_BYTES), 1 } };
    uint64_t db = 0;
    if (first == RDB_OPCODE_SELECTDB) { /* From Redis 3.2, the database's size comes next. */
        bool is_read = take_length(&w, &db) == TOOK;
        return is_read && bytes.data[w.bytes.pos] == RDB_OPCODE_RESIZEDB ? SURE : 0;
    }
    if (first != RDB_OPCODE_AUX && !s->reader->records.grammar.kinds[first])
        return 0;
    struct item name = { 0 };
    enum progress got = take_string(&w, &name, KEY_BYTES_LIMIT);
    if (got == FAILED || (got == TOOK && name.len == 0))
        return 0;
    if (name_crc)
        *name_crc = crc64_update(0, (struct slice){ bytes.data, got ? w.bytes.len : w.bytes.pos });
    bool is_text = got == TOOK && is_text_name(s, &name);
    if (first == RDB_OPCODE_AUX)
        return is_text ? SURE : 0;
    bool is_usual = first == RDB_TYPE_STRING || s->has_type[first];
    if (is_text)
        return is_usual || is_whole ? SURE : POSSIBLE;
    uint64_t odd = (uint64_t)__builtin_popcount(s->odd_keys);
    bool has_odd_names = odd * ONE_ODD_KEY_IN >= min_u64(s->keys, RECENT_KEYS);
    return s->keys == 0 || (is_usual && has_odd_names) ? POSSIBLE : 0;
}

static bool *name_start_of(struct salvager *s)
{
    struct slice name = s->reader->name_start;
    uint16_t hash = 0;
    for (size_t i = 0; i < min_u64(name.len, SURE_NAME_BYTES); i++)
        hash = (uint16_t)(hash * 251 + (name.data[i] - (unsigned)'0' <= 9 ? '0' : name.data[i]));
    return &s->name_starts[hash];
}

/* For the key that was just read. */
static bool may_be_field(struct salvager *s, const struct record_reading *reading)
{
    const struct rdb_metadata *dump = &s->reader->records.metadata;
    return !dump->valkey_magic && dump->version >= FIRST_FIELD_EXPIRY_VERSION && reading->is_key &&
           reading->head == reading->start && s->reader->record.kind->type == TYPE_STRING &&
           !*name_start_of(s);
}

/* Returns false if the key may be none. */
static bool learn_from_key(struct salvager *s, const struct record_reading *reading,
                           unsigned points)
{
    if (s->has_met_damage && may_be_field(s, reading))
        return false;
    s->keys++;
    s->odd_keys = s->odd_keys << 1 | (points < SURE);
    s->has_type[s->reader->record.kind->number] = *name_start_of(s) = true;
    return true;
}

/* Where a skip would start if the next record failed. */
struct retreat {
    struct boundary sure, last;
    bool has_last; /* a possible record has come since `sure` */
};

static void note_start(struct retreat *r, struct boundary start, unsigned points)
{
    if (points == 0)
        return;
    if (points == SURE || r->has_last)
        r->sure = points == SURE ? start : r->last;
    r->last = start;
    r->has_last = true;
}

/* Walks from *at. True at the end of the dump. Otherwise *at is where the skip must start, and
 * *failed is where the record that failed starts. */
static bool walk(struct salvager *s, struct boundary *at, uint64_t *failed, rdblens_error *damage)
{
    struct retreat retreat = { .sure = *at };
    bool has_keys = false;
    bool has_fields = false;
    struct record_reading reading = { .end = at->offset,
                                      .db_after = at->db,
                                      .work_limit = UINT64_MAX };
    for (bool is_whole = true; is_whole && !reading.is_end;) {
        struct boundary start = { reading.end, reading.db_after };
        reading.start = *failed = start.offset;
        reading.db = start.db;
        is_whole = record_reader_read(s->reader, &reading, damage);
        s->walked += reading.work;
        unsigned points =
            reading.has_blob && is_whole ? SURE : weigh_head(s, reading.head, is_whole, NULL);
        /* A sure selector and a template are never skipped, since later keys need them. */
        if (reading.is_template || (is_whole && points == SURE && reading.db_after != start.db))
            note_start(&retreat, (struct boundary){ reading.end, reading.db_after }, SURE);
        else
            note_start(&retreat, start, points);
        if (is_whole && reading.is_key)
            *(learn_from_key(s, &reading, points) ? &has_keys : &has_fields) = true;
        uint8_t type = record_reader_look(s->reader, reading.head, 1).data[0];
        s->has_timed_hashes |=
            type == RDB_TYPE_HASH_METADATA || type == RDB_TYPE_HASH_METADATA_PRE_GA;
    }
    /* Strange strings that soon fail again were fields, and the next one does expire. */
    if (has_fields && !has_keys)
        s->has_timed_hashes = true;
    else
        *at = retreat.sure;
    s->has_met_damage = true;
    return reading.is_end;
}

/* Whether a record that ends here may have swallowed the expiry of the next. */
static bool follows_expiry(struct salvager *s, uint64_t end)
{
    enum { OPCODE_BYTES = 1 + EXPIRY_BYTES };
    size_t len = min_u64(end, LEAD_BYTES);
    struct slice lead = record_reader_look(s->reader, end - len, len);
    for (size_t i = 0; i + OPCODE_BYTES <= min_u64(len, lead.len); i++)
        if (lead.data[i] == RDB_OPCODE_EXPIRETIME_MS && load_le16(lead.data + i + 7) == 0 &&
            (i + OPCODE_BYTES == len || lead.data[i + OPCODE_BYTES] == RDB_OPCODE_IDLE ||
             lead.data[i + OPCODE_BYTES] == RDB_OPCODE_FREQ))
            return true;
    return false;
}

struct chain {
    struct boundary trusted; /* its offset is 0 until there is such a place */
    unsigned points;
    size_t count;
    uint64_t names[CHAIN_RECORDS];
};

/* Adds the record that was just read. False if it shows the chain to be chance. */
static bool extend_chain(struct salvager *s, struct chain *chain,
                         const struct record_reading *reading)
{
    uint64_t name = 0;
    unsigned points = weigh_head(s, reading->head, true, &name);
    /* Bytes that repeat can make any number of keys, but all with the same name. */
    for (size_t i = 0; reading->is_key && points > 0 && i < chain->count; i++)
        if (chain->names[i] == name)
            return false;
    chain->names[chain->count++] = name;
    bool is_aux = !reading->is_key && name; /* KeyDB puts one between a key and its expiry */
    if (is_aux || (s->has_timed_hashes && !chain->trusted.offset && may_be_field(s, reading)))
        points = 0;
    if (reading->has_blob)
        points = SURE;
    bool may_be_first = chain->points >= SURE && (points > 0 || !reading->is_key);
    if (!chain->trusted.offset &&
        (reading->is_end || (may_be_first && !follows_expiry(s, reading->start))))
        chain->trusted = (struct boundary){ reading->start, reading->db };
    chain->points += points;
    return true;
}

/* Whether a chain starts at `start`, with at most `work` to find out; that is lowered by what it
 * takes. *resume is where its keys are to be trusted from, which must be before resume->offset. */
static bool follow_chain(struct salvager *s, struct boundary start, uint64_t *work,
                         struct boundary *resume)
{
    struct record_reading reading = { .end = start.offset, .db_after = start.db, .is_guess = true };
    struct chain chain = { 0 };
    while ((chain.points < CHAIN_POINTS || !chain.trusted.offset) && !reading.is_end) {
        rdblens_error unused = { 0 };
        reading.start = reading.end;
        reading.db = reading.db_after;
        reading.work_limit = *work;
        if (chain.count == CHAIN_RECORDS ||
            (!chain.trusted.offset && reading.end >= resume->offset))
            return false;
        bool is_whole = record_reader_read(s->reader, &reading, &unused);
        *work -= min_u64(*work, reading.work);
        if (!is_whole || !extend_chain(s, &chain, &reading))
            return false;
    }
    *resume = chain.trusted;
    return true;
}

static bool try_chain(struct salvager *s, struct boundary start, struct boundary *resume)
{
    unsigned points = weigh_head(s, start.offset, true, NULL);
    if (points == 0)
        return false;
    uint64_t budget =
        FREE_WORK + WORK_FOR_A_BYTE * (points == SURE ? s->reader->size : start.offset);
    uint64_t allowed = budget - min_u64(budget, s->spent[points]);
    uint64_t work = allowed;
    bool is_found = work > 0 && follow_chain(s, start, &work, resume);
    s->spent[points] += allowed - work;
    return is_found;
}

/* Where to go on after damage. Without a chain that is the end of the file. A record of chance may
 * reach over real ones and end where one starts, so a chain that is trusted sooner wins. */
static struct boundary find_chain(struct salvager *s, struct boundary from)
{
    struct boundary resume = { s->reader->size, from.db };
    uint64_t end = resume.offset;
    while (++from.offset < end && !s->reader->failure.code)
        if (try_chain(s, from, &resume))
            end = min_u64(min_u64(end, resume.offset), from.offset + CHANCE_RECORD_BYTES);
    return resume;
}

static void find_skips(struct salvage *salvage, struct salvager *s)
{
    uint64_t size = s->reader->size;
    for (struct boundary at = { MAGIC_BYTES, 0 }; at.offset < size;) {
        rdblens_error damage = { 0 };
        uint64_t failed = 0;
        if (walk(s, &at, &failed, &damage) || s->reader->failure.code)
            return;
        if (!salvage->damage.code)
            salvage->damage = damage;
        enum dialect dialect = s->reader->records.metadata.dialect;
        records_end_header(&s->reader->records, dialect);
        size_t count = salvage_skip_count(salvage);
        bool goes_on =
            count + 1 < SKIP_LIMIT && s->walked < FREE_WORK + WALK_WORK_FOR_A_BYTE * size;
        struct boundary resume = goes_on ? find_chain(s, at) : (struct boundary){ size, at.db };
        /* Nothing casts doubt on the last whole key of a dump that was only cut. */
        bool is_cut = resume.offset == size && damage.code == RDBLENS_ERR_TRUNCATED && goes_on;
        struct skip skip = { is_cut ? failed : at.offset, resume.offset, resume.db, dialect };
        if (count > 0 && salvage_skips(salvage)[count - 1].to == skip.from) {
            skip.from = salvage_skips(salvage)[count - 1].from;
            salvage->skips.len -= sizeof skip;
        }
        if (skip.from < skip.to)
            buffer_add(&salvage->skips, &skip, sizeof skip);
        at = resume;
    }
}

bool salvage_find_skips(struct salvage *salvage, struct input *input, rdblens_error *error)
{
    struct rdb_metadata magic = { 0 };
    uint64_t size = 0;
    /* The scan will say what is wrong with a file that has no magic. */
    if (!header_read(input, &magic, NULL))
        return true;
    if (!input_make_seekable(input, &size, error))
        return false;
    struct salvager s = { .reader = record_reader_new(input, size, &magic) };
    if (!s.reader)
        return error_no_memory(error);
    find_skips(salvage, &s);
    const rdblens_error *failure = &s.reader->failure;
    bool ok = failure->code ? error_pass_on(error, failure, failure->offset)
                            : !(salvage->skips.failed || s.name.failed) || error_no_memory(error);
    buffer_free(&s.name);
    record_reader_free(s.reader);
    return ok;
}
