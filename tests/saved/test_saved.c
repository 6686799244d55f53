/* Whatever passes validation is safe to render, compare and merge. */
#include <criterion/criterion.h>
#include <stdlib.h>

#include "diff/diff.h"
#include "diff/diff_page.h"
#include "merge/merge.h"
#include "saved/saved.h"
#include "support/random.h"
#include "view/render.h"

static json_t *load(const char *path)
{
    rdblens_error error = { 0 };
    struct input *in = input_open_path(path, &error);
    json_t *report = in ? saved_load(in, &error) : NULL;
    input_close(in);
    cr_assert_not_null(report, "%s", error.what);
    return report;
}

static json_t *load_plain(void)
{
    return load(SOURCE_ROOT "/fixtures/saved/report-1.json");
}

static json_t *load_merged(void)
{
    return load(SOURCE_ROOT "/fixtures/saved/merged-1.json");
}

static json_t *merge_two(json_t *a, json_t *b, rdblens_error *error)
{
    struct merge *merge = merge_new(SIZE_MAX);
    if (!merge) {
        error_no_memory(error);
        return NULL;
    }
    json_t *merged = merge_add(merge, a, "a", error) && merge_add(merge, b, "b", error)
                         ? merge_finish(merge)
                         : NULL;
    merge_free(merge);
    return merged;
}

static json_t *diff_two(const json_t *a, const json_t *b)
{
    return diff_build((struct named_report){ "a", a }, (struct named_report){ "b", b }, 20, NULL);
}

/* Walks down at random, and replaces or removes what it comes to. */
static void mutate(json_t *report, uint64_t *random)
{
    static const char *const values[] = {
        "0",
        "-1",
        "9007199254740992",
        "9223372036854775807",
        "-9223372036854775808",
        "1e300",
        "null",
        "true",
        "\"\"",
        "\"a\\u0000\\n%s\"",
        "[]",
        "[[]]",
        "{}",
    };
    json_t *value = json_loads(values[random_below(random, COUNT_OF(values))],
                               JSON_DECODE_ANY | JSON_ALLOW_NUL, NULL);
    for (json_t *holder = report;;) {
        size_t at = random_below(random, json_array_size(holder) + json_object_size(holder));
        void *member = json_object_iter(holder);
        for (size_t i = 0; member && i < at; i++)
            member = json_object_iter_next(holder, member);
        json_t *child = member ? json_object_iter_value(member) : json_array_get(holder, at);
        if (json_array_size(child) + json_object_size(child) > 0 && random_below(random, 8) > 0) {
            holder = child;
            continue;
        }
        if (random_below(random, 8) == 0)
            member ? json_object_del(holder, json_object_iter_key(member))
                   : json_array_remove(holder, at);
        else
            member ? json_object_iter_set(holder, member, value)
                   : json_array_set(holder, at, value);
        break;
    }
    json_decref(value);
}

static void use_in_every_way(json_t *report, json_t *other)
{
    static const char *const formats[] = { "text", "markdown", "html", "folded" };
    struct buffer out = { 0 };
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        render_report(&out, report, formats[i], 0);
    json_t *diff = diff_two(other, report);
    cr_assert_not_null(diff);
    diff_page_add(&(struct page){ .out = &out }, diff, 5);
    render_html(&out, diff);
    cr_assert_not(out.failed);

    rdblens_error error = { 0 };
    json_t *merged = merge_two(report, other, &error);
    cr_assert(merged ? saved_validate(merged, &error) : error.code == RDBLENS_ERR_LIMIT, "%s",
              error.what);
    json_decref(merged);
    json_decref(diff);
    buffer_free(&out);
}

Test(saved, a_damaged_report_is_refused_or_safe)
{
    uint64_t random = 5;
    json_t *reports[] = { load_plain(), load_merged() };
    size_t accepted = 0;
    for (size_t i = 0; i < 1200; i++) {
        json_t *report = json_deep_copy(reports[i % 2]);
        rdblens_error error = { 0 };
        mutate(report, &random);
        if (saved_validate(report, &error)) {
            use_in_every_way(report, reports[1 - i % 2]);
            accepted++;
        } else {
            cr_assert(error.code == RDBLENS_ERR_CORRUPT || error.code == RDBLENS_ERR_UNSUPPORTED);
        }
        json_decref(report);
    }
    cr_assert(accepted > 100 && accepted < 600, "%zu", accepted);
    json_decref(reports[0]);
    json_decref(reports[1]);
}

static size_t allocations_left;

static void *fail_once(size_t size)
{
    return allocations_left-- == 0 ? NULL : malloc(size);
}

static json_t *build_with_failure(bool merges, size_t failing)
{
    json_t *a = load_plain();
    json_t *b = load_merged();
    rdblens_error error = { 0 };
    allocations_left = failing;
    json_set_alloc_funcs(fail_once, free);
    json_t *result = merges ? merge_two(a, b, &error) : diff_two(a, b);
    json_set_alloc_funcs(malloc, free);
    json_decref(a);
    json_decref(b);
    return result;
}

Test(saved, a_failed_allocation_never_gives_a_wrong_document)
{
    for (int merges = 0; merges <= 1; merges++) {
        json_t *want = build_with_failure(merges, SIZE_MAX);
        size_t count = SIZE_MAX - allocations_left;
        size_t failures = 0;
        for (size_t failing = 0; failing < count; failing += 1 + failing / 40) {
            json_t *got = build_with_failure(merges, failing);
            cr_assert(!got || json_equal(got, want), "allocation %zu of %d", failing, merges);
            failures += !got;
            json_decref(got);
        }
        cr_assert_gt(failures, 100);
        json_decref(want);
    }
}
