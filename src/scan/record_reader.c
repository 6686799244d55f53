#include "scan/record_reader.h"

#include <stdlib.h>

#include "input/crc64.h"

enum {
    /* A record's windows double from the first to the largest, so that a wrong guess costs little.
     */
    FIRST_WINDOW_BYTES = 512,
    LARGEST_WINDOW_BYTES = 64 << 10,
    CACHE_BYTES = 4 * LARGEST_WINDOW_BYTES,
    GUESS_HELD_BYTES = 1 << 20, /* by default a server's blobs have 8 KiB at most */
    BYTES_FOR_WORK = 64,        /* so many are read or inflated in the time of one item */
    MOST_ITEMS = 2 * (LARGEST_WINDOW_BYTES + 32), /* as in framer.c, with templates */
};

struct record_reader *record_reader_new(struct input *input, uint64_t size,
                                        const struct rdb_metadata *magic)
{
    struct record_reader *r = calloc(1, sizeof *r);
    if (!r)
        return NULL;
    r->input = input;
    r->size = size;
    r->records.metadata = *magic;
    records_start(&r->records);
    r->pricing.model_count = 1;
    model_init(&r->pricing.models[0], &(struct model_options){ 0 }, magic, NULL);
    r->meter.pricing = &r->pricing;
    r->batch.records = malloc(sizeof *r->batch.records);
    r->batch.items = malloc(MOST_ITEMS * sizeof *r->batch.items);
    if (r->batch.records && r->batch.items)
        return r;
    record_reader_free(r);
    return NULL;
}

static void load(struct record_reader *r, uint64_t offset, size_t len)
{
    struct buffer *cache = &r->batch.memory;
    if (cache->cap > 2 * (size_t)GUESS_HELD_BYTES)
        buffer_free(cache);
    cache->len = 0;
    r->batch.offset = offset;
    uint8_t *room = len < SIZE_MAX - LZF_SLACK ? buffer_room(cache, len + LZF_SLACK) : NULL;
    if (!room) {
        error_no_memory(&r->failure);
        return;
    }
    cache->len = input_read_at(r->input, offset, room, len, &r->failure);
    memset(room + cache->len, 0, LZF_SLACK);
    if (cache->len < len)
        error_record(&r->failure, RDBLENS_ERR_IO, RDBLENS_NO_OFFSET,
                     "the file shrank while it was read");
}

struct slice record_reader_look(struct record_reader *r, uint64_t offset, size_t want)
{
    uint64_t left = r->size - min_u64(offset, r->size);
    if (left > 0 && !r->failure.code &&
        (offset < r->batch.offset ||
         offset + min_u64(want, left) > r->batch.offset + r->batch.memory.len))
        load(r, offset, (size_t)min_u64(max_u64(want, CACHE_BYTES), left));
    static const uint8_t only_slack[LZF_SLACK];
    if (left == 0 || r->failure.code)
        return (struct slice){ only_slack, 0 };
    size_t at = (size_t)(offset - r->batch.offset);
    return (struct slice){ r->batch.memory.data + at, r->batch.memory.len - at };
}

static bool checksum_holds(struct record_reader *r, const struct footer *footer, uint64_t end)
{
    uint64_t crc64 = 0;
    for (uint64_t at = 0; at < end && !r->failure.code;) {
        struct slice bytes = record_reader_look(r, at, 1);
        bytes.len = min_u64(bytes.len, end - at);
        crc64 = crc64_update(crc64, bytes);
        at += bytes.len;
    }
    return crc64 == load_le64(footer->stored);
}

/* Any byte may be 0xff. The end mark is the one that the file's end, padding or commands follow, or
 * else a checksum that holds. */
static bool check_end(struct record_reader *r, struct record_reading *reading,
                      rdblens_error *damage)
{
    struct rdb_metadata metadata = { .version = r->records.metadata.version,
                                     .dialect = r->records.metadata.dialect };
    struct footer footer = footer_start(&metadata, reading->end);
    for (uint64_t at = reading->end; at < r->size && !r->failure.code &&
                                     (footer.is_padding || footer.len <= TRANSFER_MARK_BYTES);) {
        struct slice bytes = record_reader_look(r, at, 1);
        footer_add(&footer, bytes);
        at += bytes.len;
    }
    if (footer.stored_len < footer.checksum_bytes)
        return error_set(damage, RDBLENS_ERR_TRUNCATED, r->size,
                         "the dump is cut short inside its checksum");
    reading->is_end = footer_finish(&footer, input_metadata(r->input), &metadata, NULL);
    if (!reading->is_end && !reading->is_guess && !r->has_summed) {
        r->has_summed = true;
        reading->is_end = checksum_holds(r, &footer, reading->end);
    }
    return reading->is_end || error_set(damage, RDBLENS_ERR_CORRUPT, reading->head,
                                        "an end mark stands before the end of the dump");
}

/* Measures what the batch holds of a key. */
static bool check_items(struct record_reader *r, struct record_reading *reading,
                        const struct window *w)
{
    const struct item *items = r->batch.items;
    struct item_source source = { w->bytes.data, w->offset, r->batch.records->offset, w->error,
                                  NULL };
    r->record = *r->batch.records;
    for (size_t i = 0; i < r->record.item_count; i++) {
        bool is_opened = items[i].role == ROLE_BLOB || items[i].form == ITEM_LZF;
        reading->work += 1 + (is_opened ? items[i].len / BYTES_FOR_WORK : 0);
        reading->has_blob |= items[i].role == ROLE_BLOB;
    }
    struct slice name;
    if (r->record.starts) {
        if (!item_text(items, &source, &r->name, &name))
            return false;
        /* The window that holds the name will move, and no check needs all of it. */
        r->name_start = (struct slice){ r->name_room, min_u64(name.len, NAME_START_BYTES) };
        memcpy(r->name_room, name.data, r->name_start.len);
        meter_start(&r->meter, &r->record, r->name_start);
    }
    reading->is_key = true;
    return meter_feed(&r->meter, items + r->record.starts, r->record.item_count - r->record.starts,
                      NULL, &source) &&
           (!r->record.ends || meter_finish(&r->meter, w->error));
}

static bool fail_cut(const struct record_reader *r, rdblens_error *damage)
{
    return error_set(damage, RDBLENS_ERR_TRUNCATED, r->size, "the dump is cut short");
}

/* A string that passes is not read unless it is compressed, but for its last byte. */
static bool jump_over_string(struct record_reader *r, uint64_t *at, rdblens_error *damage)
{
    struct body *body = &r->records.body;
    if (r->records.state == BETWEEN_RECORDS || !body->passing)
        return true;
    if (body->passed.left > r->size - *at)
        return fail_cut(r, damage);
    if (body->passed.item.form == ITEM_BYTES && body->passed.item.role != ROLE_MODULE_FIELD) {
        *at += body->passed.left - 1;
        body->passed.left = 1;
    }
    return true;
}

/* Reads a key or an opcode from reading->end, and moves that on. */
static bool read_part(struct record_reader *r, struct record_reading *reading,
                      rdblens_error *damage)
{
    size_t usual = FIRST_WINDOW_BYTES;
    for (uint64_t want = usual; reading->work <= reading->work_limit && !r->failure.code;) {
        uint64_t cached_at = r->batch.offset;
        struct slice bytes = record_reader_look(r, reading->end, (size_t)want);
        struct window w = { { bytes.data, min_u64(bytes.len, want), 0 }, reading->end, 0, damage };
        bool is_final = reading->end + w.bytes.len >= r->size;
        r->batch.record_count = r->batch.item_count = 0;
        enum progress got = records_read_one(&r->records, &w, &r->batch, is_final);
        reading->end += w.bytes.pos;
        reading->work += 1 + (cached_at == r->batch.offset ? 0 : bytes.len / BYTES_FOR_WORK) +
                         (r->batch.record_count ? 0 : w.bytes.pos / 2);
        if (got == FAILED || (r->batch.record_count > 0 && !check_items(r, reading, &w)))
            return false;
        if (got == TOOK)
            return true;
        if (is_final || (w.bytes.pos == 0 && w.need > r->size - reading->end + LZF_SLACK))
            return fail_cut(r, damage);
        if (!jump_over_string(r, &reading->end, damage))
            return false;
        usual = min_u64(2 * usual, LARGEST_WINDOW_BYTES);
        want = w.bytes.pos == 0 ? max_u64(w.need, usual) : usual;
        if (want > (reading->is_guess ? GUESS_HELD_BYTES : SIZE_MAX / 2))
            break;
    }
    return error_set(damage, RDBLENS_ERR_LIMIT, reading->start, "a record is too large to check");
}

bool record_reader_read(struct record_reader *r, struct record_reading *reading,
                        rdblens_error *damage)
{
    records_resume(&r->records, reading->db);
    reading->end = reading->start;
    reading->work = 0;
    reading->is_key = reading->is_end = reading->has_blob = false;
    struct templates *templates = &r->records.templates;
    struct templates before = *templates;
    bool ok = true;
    do { /* until no opcode is waiting for its key */
        reading->head = reading->end;
        bool is_mark = record_reader_look(r, reading->head, 1).data[0] == RDB_OPCODE_EOF;
        ok = read_part(r, reading, damage) && (!is_mark || check_end(r, reading, damage));
    } while (ok && !reading->is_end && r->records.next.dump_bytes > 0);
    /* A scan will meet only the templates that are not skipped. */
    if (!ok || reading->is_guess) {
        templates->all.len = before.all.len;
        templates->names.len = before.names.len;
    }
    reading->is_template = templates->all.len > before.all.len;
    reading->db_after = r->records.next.db;
    if (damage->code == RDBLENS_ERR_MEMORY)
        error_no_memory(&r->failure);
    return ok && !r->failure.code;
}

void record_reader_free(struct record_reader *r)
{
    if (!r)
        return;
    records_free(&r->records);
    batch_free(&r->batch);
    meter_free(&r->meter);
    buffer_free(&r->name);
    free(r);
}
