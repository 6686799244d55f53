/* The parts of a new dump that are not keys:
 *
 *   magic, header   functions   modules' records   KEYS   modules' records   end mark, checksum
 *
 * Of the old header only what names the server and the time is kept. The rest would describe
 * another file, and a replication ID would let a part pass for the whole data set. Size hints and
 * the state of slot migrations are dropped for the same reason.
 *
 * A server exits on a record of a module that it lacks. So once keys are chosen by a filter, those
 * records are kept only if some module's key is, and the keys wait until that is known. */
#include "export/rdb_file.h"

#include <inttypes.h>

#include "export/rdb_keys.h"
#include "export/rdb_tokens.h"
#include "input/crc64.h"
#include "server/loading.h"

enum { FIRST_VERSION_WITH_CHECKSUM = 5, FIRST_VERSION_WITH_HEADER = 7 };

static bool put(void *context, struct slice bytes, rdblens_error *error)
{
    struct rdb_file *file = context;
    file->crc64 = crc64_update(file->crc64, bytes);
    return file->write(file->write_context, bytes, error);
}

static bool put_records(struct rdb_file *file, struct keyless_records *records, uint64_t *written,
                        rdblens_error *error)
{
    *written += records->count;
    records->count = 0;
    return staging_release(&records->bytes, put, file, error);
}

static bool keeps_module_records(const struct rdb_file *file)
{
    return file->has_module_key || filter_is_empty(&file->options->filter);
}

static bool put_keys(void *context, struct slice bytes, rdblens_error *error)
{
    struct rdb_file *file = context;
    struct keyless_records *first = &file->module_records[BEFORE_KEYS];
    if (first->count == 0)
        return put(file, bytes, error);
    return staging_add(&file->keys, bytes, error) &&
           (!keeps_module_records(file) ||
            (put_records(file, first, &file->written_module_records, error) &&
             staging_release(&file->keys, put, file, error)));
}

static void add_field(struct buffer *out, const char *name, struct slice value)
{
    if (!value.data)
        return;
    buffer_add_byte(out, RDB_OPCODE_AUX);
    rdb_add_string(out, slice_of(name));
    rdb_add_string(out, value);
}

/* Servers only log it, but rdblens prices a dump by it. */
static void add_server(struct buffer *out, const struct layout *server)
{
    char version[32];
    unsigned patch = 0;
    while (server->last_patch == 0 && layout_of_patch(server, patch) != server)
        patch++;
    (void)snprintf(version, sizeof version, "%u.%u.%u", server->version / 100U,
                   server->version % 100U, patch);
    add_field(out, server->is_valkey ? "valkey-ver" : "redis-ver", slice_of(version));
}

static void add_fields(struct buffer *out, const struct rdb_file *file,
                       const struct rdb_metadata *dump)
{
    static const char *const names_of_server[] = { "redis-ver", "valkey-ver", "df-ver" };
    const struct layout *as = file->options->model.as;
    const struct changes *changes = &file->job.elements.changes;
    char now[NUMBER_MAX_LEN + 1];
    if (as)
        add_server(out, as);
    for (size_t i = 0; !as && i < COUNT_OF(names_of_server); i++)
        add_field(out, names_of_server[i], metadata_field(dump, names_of_server[i]));
    add_field(out, "redis-bits", metadata_field(dump, "redis-bits"));
    (void)snprintf(now, sizeof now, "%" PRId64, changes->now_ms / 1000);
    add_field(out, "ctime",
              changes->expiry == EXPIRY_SHIFTED ? slice_of(now) : metadata_field(dump, "ctime"));
}

static const struct layout *writer_of_version(const struct rdb_metadata *dump)
{
    enum server_source source;
    const struct layout *named = model_writer(dump, &source);
    return named->rdb_version == dump->version ? named
                                               : layout_writing(dump->valkey_magic, dump->version);
}

static bool put_header(struct rdb_file *file, const struct rdb_metadata *dump, rdblens_error *error)
{
    const struct layout *as = file->options->model.as;
    struct buffer out = { 0 };
    file->has_header = true;
    file->target = as ? as : writer_of_version(dump);
    file->version = as ? as->rdb_version : dump->version;
    buffer_printf(&out, loading_has_valkey_magic(file->target) ? "VALKEY%03u" : "REDIS%04u",
                  file->version);
    if (file->version >= FIRST_VERSION_WITH_HEADER)
        add_fields(&out, file, dump);
    bool ok = (!out.failed || error_no_memory(error)) && put(file, buffer_slice(&out), error);
    buffer_free(&out);
    return ok && put_records(file, &file->functions[BEFORE_KEYS], &file->written_functions, error);
}

/* Where an opcode is to be kept, or NULL if it is dropped. */
static struct keyless_records *place_of(struct rdb_file *file, const struct batch *batch,
                                        const struct opcode_piece *piece, struct slice start)
{
    bool is_after =
        file->has_header || (batch->record_count > 0 && batch->records->offset < piece->offset);
    size_t side = is_after ? AFTER_KEYS : BEFORE_KEYS;
    if (!rdb_file_takes(file, piece->opcode))
        return NULL;
    if (piece->opcode == RDB_OPCODE_MODULE_AUX)
        return rdb_file_takes_module(file, start) ? &file->module_records[side] : NULL;
    bool is_function =
        piece->opcode == RDB_OPCODE_FUNCTION2 || piece->opcode == RDB_OPCODE_FUNCTION_PRE_GA;
    return is_function ? &file->functions[side] : NULL;
}

/* A key may be in a later batch than its metadata, and is written by whichever thread has that. */
static void hand_over_key_metadata(struct rdb_file *file, struct batch *batch)
{
    struct key_metadata_head head = { file->key_offset, file->key_metadata.len };
    if (head.key_offset == 0 || batch->record_count == 0 ||
        batch->records[batch->record_count - 1].offset < head.key_offset)
        return;
    buffer_add(&batch->sink_bytes, &head, sizeof head);
    buffer_add(&batch->sink_bytes, file->key_metadata.data, head.len);
    file->key_offset = 0;
}

static bool take_opcode(struct rdb_file *file, struct batch *batch,
                        const struct opcode_piece *piece, rdblens_error *error)
{
    struct slice bytes = { batch_slice(batch).data + (piece->offset - batch->offset), piece->len };
    if (piece->len == 0) /* what tells its module or its name is in the next batch */
        return true;
    bool starts = piece->opcode_offset != file->opcode_offset;
    file->opcode_offset = piece->opcode_offset;
    if (piece->opcode == RDB_OPCODE_KEY_META && !batch->metadata.valkey_magic) {
        if (starts) {
            file->key_metadata.len = 0;
            buffer_add_byte(&file->key_metadata, piece->opcode);
        }
        buffer_add(&file->key_metadata, bytes.data, bytes.len);
        file->key_offset = piece->ends ? piece->offset + piece->len : 0;
        hand_over_key_metadata(file, batch);
        return true;
    }
    /* It is kept only once it is whole, since damage may cut it short. */
    if (starts) {
        bool is_repeat = false;
        if (file->options->salvage &&
            !library_names_add(&file->libraries, batch, piece, &is_repeat))
            return error_no_memory(error);
        file->place = is_repeat ? NULL : place_of(file, batch, piece, bytes);
        staging_clear(&file->opcode);
        buffer_add_byte(&file->opcode.tail, piece->opcode);
    }
    struct keyless_records *place = file->place;
    if (!place)
        return true;
    place->count += piece->ends;
    return staging_add(&file->opcode, bytes, error) &&
           (!piece->ends || staging_release(&file->opcode, staging_add, &place->bytes, error));
}

static bool framed(void *context, struct batch *batch, rdblens_error *error)
{
    struct rdb_file *file = context;
    const struct opcode_piece *pieces = (const struct opcode_piece *)batch->opcodes.data;
    if (!export_prepare_batch(&file->job, batch, error))
        return false;
    batch->sink_bytes.len = 0;
    hand_over_key_metadata(file, batch);
    for (size_t i = 0; i < batch->opcodes.len / sizeof *pieces; i++)
        if (!take_opcode(file, batch, &pieces[i], error))
            return false;
    if (batch->opcodes.failed || batch->sink_bytes.failed || file->key_metadata.failed)
        return error_no_memory(error);
    return file->has_header || batch->record_count == 0 ||
           put_header(file, &batch->metadata, error);
}

struct sink rdb_file_sink(struct rdb_file *file)
{
    struct sink sink = rdb_keys_sink(file);
    sink.framed = framed;
    sink.write = put_keys;
    sink.write_context = file;
    return sink;
}

static bool put_end(struct rdb_file *file, rdblens_error *error)
{
    uint8_t end[1 + CHECKSUM_BYTES] = { RDB_OPCODE_EOF };
    store_le(end + 1, crc64_update(file->crc64, (struct slice){ end, 1 }), CHECKSUM_BYTES);
    return put(file,
               (struct slice){ end, file->version >= FIRST_VERSION_WITH_CHECKSUM ? sizeof end : 1 },
               error);
}

bool rdb_file_finish(struct rdb_file *file, const struct scan_view *view, rdblens_error *error)
{
    struct keyless_records *modules = file->module_records;
    uint64_t *written = &file->written_module_records;
    bool keeps_modules = keeps_module_records(file);
    /* After damage, any bytes may have passed for such a record. */
    bool trusts_later = view->complete;
    return (file->has_header || put_header(file, &view->metadata, error)) &&
           (!keeps_modules || put_records(file, &modules[BEFORE_KEYS], written, error)) &&
           staging_release(&file->keys, put, file, error) &&
           (!trusts_later ||
            put_records(file, &file->functions[AFTER_KEYS], &file->written_functions, error)) &&
           (!trusts_later || !keeps_modules ||
            put_records(file, &modules[AFTER_KEYS], written, error)) &&
           put_end(file, error);
}

void rdb_file_free(struct rdb_file *file)
{
    library_names_free(&file->libraries);
    for (size_t side = BEFORE_KEYS; side <= AFTER_KEYS; side++) {
        staging_free(&file->functions[side].bytes);
        staging_free(&file->module_records[side].bytes);
    }
    staging_free(&file->opcode);
    staging_free(&file->keys);
    buffer_free(&file->key_metadata);
}
