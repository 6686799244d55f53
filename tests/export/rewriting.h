/* Exports a dump in memory as a new one, and says what must hold of that. For the property test and
 * the fuzz target. */
#ifndef TESTS_EXPORT_REWRITING_H
#define TESTS_EXPORT_REWRITING_H

#include "export/rdb_file.h"
#include "server/loading.h"
#include "values/digest.h"

static inline bool collect_bytes(void *out, struct slice bytes, rdblens_error *error)
{
    (void)error;
    buffer_add(out, bytes.data, bytes.len);
    return true;
}

/* Scans, and finishes `file` unless it is NULL. Damage is no failure under `partial`. */
static inline rdblens_error scan_bytes(struct slice dump, const struct scan_options *options,
                                       struct sink sink, struct rdb_file *file)
{
    rdblens_error error = { 0 };
    struct input *input = input_open_memory(dump, &error);
    struct scan *scan = input ? scan_new(input, options, sink) : NULL;
    if (scan && !scan_run(scan) && !(options->partial && scan_met_damage(scan_view(scan))))
        error = scan_view(scan)->error;
    else if (scan && file)
        (void)rdb_file_finish(file, scan_view(scan), &error);
    scan_free(scan);
    input_close(input);
    return error;
}

/* Leaves the losses in `job`. */
static inline rdblens_error rewrite(struct buffer *out, struct slice dump,
                                    const struct scan_options *options, struct export_job *job)
{
    struct rdb_file file = {
        .job = *job, .options = options, .write = collect_bytes, .write_context = out
    };
    rdblens_error error = scan_bytes(dump, options, rdb_file_sink(&file), &file);
    memcpy(job->elements.losses, file.job.elements.losses, sizeof job->elements.losses);
    rdb_file_free(&file);
    return error;
}

struct digest_list {
    struct elements_job job;
    const struct layout *server;
};

/* A key that the server would refuse gets no line. */
static inline bool list_digest(struct part *part, const struct key *key)
{
    const struct digest_list *list = part->context;
    const struct record *record = key->record;
    if (!elements_end_key(part, key))
        return false;
    if (list->server &&
        (!loading_knows_kind(list->server, &part->batch->metadata, record->kind) ||
         (key->detail && key->detail->packed.backlens[loading_fatal_backlen(list->server)] > 0)))
        return true;
    key = ((const struct elements *)part->state)->key;
    struct slice digest = digest_of_key(part->state);
    buffer_printf(&part->out, "%llu %lld ", (unsigned long long)key->record->db,
                  key->record->expires ? (long long)key->record->expires_at_ms : -1);
    buffer_add(&part->out, key->name.data, key->name.len);
    buffer_add(&part->out, digest.data, digest.len);
    return true;
}

/* Adds each key's database, expiry, name and digest, as `changes` makes them. */
static inline rdblens_error list_digests(struct buffer *out, struct slice dump,
                                         const struct scan_options *options,
                                         const struct changes *changes,
                                         const struct layout *loaded_by)
{
    struct digest_list list = { .job = { .writer = &digest_writer, .changes = *changes },
                                .server = loaded_by };
    struct sink sink = elements_sink(&list.job);
    sink.key = list_digest;
    sink.write = collect_bytes;
    sink.write_context = out;
    return scan_bytes(dump, options, sink, NULL);
}

#endif
