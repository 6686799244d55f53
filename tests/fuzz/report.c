/* A saved report. Parsing one takes a millisecond, so an input is not its text but a list of edits
 * to a true report (json_edits.h); the target `budget` tries the parser. One that is still valid
 * may be rendered, or compared or merged with a true one. */
#include "report/report.h"

#include <stdlib.h>

#include "diff/diff.h"
#include "diff/diff_page.h"
#include "fixture.h"
#include "input/crc64.h"
#include "json_edits.h"
#include "merge/merge.h"
#include "saved/saved.h"
#include "scan/scan_options.h"
#include "trend/trend.h"
#include "view/render.h"
#include "json/json.h"

static const char *const formats[] = { "text", "markdown",   "folded", "html",
                                       "json", "prometheus", "ncdu" };

enum { THOROUGH_ONE_IN = 8 };

static json_t *report_of(const char *name)
{
    struct fixture fixture;
    struct summary summary;
    fixture_start(&fixture);
    fixture.options.top = 2;
    REQUIRE(scan_options_set(&fixture.options, "match", name, NULL));
    REQUIRE(scan_options_set(&fixture.options, "group", "team=h*", NULL));
    summary_init(&summary, &fixture.options);
    json_t *report = report_build(fixture_scan(&fixture, summary_sink(&summary)), &summary);
    summary_free(&summary);
    fixture_end(&fixture);
    scan_options_free(&fixture.options);
    return report;
}

static json_t *merged_report(void)
{
    struct merge *merge = merge_new(SIZE_MAX);
    json_t *shard = report_of("[hm]*");
    REQUIRE(merge && shard && merge_add(merge, shard, "shard", NULL));
    json_t *merged = merge_finish(merge);
    merge_free(merge);
    json_decref(shard);
    return merged;
}

/* Of one key, of several, and merged. */
static json_t *true_report(size_t which)
{
    static json_t *reports[3];
    if (!reports[0]) {
        reports[0] = report_of("hash-ziplist");
        reports[1] = report_of("[eml]*");
        reports[2] = merged_report();
    }
    return reports[which % COUNT_OF(reports)];
}

static void render(const json_t *report, uint64_t *dice)
{
    struct buffer text = { 0 };
    render_report(&text, report, formats[fuzz_roll(dice, COUNT_OF(formats))], fuzz_roll(dice, 3));
    require_escaped(&text);
    buffer_free(&text);
}

static void compare(const json_t *report, uint64_t *dice)
{
    const struct named_report sides[] = { { "a", report },
                                          { "b", true_report(0) },
                                          { "c", report } };
    size_t first = fuzz_roll(dice, 3);
    json_t *diff = diff_build(sides[first], sides[(first + 1) % 3], 2, NULL);
    REQUIRE(diff);
    struct buffer text = { 0 };
    size_t format = fuzz_roll(dice, 4);
    if (format < 2)
        diff_page_add(&(struct page){ .out = &text, .markdown = format }, diff, 2);
    else if (format == 2)
        render_html(&text, diff);
    else
        json_add_document(&text, diff);
    require_escaped(&text);
    buffer_free(&text);
    json_decref(diff);
}

/* What a merge gives must load in its turn. */
static void merge_with_true(json_t *report, uint64_t *dice)
{
    json_t *shards[] = { report, json_deep_copy(true_report(0)) };
    size_t first = fuzz_roll(dice, 2);
    rdblens_error error = { 0 };
    struct merge *merge = merge_new(fuzz_roll(dice, 2) ? SIZE_MAX : 1);
    REQUIRE(merge && shards[1]);
    if (merge_add(merge, shards[first], "a", &error) &&
        (fuzz_roll(dice, 4) == 0 || merge_add(merge, shards[!first], "b", &error))) {
        json_t *merged = merge_finish(merge);
        REQUIRE(merged);
        if (!saved_validate(merged, &error))
            fuzz_fail(__FILE__, __LINE__, error.what);
        render(merged, dice);
        json_decref(merged);
    } else {
        require_explained(&error);
    }
    merge_free(merge);
    json_decref(shards[1]);
}

/* The edited report is the first of three days, if it has a time. */
static void trend_with_true(json_t *report, uint64_t *dice)
{
    struct trend trend = { 0 };
    rdblens_error error = { 0 };
    bool ok = trend_add(&trend, report, "a", &error);
    for (json_int_t day = 1; ok && day < TREND_FEWEST_POINTS; day++) {
        json_t *other = json_deep_copy(true_report(fuzz_roll(dice, 2)));
        json_object_set_new(json_object_get(other, "source"), "saved_at_ms",
                            json_integer(day * MS_PER_DAY));
        REQUIRE(trend_add(&trend, other, "b", NULL));
        json_decref(other);
    }
    const struct trend_options options = { .maxmemory = 1 << 20, .rows = 10 };
    json_t *document = ok ? trend_build(&trend, &options, &error) : NULL;
    struct buffer text = { 0 };
    if (document)
        trend_add_page(&text, document, fuzz_roll(dice, 2), 0);
    else
        require_explained(&error);
    require_escaped(&text);
    buffer_free(&text);
    json_decref(document);
    trend_free(&trend);
}

static void use(const json_t *valid, uint64_t dice)
{
    json_t *report = json_deep_copy(valid);
    REQUIRE(report);
    if (fuzz_roll(&dice, 4) == 0)
        saved_cut_lists(report, 1);
    size_t use = fuzz_roll(&dice, 4);
    if (use == 0)
        render(report, &dice);
    else if (use == 1)
        compare(report, &dice);
    else if (use == 2)
        merge_with_true(report, &dice);
    else
        trend_with_true(report, &dice);
    json_decref(report);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size == 0)
        return 0;
    rdblens_error error = { 0 };
    json_t *report = json_edited(true_report(data[0]), (struct slice){ data + 1, size - 1 });
    if (getenv("FUZZ_SHOW"))
        (void)json_dumpf(report, stderr, JSON_INDENT(2));
    if (!saved_validate(report, &error))
        require_explained(&error);
    else if (fuzz_is_chosen((struct slice){ data, size }, THOROUGH_ONE_IN))
        use(report, crc64_update(1, (struct slice){ data, size }));
    json_decref(report);
    return 0;
}
