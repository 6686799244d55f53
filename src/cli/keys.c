#include <stdlib.h>

#include "cli/messages.h"
#include "cli/operand.h"
#include "listing/listings.h"
#include "report/top.h"

/* For --top: the scan keeps the best keys, and their rows are written after it. */
struct key_ranking {
    struct top top;
    struct buffer *header;
    struct sink rows;
};

static void *part_top_new(void *context)
{
    struct top *top = calloc(1, sizeof *top);
    if (top)
        top->limit = ((const struct key_ranking *)context)->top.limit;
    return top;
}

static void part_top_free(void *top)
{
    if (top)
        top_free(top);
    free(top);
}

static bool offer_key(struct part *part, const struct key *key)
{
    top_offer_by(part->state, part->view->options->top_by, key);
    return true;
}

static bool merge_part(void *context, void *state, const struct scan_view *view,
                       rdblens_error *error)
{
    (void)view;
    struct key_ranking *ranking = context;
    top_merge(&ranking->top, state);
    return !ranking->top.failed || error_no_memory(error);
}

static enum exit_status put_rows(struct key_ranking *ranking, const struct scan_view *view,
                                 struct destination *destination)
{
    enum { PIECE_BYTES = 64 << 10 };
    struct part part = { .view = view, .context = ranking->rows.context };
    enum exit_status status = destination_put(destination, ranking->header);
    top_sort(&ranking->top);
    size_t count = top_count(&ranking->top);
    for (size_t i = 0; status == EXIT_DONE && i < count; i++) {
        struct key key = ranked_key(top_at(&ranking->top, i));
        ranking->rows.key(&part, &key);
        if (part.out.len >= PIECE_BYTES || i + 1 == count)
            status = destination_put(destination, &part.out);
    }
    return status;
}

static enum exit_status write_top(struct operand *operand, struct destination *destination,
                                  void *context)
{
    struct key_ranking *ranking = context;
    struct sink sink = { .context = ranking,
                         .state_new = part_top_new,
                         .state_free = part_top_free,
                         .key = offer_key,
                         .reduce = merge_part };
    /* Until the top is full every key gets in, so each thread holds all the keys of its batch. */
    enum { LONG_TOP = 2000, SHORT_BATCH_BYTES = 64 << 10 };
    if (ranking->top.limit > LONG_TOP)
        operand->options.framer.batch_bytes = SHORT_BATCH_BYTES;
    enum exit_status status = operand_scan(operand, sink, NULL);
    if (status != EXIT_DONE && !operand->is_partial)
        return status;
    const struct scan_view *view = scan_view(operand->scan);
    if (put_rows(ranking, view, destination) != EXIT_DONE)
        status = EXIT_INPUT;
    operand_warn(operand);
    enum top_by by = view->options->top_by;
    if (top_count(&ranking->top) == 0 && ranking->top.limit > 0 && operand_has_keys(operand))
        complain("%s: warning: no key can be ranked by %s. A server saves that only under an %s "
                 "maxmemory-policy",
                 operand->name, top_by_names[by], by == TOP_BY_LFU ? "LFU" : "LRU");
    return status;
}

static enum exit_status check_digest(const struct invocation *invocation)
{
    if (invocation->scan.redact)
        return complain_of_usage("--digest has no --redact, since a short value can be guessed "
                                 "from its digest");
    if (invocation->has_top)
        return complain_of_usage("--digest has no --top; choose the keys with --min-bytes");
    if (invocation_wants(invocation, "rdbtools-csv"))
        return complain_of_usage("--format rdbtools-csv has no column for --digest; use csv");
    return EXIT_DONE;
}

static enum exit_status run(const struct invocation *invocation)
{
    struct listing listing = { .format = invocation_wants(invocation, "csv") ? ROW_CSV : ROW_JSON,
                               .with_digest = invocation_flag(invocation, "--digest") != NULL };
    if (listing.with_digest && check_digest(invocation) != EXIT_DONE)
        return EXIT_USAGE;
    struct buffer header = { 0 };
    struct sink rows = invocation_wants(invocation, "rdbtools-csv")
                           ? listing_for_rdbtools(&header)
                           : listing_of_keys(&listing, &header);
    if (!invocation->has_top) {
        invocation_warn_ignored(invocation, OBEYS_TOP_BY, "on keys without --top");
        return operand_stream(invocation, &header, rows);
    }
    struct key_ranking ranking = { { .limit = invocation->scan.top }, &header, rows };
    enum exit_status status = operand_run(invocation, write_top, &ranking);
    top_free(&ranking.top);
    buffer_free(&header);
    return status;
}

const struct command command_keys = {
    .name = "keys",
    .operands = "FILE",
    .summary = "a line for each key, with its size and expiry; -n for the largest",
    .examples = "  rdblens keys dump.rdb -n 10\n"
                "  rdblens keys dump.rdb --min-bytes 1mb | jq -r .key\n"
                "  rdblens keys dump.rdb --ttl none -o keys.csv\n",
    .formats = { "json", "csv", "rdbtools-csv" },
    .flags = { { "--digest", NULL,
                 "add a hash of each key's type and contents, to compare dumps" } },
    .obeys = OBEYS_SCAN | OBEYS_MODEL | OBEYS_TOP | OBEYS_TOP_BY | OBEYS_REDACT,
    .most_files = 1,
    .run = run,
};
