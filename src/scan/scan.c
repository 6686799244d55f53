#include "scan/scan.h"

#include <stdlib.h>

#include "base/system.h"
#include "model/modules/modules.h"
#include "rdb/lzf_batch.h"
#include "redact/census.h"
#include "scan/pipeline.h"
#include "scan/salvage.h"
#include "scan/worker.h"

struct task {
    struct job job;
    struct worker worker;
    struct batch batch;
    struct census_findings findings; /* as they were when the batch was read */
    struct buffer digest_room;
    const struct blob_digest *digests;
    rdblens_error error; /* from decoding, which lies before any from framing */
};

struct scan {
    struct scan_view view;
    struct input *input;
    struct sink sink;
    struct framer *framer;
    struct pipeline *pipeline;
    struct redaction_key redaction_key;
    struct census census;
    struct salvage salvage;
    bool has_models, has_threads;

    /* Takes the keys that come in pieces, during the reduce. */
    struct worker seam;
    struct spool held; /* what the sink wrote of such a key, if it may yet be dropped */
};

static void add_second_model(struct scan *scan, const struct batch *batch)
{
    struct pricing *pricing = &scan->view.pricing;
    const struct model *first = &pricing->models[0];
    struct model_options options = scan->view.options->model;
    options.settings = first->settings;
    if (scan->sink.second_model == SECOND_UNROUNDED) {
        options.allocator = ALLOCATOR_EXACT;
        pricing->trials = scan->view.options->filter.min_bytes == 0;
    } else {
        /* Other sizes would select other keys, and no saving could be reproduced. */
        if (scan->sink.second_model == SECOND_NONE || scan->view.options->filter.min_bytes > 0)
            return;
        pricing->trials = true;
        options.as = layout_upgrade(first->layout);
        if (options.as == first->layout)
            return;
    }
    model_init(&pricing->models[pricing->model_count++], &options, &batch->metadata, NULL);
    enum { LAST_BSD_REDIS = 702 };
    if (scan->sink.second_model == SECOND_FOR_ADVICE && !first->layout->is_valkey &&
        first->layout->version <= LAST_BSD_REDIS) {
        options.as = layout_upgrade(layout_nearest(true, 0));
        model_init(&pricing->models[pricing->model_count++], &options, &batch->metadata, NULL);
    }
}

/* The header and the first key say which server wrote the dump. */
static void choose_models(struct scan *scan, struct batch *batch)
{
    struct scan_view *view = &scan->view;
    scan->has_models = true;
    view->has_time = metadata_saved_at_ms(&batch->metadata, &view->now_ms);
    view->pricing.saved_at_ms = view->has_time ? view->now_ms : 0;
    view->pricing.runs_kept =
        view->options->top ? view->options->top : 1; /* advice rates the worst */
    view->pricing.lists_runs_from = scan->sink.lists_runs_from;
    view->pricing.model_count = 1;
    model_init(&view->pricing.models[0], &view->options->model, &batch->metadata,
               batch->record_count ? batch->records : NULL);
    add_second_model(scan, batch);
    for (size_t i = 0; i < view->pricing.model_count; i++)
        view->counts_slots |= view->pricing.models[i].cluster;

    if (view->options->filter.needs_time && !view->has_time && batch->record_count > 0) {
        batch->record_count = 0;
        batch->is_last = true;
        batch->error = (rdblens_error){ 0 };
        error_record(&batch->error, RDBLENS_ERR_ARGUMENT, RDBLENS_NO_OFFSET,
                     "--ttl expired needs the time of the dump, which this one does not record");
    }
}

/* As measured: a batch with its inflated blobs, what each key adds, and rows up to their spill. */
static size_t task_bytes(const struct scan *scan, const struct batch *batch)
{
    enum { BATCH_BYTES = 3 << 19, KEY_BYTES = 180, ROW_BYTES = 2 << 20 };
    /* A string has two items and a module's value more, so a batch of strings needs no search. */
    bool may_have_modules = batch->item_count > 2 * batch->record_count;
    return BATCH_BYTES + KEY_BYTES * batch->record_count +
           (may_have_modules ? module_working_bytes(batch->records, batch->record_count) : 0) +
           (scan->sink.write ? ROW_BYTES : 0);
}

static void take_census(struct scan *scan, struct task *task)
{
    struct batch *batch = &task->batch;
    if (!census_add(&scan->census, batch, &scan->redaction_key)) {
        batch->record_count = 0;
        batch->is_last = true;
        batch->error = (rdblens_error){ 0 };
        error_no_memory(&batch->error);
    }
    task->findings = scan->census.findings;
    task->worker.redaction.findings = &task->findings;
}

static bool read_stage(void *context, struct job *job)
{
    struct scan *scan = context;
    const struct scan_options *options = scan->view.options;
    struct task *task = (struct task *)job;
    struct batch *batch = &task->batch;
    framer_next(scan->framer, batch);
    if (options->redact)
        take_census(scan, task);
    if (!scan->has_models && (batch->record_count > 0 || batch->is_last))
        choose_models(scan, batch);
    rdblens_error error = { 0 };
    if (scan->sink.framed && !scan->sink.framed(scan->sink.context, batch, &error)) {
        batch->record_count = batch->item_count = 0;
        batch->is_last = true;
        batch->error = error;
    }
    if (options->progress)
        options->progress(options->progress_context, framer_input_metadata(scan->framer));
    job->bytes = task_bytes(scan, batch);
    return !batch->is_last;
}

static void work_stage(void *context, struct job *job)
{
    struct scan *scan = context;
    const struct filter *filter = &scan->view.options->filter;
    struct task *task = (struct task *)job;
    task->batch.inflates_strings = scan->sink.item && !scan->sink.blobs_only && !scan->sink.copies;
    /* Keys that a filter turns away are never inflated. */
    if (filter_is_empty(filter))
        batch_prepare_lzf(&task->batch);
    if (batch_is_piece(&task->batch))
        task->digests = worker_digest_piece(&task->worker, &task->batch, &task->digest_room);
    else
        worker_take_records(&task->worker, &task->batch);
    if (scan->has_threads)
        framer_read_ahead(scan->framer);
}

static bool is_holding(const struct scan *scan, const struct worker *w)
{
    const struct scan_options *options = scan->view.options;
    return w->in_pieces && (options->partial || options->filter.min_bytes > 0);
}

static bool write_out(struct scan *scan, struct worker *w, rdblens_error *error)
{
    const struct sink *sink = &scan->sink;
    struct slice bytes = buffer_slice(&w->part.out);
    w->part.out.len = 0;
    /* What a sink wrote while it was short of memory may be wrong. */
    if (w->part.out.failed || w->part.error->code == RDBLENS_ERR_MEMORY)
        return error_no_memory(error);
    if (is_holding(scan, w))
        return bytes.len == 0 || spool_add(&scan->held, bytes, error);
    return spool_release(&scan->held, sink->write, sink->write_context, error) &&
           (bytes.len == 0 || sink->write(sink->write_context, bytes, error));
}

static bool spill(struct part *part)
{
    struct worker *w = (struct worker *)part;
    struct scan *scan = w->owner;
    if (w == &scan->seam)
        return write_out(scan, w, part->error);
    struct task *task = (struct task *)((char *)w - offsetof(struct task, worker));
    if (pipeline_wait_turn(scan->pipeline, &task->job))
        return write_out(scan, w, part->error);
    return error_set(part->error, RDBLENS_ERR_IO, RDBLENS_NO_OFFSET, "an earlier batch failed");
}

static bool reduce_worker(struct scan *scan, struct worker *w)
{
    struct scan_view *view = &scan->view;
    for (size_t note = 0; note < NOTE_COUNT; note++) {
        view->notes[note] += w->notes[note];
        w->notes[note] = 0;
    }
    return write_out(scan, w, &view->error) &&
           keyspace_apply(&view->keyspace, &w->log, &view->error) &&
           (!scan->sink.reduce ||
            scan->sink.reduce(scan->sink.context, w->part.state, view, &view->error));
}

static bool reduce_piece(struct scan *scan, const struct task *task)
{
    struct worker *seam = &scan->seam;
    if (!worker_take_piece(seam, &task->batch, task->digests))
        return false;
    if (seam->is_dropped) {
        seam->part.out.len = 0;
        spool_drop(&scan->held);
    }
    return seam->in_pieces || reduce_worker(scan, seam);
}

/* An error of the framer's names a key as it is in the dump. */
static void take_framer_error(struct scan *scan, const rdblens_error *from)
{
    rdblens_error *error = &scan->view.error;
    *error = *from;
    if (!from->has_key || !scan->view.options->redact)
        return;
    error->has_key = false;
    memset(error->key, 0, sizeof error->key);
    if (from->key_len <= sizeof from->key)
        worker_blame(&scan->seam, error, (struct slice){ from->key, from->key_len });
}

/* After a skip, a wrong checksum or a missing end is only a symptom of the first damage. */
static bool is_stopped_by_damage_alone(const struct scan *scan, const rdblens_error *last)
{
    rdblens_status first = scan->salvage.damage.code;
    /* If the dump is just cut short, the framer knows more of why. */
    if (last->code == RDBLENS_ERR_TRUNCATED)
        return first && first != RDBLENS_ERR_TRUNCATED;
    return first && (!last->code || last->code == RDBLENS_ERR_CHECKSUM);
}

static bool reduce_stage(void *context, struct job *job)
{
    struct scan *scan = context;
    struct scan_view *view = &scan->view;
    struct task *task = (struct task *)job;
    const struct batch *batch = &task->batch;
    scan->seam.redaction.findings = &task->findings;
    if (batch_is_piece(batch))
        reduce_piece(scan, task);
    else if (batch->record_count > 0)
        reduce_worker(scan, &task->worker);

    if (!view->error.code)
        view->error = task->error;
    view->metadata = batch->metadata;
    if (view->error.code)
        metadata_forget_end(&view->metadata);
    else if (batch->is_last && is_stopped_by_damage_alone(scan, &batch->error))
        take_framer_error(scan, &scan->salvage.damage);
    else if (batch->error.code)
        take_framer_error(scan, &batch->error);
    if (view->error.code && scan->seam.in_pieces)
        worker_blame(&scan->seam, &view->error, buffer_slice(&scan->seam.name));
    view->complete = batch->is_last && !view->error.code;
    return !view->error.code;
}

static bool start_worker(struct scan *scan, struct worker *w, rdblens_error *error)
{
    struct part part = {
        .view = &scan->view, .context = scan->sink.context, .error = error, .spill = spill
    };
    return worker_init(w, scan, &scan->sink, part);
}

static void task_free(struct job *job)
{
    struct task *task = (struct task *)job;
    worker_free(&task->worker);
    batch_free(&task->batch);
    buffer_free(&task->digest_room);
    free(task);
}

static struct job *task_new(void *context)
{
    struct task *task = calloc(1, sizeof *task);
    if (task && !start_worker(context, &task->worker, &task->error)) {
        task_free(&task->job);
        return NULL;
    }
    return (struct job *)task;
}

struct scan *scan_new(struct input *input, const struct scan_options *options, struct sink sink)
{
    struct scan *scan = calloc(1, sizeof *scan);
    if (!scan)
        return NULL;
    scan->input = input;
    scan->sink = sink;
    scan->view.options = options;
    scan->view.keyspace = keyspace_new();
    pattern_rules_init(&scan->view.pattern_rules, options->separators, options->depth);
    scan->view.redaction_key = options->redact ? &scan->redaction_key : NULL;
    struct slice source = options->redaction_source;
    if (options->redact && source.len == 0)
        source =
            options->redaction_secret ? slice_of(options->redaction_secret) : input_peek(input);
    if (options->redact)
        scan->redaction_key = redaction_key_from(source);
    scan->redaction_key.revealed = buffer_slice(&options->revealed);

    struct framer_options framer = options->framer;
    framer.string_pieces |= sink.takes_pieces;
    framer.lists_opcodes = sink.framed != NULL;
    framer.whole_strings |= (sink.item && !sink.blobs_only && !sink.takes_pieces) ||
                            settings_get(&options->model.settings, SETTING_LIST_COMPRESS_DEPTH) > 0;
    scan->framer = framer_new(input, framer);
    if (scan->framer && start_worker(scan, &scan->seam, &scan->view.error))
        scan->pipeline = pipeline_new(
            (struct stages){ scan, task_new, task_free, read_stage, work_stage, reduce_stage });
    if (scan->pipeline)
        return scan;
    scan_free(scan);
    return NULL;
}

static bool plan_salvage(struct scan *scan)
{
    struct scan_view *view = &scan->view;
    if (!salvage_find_skips(&scan->salvage, scan->input, &view->error))
        return false;
    view->skips = salvage_skips(&scan->salvage);
    view->skip_count = salvage_skip_count(&scan->salvage);
    framer_set_skips(scan->framer, view->skips, view->skip_count);
    return true;
}

bool scan_run(struct scan *scan)
{
    if (scan->view.options->salvage && !plan_salvage(scan))
        return false;
    unsigned threads = scan->view.options->threads;
    threads = (unsigned)min_u64(threads ? threads : system_cpu_count(), THREAD_LIMIT);
    scan->has_threads = threads > 1;
    pipeline_run(scan->pipeline, threads);
    return scan->view.complete;
}

bool scan_step(struct scan *scan)
{
    return pipeline_step(scan->pipeline);
}

const struct scan_view *scan_view(const struct scan *scan)
{
    return &scan->view;
}

bool scan_met_damage(const struct scan_view *view)
{
    /* A failure that has no offset is not the dump's. */
    return view->metadata.version > 0 && view->error.code &&
           view->error.offset != RDBLENS_NO_OFFSET;
}

void scan_free(struct scan *scan)
{
    if (!scan)
        return;
    pipeline_free(scan->pipeline);
    worker_free(&scan->seam);
    census_free(&scan->census);
    framer_free(scan->framer);
    keyspace_free(&scan->view.keyspace);
    spool_drop(&scan->held);
    buffer_free(&scan->salvage.skips);
    free(scan);
}
