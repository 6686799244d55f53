#include "rdb/framer.h"

#include <stdlib.h>

#include "input/crc64.h"
#include "input/sniff.h"
#include "rdb/header_footer.h"
#include "rdb/records.h"

/* Large enough that hand-offs between threads cost little, and small enough that a batch is still
 * in its core's cache when it is decoded. */
enum { DEFAULT_BATCH_BYTES = 256 * 1024, SMALLEST_RECORD_BYTES = 3, SPARE_ITEMS = 32 };

struct framer {
    struct input *input;
    struct framer_options options;
    struct records records;
    struct buffer carried; /* read, and not part of the last batch */
    uint64_t offset;       /* in the dump, of the first byte carried */
    uint64_t crc64;        /* of all before it */
    bool input_ended;
    rdblens_error input_error; /* counts only once the bytes before it are used up */
};

struct framer *framer_new(struct input *input, struct framer_options options)
{
    struct framer *f = calloc(1, sizeof *f);
    if (!f)
        return NULL;
    if (!options.batch_bytes)
        options.batch_bytes = DEFAULT_BATCH_BYTES;
    f->input = input;
    f->options = options;
    f->records.body.whole_strings = options.whole_strings;
    return f;
}

void framer_free(struct framer *framer)
{
    if (!framer)
        return;
    records_free(&framer->records);
    buffer_free(&framer->carried);
    free(framer);
}

void batch_free(struct batch *batch)
{
    buffer_free(&batch->bytes);
    buffer_free(&batch->lzf_jobs);
    buffer_free(&batch->inflated);
    free(batch->records);
    free(batch->items);
}

/* Reads until the batch has `want` bytes or the input ends. Room is taken in steps as bytes
 * arrive, since `want` may come from a length that lies. */
static bool fill(struct framer *f, struct batch *batch, uint64_t want)
{
    struct buffer *bytes = &batch->bytes;
    do {
        size_t step =
            f->input_ended || want <= bytes->len
                ? 0
                : min_u64(want - bytes->len, max_u64(f->options.batch_bytes, bytes->len / 2));
        uint8_t *room = buffer_room(bytes, step + LZF_SLACK);
        if (!room || bytes->failed)
            return error_no_memory(&batch->error);
        size_t got = step ? input_read(f->input, room, step, &f->input_error) : 0;
        memset(room + got, 0, LZF_SLACK);
        bytes->len += got;
        f->input_ended |= got < step;
    } while (bytes->len < want && !f->input_ended);
    return true;
}

static bool start_batch(struct framer *f, struct batch *batch)
{
    /* Sized for the densest input, so that framing needs no checks. Pages not used cost nothing. */
    size_t most_bytes = f->options.batch_bytes + SPARE_ITEMS;
    if (!batch->items)
        batch->items = malloc(most_bytes * sizeof *batch->items);
    if (!batch->records)
        batch->records = malloc(most_bytes / SMALLEST_RECORD_BYTES * sizeof *batch->records);
    if (batch->bytes.cap > 4 * (size_t)DEFAULT_BATCH_BYTES)
        buffer_free(&batch->bytes);

    batch->offset = f->offset;
    batch->error = (rdblens_error){ 0 };
    batch->bytes.len = 0;
    if (!batch->items || !batch->records)
        return error_no_memory(&batch->error);
    buffer_add(&batch->bytes, f->carried.data, f->carried.len);
    return fill(f, batch, f->options.batch_bytes);
}

static bool read_magic(struct framer *f, struct batch *batch)
{
    struct slice start = input_peek(f->input);
    if (start.len < MAGIC_BYTES) {
        uint8_t all[MAGIC_BYTES];
        start = (struct slice){ all, input_read(f->input, all, sizeof all, &batch->error) };
        return header_read(start, &f->records.metadata, &batch->error);
    }
    if (!header_read(start, &f->records.metadata, &batch->error))
        return false;
    f->records.metadata.looks_mangled = sniff_has_mangled_line_ends(start);
    grammar_dialect(f->records.metadata.valkey_magic, f->records.kinds, f->records.skipped);

    uint8_t magic[MAGIC_BYTES];
    f->offset = input_read(f->input, magic, sizeof magic, &f->input_error);
    f->crc64 = crc64_update(0, (struct slice){ magic, sizeof magic });
    return true;
}

static void fail_cut(struct framer *f, struct batch *batch, const char *where)
{
    error_record(&batch->error, RDBLENS_ERR_TRUNCATED, batch->offset + batch->bytes.len,
                 "the dump is cut short %s", where);
    if (!f->input_error.code)
        return;
    /* The input knows why it ended; only the key is ours to add. */
    batch->error.code = f->input_error.code;
    memcpy(batch->error.what, f->input_error.what, sizeof batch->error.what);
}

/* `end` is just past the end mark. */
static void read_end(struct framer *f, struct batch *batch, size_t end)
{
    struct rdb_metadata *metadata = &f->records.metadata;
    size_t stored_len = metadata->version >= FIRST_CHECKSUM_VERSION ? CHECKSUM_BYTES : 0;
    /* The batch may not grow, since items point into it. */
    uint8_t stored[CHECKSUM_BYTES] = { 0 };
    size_t held = min_u64(batch->bytes.len - end, stored_len);
    memcpy(stored, batch->bytes.data + end, held);
    size_t got = f->input_ended
                     ? 0
                     : input_read(f->input, stored + held, stored_len - held, &f->input_error);
    if (held + got < stored_len) {
        fail_cut(f, batch, "inside its checksum");
        batch->error.offset += got;
        return;
    }
    metadata->crc64 = f->crc64;
    metadata->rdb_bytes = batch->offset + end + stored_len;
    metadata->checksum = stored_len ? CHECKSUM_DISABLED : CHECKSUM_ABSENT;
    if (stored_len && !f->options.skip_checksum &&
        !footer_check_sum(load_le64(stored), metadata, &batch->error))
        return;
    batch->error = f->input_error;
    struct slice rest = { batch->bytes.data + end + held, batch->bytes.len - end - held };
    if (!batch->error.code)
        footer_read_rest(f->input, rest, metadata, &batch->error);
}

/* Returns true if more batches follow. */
static bool frame(struct framer *f, struct batch *batch)
{
    struct window w = { .offset = batch->offset, .error = &batch->error };
    enum progress got = SHORT;
    for (;;) {
        w.bytes = (struct cursor){ batch->bytes.data, batch->bytes.len, 0 };
        got = records_read(&f->records, &w, batch, f->input_ended);
        if (got != SHORT || w.bytes.pos > 0 || f->input_ended)
            break;
        /* One step is larger than a batch. */
        if (!fill(f, batch, w.need))
            return false;
    }
    if (got == SHORT && f->input_ended)
        fail_cut(f, batch, f->records.index == IN_KEY ? "inside a value" : "before its end mark");
    if (batch->error.code)
        return false;

    size_t used = w.bytes.pos;
    f->crc64 = crc64_update(f->crc64, (struct slice){ w.bytes.data, used });
    f->offset += used;
    if (got == TOOK) {
        read_end(f, batch, used);
        return false;
    }
    f->carried.len = 0;
    buffer_add(&f->carried, w.bytes.data + used, w.bytes.len - used);
    return !f->carried.failed || error_no_memory(&batch->error);
}

void framer_next(struct framer *framer, struct batch *batch)
{
    batch->record_count = batch->item_count = 0;
    batch->is_last = !((framer->offset > 0 || read_magic(framer, batch)) &&
                       start_batch(framer, batch) && frame(framer, batch));
    batch->metadata = framer->records.metadata;
}
