#include <criterion/criterion.h>

#include "check/budget.h"
#include "support/shell.h"

/* The text has ' for each ". The budget must be freed. */
static rdblens_error load(struct budget *budget, const char *format, const char *part)
{
    struct buffer text = { 0 };
    rdblens_error error = { 0 };
    const char *gap = strchr(format, '@');
    buffer_printf(&text, "%.*s%s%s", (int)(gap - format), format, part, gap + 1);
    for (size_t i = 0; i < text.len; i++)
        text.data[i] = text.data[i] == '\'' ? '"' : text.data[i];
    struct input *in = input_open_memory(buffer_slice(&text), &error);
    bool ok = budget_load(budget, in, &error);
    cr_assert_eq(ok, error.code == RDBLENS_OK);
    input_close(in);
    buffer_free(&text);
    return error;
}

static void assert_refused(const char *format, const char *part, const char *want)
{
    struct budget budget;
    rdblens_error error = load(&budget, format, part);
    cr_assert_eq(error.code, RDBLENS_ERR_ARGUMENT, "%s", part);
    assert_contains(error.what, want);
    budget_free(&budget);
}

Test(budget, reads_limits_as_people_type_them)
{
    static const struct {
        const char *text;
        enum measure measure;
        enum unit unit;
        uint64_t max;
    } cases[] = {
        { "'bytes': '1.5 GB'", MEASURE_BYTES, UNIT_BYTES, 1610612736 },
        { "'Bytes': ' 2\\u00a0k '", MEASURE_BYTES, UNIT_BYTES, 2000 },
        { "'key_bytes': 1e3", MEASURE_KEY_BYTES, UNIT_BYTES, 1000 },
        { "'keys': '10K'", MEASURE_KEYS, UNIT_COUNT, 10000 },
        { "'key_length': '1kb'", MEASURE_KEY_LENGTH, UNIT_COUNT, 1024 },
        { "'overhead_percent': 12.5", MEASURE_OVERHEAD_PERCENT, UNIT_PERCENT, 125000 },
        { "'overhead_percent': '30%'", MEASURE_OVERHEAD_PERCENT, UNIT_PERCENT, 300000 },
        { "'growth': '+0.1 %'", MEASURE_GROWTH, UNIT_PERCENT, 1000 },
        { "'growth': '250%'", MEASURE_GROWTH, UNIT_PERCENT, 2500000 },
        { "'growth': '1MiB'", MEASURE_GROWTH, UNIT_BYTES, 1048576 },
        { "'growth': 0", MEASURE_GROWTH, UNIT_BYTES, 0 },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct budget budget;
        assert_text(load(&budget, "{'rules': [{'max': {@}}]}", cases[i].text).what, "");
        const struct limit *limit = &budget.rules[0].limits[cases[i].measure];
        cr_assert(limit->is_set && limit->unit == cases[i].unit, "%s", cases[i].text);
        cr_assert_eq(limit->max, cases[i].max, "%s", cases[i].text);
        budget_free(&budget);
    }
}

Test(budget, reads_words_in_any_case)
{
    struct budget budget;
    load(&budget, "{'Rules': [{@, 'MAX': {'keys': 1}}]}",
         "'type': 'ZSet', 'level': 'Warning', 'db': '3'");
    cr_assert_eq(budget.rule_count, 1);
    const struct selection *s = &budget.rules[0].selection;
    cr_assert(s->has_type && s->type == TYPE_ZSET && s->has_db && s->db == 3);
    cr_assert(budget.rules[0].is_warning);
    budget_free(&budget);
}

Test(budget, refuses_a_wrong_limit)
{
    static const char *const cases[][2] = {
        { "", "rule 1: it limits nothing" },
        { "'byte': 1", "rule 1: unknown limit \"byte\"; did you mean bytes?" },
        { "'prefix': 'a'", "\"prefix\" belongs in a rule, beside \"max\"" },
        { "'keys': 1, 'Keys': 2", "\"Keys\" is given twice" },
        { "'bytes': '1,5 GB'", "write no comma" },
        { "'bytes': '5%'", "bytes takes a size" },
        { "'bytes': -1", "not -1" },
        { "'bytes': 1e30", "bytes takes a size" },
        { "'bytes': null", "not null" },
        { "'bytes': '1\\u0000gb'", "bytes takes a size" },
        { "'keys': '1kb'", "keys takes a whole number" },
        { "'keys': 1.5", "not 1.5" },
        { "'overhead_percent': 101", "from 0 to 100" },
        { "'growth': 0.05", "growth takes a percentage such as \"5%\"" },
        { "'growth': '-5%'", "growth takes" },
        { "'growth': '1.2.3%'", "growth takes" },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_refused("{'rules': [{'max': {@}}]}", cases[i][0], cases[i][1]);
}

Test(budget, refuses_a_wrong_rule)
{
    static const char *const cases[][2] = {
        { "'name': 'carts', 'prefx': 'a'",
          "rule 2 (carts): unknown field \"prefx\"; did you mean prefix?" },
        { "'type': 'hsah'", "rule 2: type cannot be \"hsah\"; did you mean hash?" },
        { "'type': ['hash']", "type takes one word in quotes, not a list" },
        { "'level': 'warn'", "did you mean warning?" },
        { "'bytes': 1", "belongs inside a rule's \"max\"" },
        { "'db': -1", "db takes a database's number" },
        { "'prefix': ''", "prefix is empty" },
        { "'match': 7", "match takes text in quotes, not 7" },
        { "'allow_empty': 'yes'", "allow_empty takes true or false" },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_refused("{'rules': [{'max': {'keys': 1}}, {@, 'max': {'keys': 1}}]}", cases[i][0],
                       cases[i][1]);
}

Test(budget, refuses_what_is_no_budget)
{
    static const char *const cases[][2] = {
        { "{}", "it has no rules" },
        { "{'rules': []}", "it has no rules" },
        { "{'rule': []}", "did you mean rules?" },
        { "{'rules': [1]}", "rule 1: a rule is an object" },
        { "[]", "a budget is an object" },
        { "{'rules': [],\n}", "line 1: JSON takes no comma before }" },
        { "{'new': 1, 'schema': 2}", "has schema 2, and this release reads only schema 1" },
        { "{'schema': 0}", "schema is 1 or left out" },
        { "{'kind': 'check'}", "the output of rdblens check, not a budget" },
        { "REDIS0009", "a dump, not a budget" },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_refused("@", cases[i][0], cases[i][1]);
}

Test(budget, stops_at_its_limits)
{
    struct buffer text = { 0 };
    struct budget budget;
    for (size_t i = 0; i < 999; i++)
        buffer_add_text(&text, "{'max': {'keys': 1}},");
    load(&budget, "{'rules': [@ {'max': {'keys': 1}}]}", buffer_text(&text));
    cr_assert_eq(budget.rule_count, 1000);
    budget_free(&budget);
    assert_refused("{'rules': [@ {}, {}]}", buffer_text(&text),
                   "1001 rules, and the limit is 1000");
    text.len = 0;
    buffer_printf(&text, "%0257d", 0);
    assert_refused("{'rules': [{'prefix': '@'}]}", buffer_text(&text), "longer than 256 bytes");
    buffer_free(&text);
}
