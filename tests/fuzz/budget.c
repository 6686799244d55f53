/* A JSON file, as a budget and as a baseline. One that loads may be used in a check. */
#include "check/baseline.h"
#include "check/check_text.h"
#include "fixture.h"
#include "json/json.h"

enum { CHECKED_ONE_IN = 16 };

static const char growth_budget[] =
    "{\"rules\": [{\"max\": {\"growth\": \"5%\"}}, {\"max\": {\"growth\": 9, \"keys\": 1}}]}";

static void render(const json_t *check)
{
    struct buffer text = { 0 };
    check_add_page(&text, check, false);
    check_add_page(&text, check, true);
    check_add_junit(&text, check);
    check_add_annotations(&text, check);
    require_escaped(&text);
    json_add_document(&text, check);
    struct input *in = fuzz_input(buffer_slice(&text));
    rdblens_error error = { 0 };
    json_t *as_baseline = baseline_load(in, &error);
    if (!as_baseline)
        fuzz_fail(__FILE__, __LINE__, error.what);
    json_decref(as_baseline);
    input_close(in);
    require_escaped(&text);
    buffer_free(&text);
}

/* With no baseline, the dump is its own. */
static void run_check(const struct budget *budget, const json_t *baseline)
{
    struct fixture fixture;
    struct rule_totals rule_totals;
    rdblens_error error = { 0 };
    fixture_start(&fixture);
    REQUIRE(rule_totals_init(&rule_totals, budget->rules, budget->rule_count, 2));
    struct check_data data;
    REQUIRE(check_data_init(&data, budget, &fixture.options, 1));
    check_groups_init(&data.groups, budget);
    const struct scan_view *view =
        fixture_scan(&fixture, check_groups_sink(&data.groups, rule_totals_sink(&rule_totals)));
    REQUIRE(check_data_add(&data, "dump", view, &rule_totals, &error));
    json_t *own = baseline ? NULL : check_build(&data, budget, NULL, &error);
    REQUIRE(baseline || (own && baseline_covers(own, budget, view->options, &error)));
    json_t *check = check_build(&data, budget, baseline ? baseline : own, &error);
    if (check)
        render(check);
    else
        require_explained(&error);
    json_decref(check);
    json_decref(own);
    check_data_free(&data);
    rule_totals_free(&rule_totals);
    fixture_end(&fixture);
}

static void use_budget(struct slice text, const json_t *baseline, bool is_checked)
{
    struct budget budget = { 0 };
    rdblens_error error = { 0 };
    struct input *in = fuzz_input(text);
    if (!budget_load(&budget, in, &error) ||
        (baseline && !baseline_covers(baseline, &budget, NULL, &error)))
        require_explained(&error);
    else if (is_checked)
        run_check(&budget, baseline);
    budget_free(&budget);
    input_close(in);
}

static bool has_kind(struct slice text)
{
    static const char kind[] = "\"kind\"";
    for (size_t i = 0; i + sizeof kind <= text.len; i++)
        if (text.data[i + 1] == 'k' && memcmp(text.data + i, kind, sizeof kind - 1) == 0)
            return true;
    return false;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct slice text = { data, size };
    bool is_checked = fuzz_is_chosen(text, CHECKED_ONE_IN);
    /* Only a baseline has a kind, and parsing the text twice would halve the rate. */
    if (!has_kind(text) || is_checked)
        use_budget(text, NULL, is_checked);
    if (!has_kind(text) && !is_checked)
        return 0;

    rdblens_error error = { 0 };
    struct input *in = fuzz_input(text);
    json_t *baseline = baseline_load(in, &error);
    if (baseline)
        use_budget(slice_of(growth_budget), baseline, is_checked);
    else
        require_explained(&error);
    json_decref(baseline);
    input_close(in);
    return 0;
}
