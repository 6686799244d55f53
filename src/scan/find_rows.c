#include "scan/find_rows.h"

#include <stdlib.h>

#include "groups/grouping.h"

static void *batch_new(void *grouping)
{
    (void)grouping;
    return calloc(1, sizeof(struct grouping_batch));
}

static void batch_end(void *batch)
{
    grouping_batch_free(batch);
    free(batch);
}

static bool add_block(struct part *part, const struct key *keys, size_t count)
{
    return grouping_batch_add(part->state, keys, count) || error_no_memory(part->error);
}

static bool add_batch(void *grouping, void *batch, const struct scan_view *view,
                      rdblens_error *error)
{
    (void)view;
    return grouping_add_batch(grouping, batch) || error_no_memory(error);
}

bool scan_find_rows(struct input *input, const struct scan_options *options, struct groups *rows,
                    bool *is_complete)
{
    struct scan_options plain = scan_defaults();
    plain.model = options->model;
    plain.threads = options->threads;
    plain.partial = options->partial;
    plain.framer = options->framer;
    plain.progress = options->progress;
    plain.progress_context = options->progress_context;
    struct pattern_rules rules;
    pattern_rules_init(&rules, DEFAULT_SEPARATORS, 0);
    struct sink sink = { .context = grouping_new(&rules, COUNT_NAMES),
                         .state_new = batch_new,
                         .state_free = batch_end,
                         .block = add_block,
                         .reduce = add_batch };
    struct scan *scan = sink.context ? scan_new(input, &plain, sink) : NULL;
    *is_complete = scan && scan_run(scan);
    bool ok = scan && scan_view(scan)->error.code != RDBLENS_ERR_MEMORY;
    scan_free(scan);
    ok = ok && grouping_finish(sink.context, rows);
    grouping_free(sink.context);
    return ok;
}
