/* A dump, to each kind of output. Its checksum is not checked: those 8 bytes choose the output and
 * the flags, which a run with FUZZ_SHOW=1 prints. One input in 64 is read twice, in small batches
 * and in large ones, and must give the same both times; only then is a report built from what was
 * gathered. */
#include <stdio.h>
#include <stdlib.h>

#include "export/export.h"
#include "fuzz.h"
#include "listing/listings.h"
#include "listing/runs.h"
#include "report/report.h"
#include "saved/saved.h"
#include "scan/scan_options.h"
#include "view/render.h"

enum { LARGE_BATCH_BYTES = 8192, THOROUGH_ONE_IN = 64, SEAMS_ONE_IN = 8, FEW_SEAMS_BYTES = 512 };

enum output { KEYS, KEYS_CSV, RDBTOOLS, ENTRIES, ENTRIES_CSV, RUNS, EXPORT, RESP, REPORT };

static const char *const output_names[] = {
    [KEYS] = "keys",
    [KEYS_CSV] = "keys --format csv",
    [RDBTOOLS] = "keys --format rdbtools-csv",
    [ENTRIES] = "entries --values",
    [ENTRIES_CSV] = "entries --values --format csv",
    [RUNS] = "cascade --min-run 1",
    [EXPORT] = "export",
    [RESP] = "export --format resp",
    [REPORT] = "report",
};

static const char *const report_formats[] = { "text",   "markdown",   "html",
                                              "folded", "prometheus", "ncdu" };

static const struct flag {
    const char *name, *value;
} settings[] = {
    { "set", "hash-max-listpack-entries=1" },
    { "set", "hash-max-listpack-value=9223372036854775807" },
    { "set", "zset-max-listpack-entries=0" },
    { "set", "zset-max-listpack-value=300" },
    { "set", "set-max-listpack-entries=2" },
    { "set", "set-max-intset-entries=2" },
    { "set", "list-max-ziplist-entries=2" },
    { "set", "list-max-listpack-size=0" },
    { "set", "list-max-listpack-size=2" },
    { "set", "list-max-listpack-size=-1" },
    { "set", "list-compress-depth=1" },
    { "set", "cluster-enabled=yes" },
    { "set", "maxmemory=1gb" },
    { "set", "maxmemory-policy=allkeys-lfu" },
}, others[] = {
    { "db", "0" },          { "type", "hash" },       { "match", "*[a-m]?\\:*" },
    { "regex", "^[ls].*t" }, { "exclude", "*s*" },    { "min-bytes", "100" },
    { "ttl", "none" },      { "ttl", "expired" },     { "top", "0" },
    { "top", "2" },         { "top-by", "length" },   { "top-by", "overhead" },
    { "top-by", "lfu" },    { "top-by", "idle" },     { "separator", "-/" },
    { "depth", "1" },       { "depth", "32" },
};

struct attempt {
    struct slice dump;
    enum output output;
    const char *format; /* of a report, beside JSON */
    struct scan_options options;
    bool shows, is_thorough;
};

static void set(struct attempt *t, struct flag flag)
{
    if (t->shows)
        (void)fprintf(stderr, " --%s '%s'", flag.name, flag.value);
    /* A build without liblzf refuses list-compress-depth. */
    REQUIRE(scan_options_set(&t->options, flag.name, flag.value, NULL) || !HAVE_LZF);
}

/* Half of the time, none. */
static void set_one_of(struct attempt *t, uint64_t *dice, const struct flag *flags, size_t count)
{
    size_t at = fuzz_roll(dice, 2 * count);
    if (at >= count)
        set(t, flags[at - count]);
}

static void choose(struct attempt *t, uint64_t dice)
{
    t->options.framer.batch_bytes = 16 + fuzz_roll(&dice, 256);
    t->output = (enum output)min_u64(fuzz_roll(&dice, REPORT + 4), REPORT);
    t->format = report_formats[fuzz_roll(&dice, COUNT_OF(report_formats))];
    t->options.partial = fuzz_roll(&dice, 4) == 1;
    t->options.redact = fuzz_roll(&dice, 4) == 1 && t->output != EXPORT && t->output != RESP;
    if (t->shows)
        (void)fprintf(stderr, "in batches of %zu: %s%s%s", t->options.framer.batch_bytes,
                      output_names[t->output], t->options.partial ? " --partial" : "",
                      t->options.redact ? " --redact" : "");

    const char *server = fuzz_server(&dice);
    if (server)
        set(t, (struct flag){ "as", server });
    set(t,
        (struct flag){ "allocator", allocator_names[fuzz_roll(&dice, COUNT_OF(allocator_names))] });
    for (int i = 0; i < 2; i++) {
        set_one_of(t, &dice, settings, COUNT_OF(settings));
        set_one_of(t, &dice, others, COUNT_OF(others));
    }
    if (t->shows)
        (void)fputs("\n", stderr);
}

static bool collect(void *out, struct slice bytes, rdblens_error *error)
{
    (void)error;
    buffer_add(out, bytes.data, bytes.len);
    return true;
}

static bool is_json(enum output output)
{
    return output != KEYS_CSV && output != RDBTOOLS && output != ENTRIES_CSV && output != RESP;
}

struct contexts {
    struct listing listing;
    struct elements_job job;
    struct summary summary;
};

static struct sink sink_for(enum output output, struct contexts *c, struct buffer *out)
{
    struct listing *listing = &c->listing;
    *listing = (struct listing){ .format = is_json(output) ? ROW_JSON : ROW_CSV,
                                 .with_values = true,
                                 .min_run = 1 };
    switch (output) {
    case KEYS:
    case KEYS_CSV:
        return listing_of_keys(listing, out);
    case RDBTOOLS:
        return listing_for_rdbtools(out);
    case ENTRIES:
    case ENTRIES_CSV:
        return listing_of_entries(listing, out);
    case RUNS:
        return runs_sink(listing, out);
    case EXPORT:
    case RESP:
        c->job.writer = output == RESP ? &export_as_resp : &export_as_json;
        return elements_sink(&c->job);
    default:
        return summary_sink(&c->summary);
    }
}

static void add_report(const struct attempt *t, const struct scan_view *view,
                       struct summary *summary, struct buffer *out)
{
    json_t *report = report_build(view, summary);
    REQUIRE(report);
    render_report(out, report, "json", 0);
    if (t->options.framer.batch_bytes == LARGE_BATCH_BYTES) {
        struct buffer page = { 0 };
        render_report(&page, report, t->format, 0);
        require_escaped(&page);
        buffer_free(&page);
        rdblens_error error = { 0 };
        if (!saved_validate(report, &error))
            fuzz_fail(__FILE__, __LINE__, error.what);
    }
    json_decref(report);
}

/* Returns whether the dump was read to its end. */
static bool read_dump(const struct attempt *t, struct buffer *out)
{
    struct contexts contexts = { 0 };
    if (t->output == REPORT)
        summary_init(&contexts.summary, &t->options);
    struct sink sink = sink_for(t->output, &contexts, out);
    sink.write = collect;
    sink.write_context = out;
    struct input *in = fuzz_input(t->dump);
    struct scan *scan = scan_new(in, &t->options, sink);
    REQUIRE(scan);
    bool is_complete = scan_run(scan);
    const struct scan_view *view = scan_view(scan);
    if (!is_complete)
        require_explained(&view->error);
    if (t->shows && !is_complete)
        (void)fprintf(stderr, "%s\n", view->error.what);
    if (t->output == REPORT && t->is_thorough &&
        (is_complete || (t->options.partial && scan_met_damage(view))))
        add_report(t, view, &contexts.summary, out);
    scan_free(scan);
    input_close(in);
    if (t->output == REPORT)
        summary_free(&contexts.summary);
    return is_complete;
}

static void read_again(struct attempt *t, struct buffer *small, bool is_complete)
{
    struct buffer large = { 0 };
    t->options.framer.batch_bytes = LARGE_BATCH_BYTES;
    /* The LZF data of a key that a filter turns away is checked only if it streams through. */
    bool may_miss_damage = filter_count(&t->options.filter) > 0 && !is_complete;
    REQUIRE(read_dump(t, &large) == is_complete || may_miss_damage);
    if (is_complete)
        require_same(small, &large);
    if (is_json(t->output) && (is_complete || t->options.partial))
        require_json(small);
    buffer_free(&large);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct attempt t = { .dump = { data, size },
                         .options = scan_defaults(),
                         .shows = getenv("FUZZ_SHOW") };
    t.options.threads = 1;
    t.options.framer.skip_checksum = true;
    choose(&t, fuzz_take_dice(&(struct slice){ data, size }));

    struct buffer small = { 0 };
    t.is_thorough = fuzz_is_chosen(t.dump, THOROUGH_ONE_IN);
    /* Each batch has its own cost, so most inputs are cut into only a few. */
    if (!fuzz_is_chosen(t.dump, SEAMS_ONE_IN))
        t.options.framer.batch_bytes += FEW_SEAMS_BYTES;
    bool is_complete = read_dump(&t, &small);
    if (t.is_thorough)
        read_again(&t, &small, is_complete);
    buffer_free(&small);
    filter_free(&t.options.filter);
    return 0;
}
