/* A record does not say how long it is, so only a walk from the start of the dump finds the next
 * one. That walk is the one part of a scan that cannot be shared among threads. So it does as
 * little as it can: it follows lengths, and notes each string as an item that points into the
 * batch. It copies, inflates and checks no value.
 *
 *   fe 00   fc 00d8c32cbb030000   04  01 "h"   01      01 "f"    c0 07
 *   db 0    expires in 2100       a hash, h    1 pair  f         7
 *                                 items: NAME  COUNT   ELEMENT   VALUE
 *
 * The input comes in chunks (chunks.c). A batch is the next chunk, behind whatever the last batch
 * left over, and holds the records that end inside it:
 *
 *   chunks    |  a  b  c  d|d  e  f|f f f f f|f f  g  h  |
 *   batches      a b c      d e     f f f f f f   f f   g h
 *
 * Key d is cut, so it is put back and starts the next batch. So is f; but f is cut again, and so
 * goes on in pieces, each alone in its batch. body.c can stop between any two steps of a value. A
 * single step that is larger than a batch either streams past unheld, or makes its batch grow. */
#include "rdb/framer.h"

#include <stdlib.h>

#include "input/crc64.h"
#include "rdb/chunks.h"
#include "rdb/header_footer.h"
#include "rdb/records.h"

/* Large enough that hand-offs between threads cost little, and small enough that a batch is still
 * in its core's cache when it is decoded. */
enum { DEFAULT_CHUNK_BYTES = 256 * 1024, SMALLEST_RECORD_BYTES = 3, SPARE_ITEMS = 32 };

struct framer {
    struct input *input;
    struct chunks *chunks;
    size_t chunk_bytes;
    size_t window_bytes; /* the most that is framed for one batch, but for a single larger step */
    bool skip_checksum;
    struct records records;
    const struct skip *skips; /* those still ahead */
    size_t skip_count;

    const struct batch *previous;
    struct slice carried; /* what that batch held and did not use, still in its memory */
    uint64_t offset;      /* in the dump, of the first byte carried */
    struct chunk last;    /* its error counts only once its bytes are used up */
    struct buffer extra;  /* for bytes on their way into a batch */
    uint64_t crc64;       /* of all chunks so far */
    bool input_ended;
};

struct framer *framer_new(struct input *input, struct framer_options options)
{
    struct framer *f = calloc(1, sizeof *f);
    if (!f)
        return NULL;
    f->input = input;
    f->carried = slice_of("");
    f->chunk_bytes = options.batch_bytes ? options.batch_bytes : DEFAULT_CHUNK_BYTES;
    f->window_bytes = f->chunk_bytes + f->chunk_bytes / 4;
    f->skip_checksum = options.skip_checksum;
    f->records.body.whole_strings = options.whole_strings;
    f->records.body.string_pieces = options.string_pieces;
    f->records.lists_opcodes = options.lists_opcodes;
    f->chunks = chunks_new(input, f->chunk_bytes, f->window_bytes);
    if (f->chunks)
        return f;
    free(f);
    return NULL;
}

void framer_set_skips(struct framer *framer, const struct skip *skips, size_t count)
{
    framer->skips = skips;
    framer->skip_count = count;
}

void framer_free(struct framer *framer)
{
    if (!framer)
        return;
    chunks_free(framer->chunks);
    records_free(&framer->records);
    buffer_free(&framer->extra);
    free(framer);
}

void batch_free(struct batch *batch)
{
    buffer_free(&batch->memory);
    buffer_free(&batch->lzf_jobs);
    buffer_free(&batch->inflated);
    buffer_free(&batch->opcodes);
    buffer_free(&batch->sink_bytes);
    free(batch->records);
    free(batch->items);
}

void framer_read_ahead(struct framer *framer)
{
    chunks_load_ahead(framer->chunks);
}

const struct input_metadata *framer_input_metadata(const struct framer *framer)
{
    return &framer->last.input;
}

static bool take_chunk(struct framer *f, struct buffer *memory, rdblens_error *error)
{
    if (!chunks_take(f->chunks, memory, &f->last))
        return error_no_memory(error);
    f->crc64 = crc64_combine(f->crc64, f->last.crc64, f->last.bytes.len);
    f->input_ended = f->last.bytes.len < f->chunk_bytes;
    return true;
}

static bool append(struct batch *batch, struct slice bytes)
{
    buffer_add(&batch->memory, bytes.data, bytes.len);
    uint8_t *slack = buffer_room(&batch->memory, LZF_SLACK);
    if (!slack || batch->memory.failed)
        return error_no_memory(&batch->error);
    memset(slack, 0, LZF_SLACK);
    return true;
}

/* Adds chunks until the batch has `want` bytes or the input ends. Room is taken as they arrive,
 * since `want` may come from a length that lies. */
static bool grow(struct framer *f, struct batch *batch, uint64_t want)
{
    while (batch_slice(batch).len < want && !f->input_ended)
        if (!take_chunk(f, &f->extra, &batch->error) || !append(batch, f->last.bytes))
            return false;
    return true;
}

/* Sized for the densest input, so that framing needs no checks. Pages not used cost nothing. */
static bool allocate_records(const struct framer *f, struct batch *batch)
{
    size_t most_bytes = f->window_bytes + SPARE_ITEMS;
    /* Each value of a hash with a template has an item for its field too. */
    size_t items_per_byte = f->records.grammar.opcodes[RDB_OPCODE_HASH_TEMPLATE] ? 2 : 1;
    if (!batch->items)
        batch->items = malloc(most_bytes * items_per_byte * sizeof *batch->items);
    if (!batch->records)
        batch->records = malloc(most_bytes / SMALLEST_RECORD_BYTES * sizeof *batch->records);
    return (batch->items && batch->records) || error_no_memory(&batch->error);
}

static void free_if_grown(struct buffer *memory)
{
    if (memory->cap > 8 * (size_t)DEFAULT_CHUNK_BYTES)
        buffer_free(memory);
}

static bool fill(struct framer *f, struct batch *batch)
{
    batch->start = batch->memory.len = 0;
    if (f->input_ended || f->carried.len >= f->window_bytes)
        return append(batch, f->carried);
    if (!take_chunk(f, &batch->memory, &batch->error))
        return false;
    batch->start = (size_t)(f->last.bytes.data - batch->memory.data) - f->carried.len;
    memcpy(batch->memory.data + batch->start, f->carried.data, f->carried.len);
    return true;
}

static bool start_batch(struct framer *f, struct batch *batch)
{
    if (batch == f->previous) { /* The carried bytes must outlast the filling. */
        struct buffer other = f->extra;
        f->extra = batch->memory;
        batch->memory = other;
    }
    free_if_grown(&batch->memory);
    batch->offset = f->offset;
    bool is_filled = allocate_records(f, batch) && fill(f, batch);
    free_if_grown(&f->extra);
    return is_filled;
}

static bool start_first_batch(struct framer *f, struct batch *batch)
{
    if (!header_read(f->input, &f->records.metadata, &batch->error))
        return false;
    records_start(&f->records);
    if (!start_batch(f, batch) || !grow(f, batch, MAGIC_BYTES))
        return false;
    /* All of it, unless the file has shrunk since it was looked at. */
    size_t magic_bytes = (size_t)min_u64(MAGIC_BYTES, batch_slice(batch).len);
    batch->start += magic_bytes;
    batch->offset = f->offset = magic_bytes;
    return true;
}

static void fail_cut(struct framer *f, struct batch *batch, uint64_t offset, const char *where)
{
    error_record(&batch->error, RDBLENS_ERR_TRUNCATED, offset, "the dump is cut short %s", where);
    if (!f->last.error.code)
        return;
    /* The input knows why it ended; only the key is ours to add. */
    batch->error.code = f->last.error.code;
    memcpy(batch->error.what, f->last.error.what, sizeof batch->error.what);
}

/* False at the end of the input, or if memory runs out. The batch may not grow, since items point
 * into it. */
static bool read_more_footer(struct framer *f, struct footer *footer, rdblens_error *error)
{
    if (f->input_ended || !take_chunk(f, &f->extra, error))
        return false;
    footer_add(footer, f->last.bytes);
    return true;
}

/* `rest` is what has been taken of the input after the end mark. */
static void read_end(struct framer *f, struct batch *batch, struct slice rest)
{
    struct rdb_metadata *metadata = &f->records.metadata;
    uint64_t crc64 = crc64_undo(f->crc64, rest);
    struct footer footer = footer_start(metadata, f->offset);
    footer_add(&footer, rest);
    while (footer.stored_len < footer.checksum_bytes) {
        if (!read_more_footer(f, &footer, &batch->error)) {
            fail_cut(f, batch, f->offset + footer.stored_len, "inside its checksum");
            return;
        }
    }
    if (!footer_check_sum(&footer, crc64, f->skip_checksum, metadata, &batch->error))
        return;
    while (read_more_footer(f, &footer, &batch->error))
        continue;
    if (!batch->error.code)
        batch->error = f->last.error;
    if (!batch->error.code)
        footer_finish(&footer, &f->last.input, metadata, &batch->error);
}

/* Leaves all but the batch's first `used` bytes for the next one. Returns true. */
static bool carry(struct framer *f, const struct batch *batch, size_t used)
{
    struct slice held = batch_slice(batch);
    f->offset += used;
    f->carried = (struct slice){ held.data + used, held.len - used };
    f->previous = batch;
    return true;
}

/* For a batch that starts inside a skip, and so gets no records. */
static bool pass_over(struct framer *f, const struct batch *batch)
{
    size_t used = min_u64(batch_slice(batch).len, f->skips->to - f->offset);
    if (f->offset + used == f->skips->to || f->input_ended) {
        records_end_header(&f->records, f->skips->dialect);
        records_resume(&f->records, f->skips->db);
        f->skips++;
        f->skip_count--;
    }
    return carry(f, batch, used);
}

/* Returns true if more batches follow. */
static bool frame(struct framer *f, struct batch *batch)
{
    if (f->skip_count > 0 && f->offset >= f->skips->from)
        return pass_over(f, batch);
    uint64_t to_skip = f->skip_count > 0 ? f->skips->from - f->offset : UINT64_MAX;
    struct window w = { .offset = batch->offset, .need = f->window_bytes, .error = &batch->error };
    struct slice held;
    enum progress got = SHORT;
    bool is_final = false;
    for (;;) {
        held = batch_slice(batch);
        w.bytes = (struct cursor){ held.data, min_u64(held.len, min_u64(w.need, to_skip)), 0 };
        is_final = (f->input_ended && w.bytes.len == held.len) || w.bytes.len == to_skip;
        got = records_read(&f->records, &w, batch, is_final);
        if (got != SHORT || w.bytes.pos > 0 || is_final)
            break;
        /* One step is larger than a batch. */
        if (!grow(f, batch, w.need))
            return false;
    }
    if (got == SHORT && is_final && w.bytes.pos != to_skip)
        fail_cut(f, batch, batch->offset + held.len,
                 f->records.state == IN_KEY ? "inside a value" : "before its end mark");
    if (batch->error.code)
        return false;
    carry(f, batch, w.bytes.pos);
    if (got == TOOK)
        read_end(f, batch, f->carried);
    return got != TOOK;
}

void framer_next(struct framer *framer, struct batch *batch)
{
    batch->record_count = batch->item_count = batch->opcodes.len = 0;
    batch->error = (rdblens_error){ 0 };
    bool has_started = framer->records.metadata.version > 0;
    batch->is_last =
        !((has_started ? start_batch : start_first_batch)(framer, batch) && frame(framer, batch));
    batch->metadata = framer->records.metadata;
    if (batch->is_last)
        chunks_stop(framer->chunks);
}
