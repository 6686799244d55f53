/* A saved report. One that loads is rendered, and compared and merged with a true one. */
#include "report/report.h"

#include "diff/diff.h"
#include "diff/diff_page.h"
#include "fixture.h"
#include "input/crc64.h"
#include "merge/merge.h"
#include "saved/saved.h"
#include "view/render.h"
#include "json/json.h"
#include "json/load.h"

static const char *const formats[] = { "text", "markdown", "folded", "html", "json" };

static json_t *true_report(void)
{
    static json_t *report;
    if (!report) {
        struct fixture fixture;
        struct summary summary;
        fixture_start(&fixture);
        fixture.options.top = 2;
        fixture.options.filter.has_name = true;
        fixture.options.filter.name = slice_of("hash-ziplist");
        summary_init(&summary, &fixture.options);
        report = report_build(fixture_scan(&fixture, summary_sink(&summary)), &summary);
        summary_free(&summary);
        fixture_end(&fixture);
    }
    return report;
}

static void render(const json_t *report, uint64_t *dice)
{
    struct buffer text = { 0 };
    render_report_rows(&text, report, formats[fuzz_roll(dice, COUNT_OF(formats))],
                       fuzz_roll(dice, 3));
    require_escaped(&text);
    buffer_free(&text);
}

static void compare(const json_t *report, uint64_t *dice)
{
    const struct named_report sides[] = { { "a", report },
                                          { "b", true_report() },
                                          { "c", report } };
    size_t first = fuzz_roll(dice, 3);
    json_t *diff = diff_build(sides[first], sides[(first + 1) % 3], 2);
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
    json_t *shards[] = { report, json_deep_copy(true_report()) };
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

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    rdblens_error error = { 0 };
    struct input *in = fuzz_input((struct slice){ data, size });
    (void)load_looks_like_json(input_peek(in));
    json_t *report = saved_load(in, &error);
    input_close(in);
    if (!report) {
        require_explained(&error);
        return 0;
    }
    /* A document has no spare bytes to choose with, so its checksum chooses. */
    uint64_t dice = crc64_update(0, (struct slice){ data, size });
    if (fuzz_roll(&dice, 4) == 0)
        saved_cut_lists(report, 1);
    render(report, &dice);
    compare(report, &dice);
    merge_with_true(report, &dice);
    json_decref(report);
    return 0;
}
