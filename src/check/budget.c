#include "check/budget.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/number.h"
#include "base/units.h"
#include "base/words.h"
#include "input/sniff.h"
#include "redact/redaction.h"
#include "json/load.h"

enum top_field { TOP_RULES, TOP_SCHEMA, TOP_JSON_SCHEMA, TOP_COMMENT };

static const char *const top_fields[] = { "rules", "schema", "$schema", "comment" };

enum field {
    FIELD_NAME,
    FIELD_DB,
    FIELD_TYPE,
    FIELD_PREFIX,
    FIELD_ROW,
    FIELD_MATCH,
    FIELD_EXCLUDE,
    FIELD_LEVEL,
    FIELD_ALLOW_EMPTY,
    FIELD_MAX,
    FIELD_COMMENT,
};

static const char *const rule_fields[] = { "name",        "db",    "type",    "prefix",
                                           "row",         "match", "exclude", "level",
                                           "allow_empty", "max",   "comment" };

static const char *const level_names[] = { "error", "warning" };

struct reader {
    struct budget *budget;
    rdblens_error *error;
    char where[112]; /* the rule that is being read */
};

/* Returned by value, so that it can stand in a printf. */
struct phrase {
    char text[64];
};

#define refuse(...) (note_mistake(__VA_ARGS__), false)

static void note_mistake(struct reader *r, const char *format, ...) PRINTF_LIKE(2);

static void note_mistake(struct reader *r, const char *format, ...)
{
    char cause[sizeof r->error->what];
    va_list args;
    va_start(args, format);
    (void)vsnprintf(cause, sizeof cause, format, args);
    va_end(args);
    error_record(r->error, RDBLENS_ERR_ARGUMENT, RDBLENS_NO_OFFSET, "%s%s", r->where, cause);
}

static struct phrase phrase_of(const json_t *value)
{
    struct phrase out = { "an object" };
    if (json_is_string(value))
        (void)snprintf(out.text, sizeof out.text, "\"%.60s\"", json_string_value(value));
    else if (json_is_array(value))
        out = (struct phrase){ "a list" };
    else if (!json_is_object(value))
        out.text[min_u64(json_dumpb(value, out.text, sizeof out.text - 1,
                                    JSON_ENCODE_ANY | JSON_REAL_PRECISION(12)),
                         sizeof out.text - 1)] = 0;
    return out;
}

/* A string without the spaces around it; "" if it is not a string that could be a word or a size.
 */
static struct phrase word_of(const json_t *value)
{
    struct phrase out = { "" };
    struct slice all = doc_slice(value);
    if (all.len >= sizeof out.text || memchr(all.data, 0, all.len))
        return out;
    size_t len = 0;
    for (size_t i = 0; i < all.len; i++) {
        bool is_no_break_space = all.data[i] == 0xc2 && all.data[i + 1] == 0xa0;
        i += is_no_break_space;
        if (len > 0 || (all.data[i] != ' ' && !is_no_break_space))
            out.text[len++] = (char)(is_no_break_space ? ' ' : all.data[i]);
    }
    while (len > 0 && out.text[len - 1] == ' ')
        out.text[--len] = 0;
    return out;
}

static bool refuse_field(struct reader *r, struct words fields, const char *name)
{
    bool is_in_max = fields.rows == measures;
    if (!is_in_max && words_find(WORDS_OF(measures), name) >= 0)
        return refuse(r, "\"%s\" is a limit, and belongs inside a rule's \"max\"", name);
    if (words_find(WORDS_OF(rule_fields), name) >= 0)
        return refuse(r, "\"%s\" belongs in a rule, %s", name,
                      is_in_max ? "beside \"max\"" : "as in {\"rules\": [{\"max\": ...}]}");
    return refuse(r, "unknown %s \"%.60s\"; %s", is_in_max ? "limit" : "field", name,
                  words_hint(fields, name).text);
}

/* Puts each member in `values`, at the index of its name among `fields`. */
static bool sort_members(struct reader *r, json_t *object, struct words fields, json_t **values)
{
    for (void *at = json_object_iter(object); at; at = json_object_iter_next(object, at)) {
        const char *name = json_object_iter_key(at);
        int found = words_find(fields, name);
        if (found < 0)
            return refuse_field(r, fields, name);
        if (values[found])
            return refuse(r, "\"%s\" is given twice", name);
        values[found] = json_object_iter_value(at);
    }
    return true;
}

static bool read_word(struct reader *r, const char *field, const json_t *value, struct words words,
                      int *found)
{
    if (!value)
        return true;
    if (!json_is_string(value))
        return refuse(r, "%s takes one word in quotes, not %s", field, phrase_of(value).text);
    struct phrase word = word_of(value);
    *found = words_find(words, word.text);
    return *found >= 0 || refuse(r, "%s cannot be %s; %s", field, phrase_of(value).text,
                                 words_hint(words, word.text).text);
}

static bool read_text(struct reader *r, const char *field, const json_t *value, struct slice *text)
{
    *text = doc_slice(value);
    if (value && !json_is_string(value))
        return refuse(r, "%s takes text in quotes, not %s", field, phrase_of(value).text);
    if (value && text->len == 0)
        return refuse(r, "%s is empty; fill it in or leave it out", field);
    return text->len <= BUDGET_TEXT_LIMIT ||
           refuse(r, "%s is longer than %d bytes", field, BUDGET_TEXT_LIMIT);
}

static bool parse_whole(const json_t *value, uint64_t *whole)
{
    double number = json_number_value(value);
    if (!json_is_number(value) || number < 0)
        return false;
    if (json_is_real(value) && (number >= 0x1p63 || number != floor(number)))
        return false;
    *whole = json_is_real(value) ? (uint64_t)number : (uint64_t)json_integer_value(value);
    return true;
}

static bool parse_percent(const json_t *value, const char *word, uint64_t *parts)
{
    double percent = json_number_value(value);
    size_t len = strspn(word, "0123456789.");
    const char *rest = word + len + strspn(word + len, " ");
    if (!json_is_number(value) &&
        (len == 0 || (*rest && strcmp(rest, "%") != 0) ||
         !number_parse_double((struct slice){ (const uint8_t *)word, len }, &percent)))
        return false;
    if (percent < 0 || percent > 1e9)
        return false;
    *parts = (uint64_t)llround(percent * PARTS_PER_PERCENT);
    return true;
}

static bool read_limit(struct reader *r, enum measure measure, const json_t *value,
                       struct limit *limit)
{
    static const char *const wanted[] = {
        [UNIT_COUNT] = "a whole number such as 0, 5000 or \"10k\"",
        [UNIT_BYTES] = "a size such as 512, \"64kb\" or \"1.5 GB\"",
        [UNIT_PERCENT] = "a percentage from 0 to 100",
    };
    struct phrase typed = word_of(value);
    const char *word = typed.text + (typed.text[0] == '+');
    bool is_growth = measure == MEASURE_GROWTH;
    bool ok = false;
    *limit = (struct limit){ .is_set = true, .unit = measures[measure].unit };
    if (limit->unit == UNIT_PERCENT || (is_growth && strchr(word, '%'))) {
        limit->unit = UNIT_PERCENT;
        ok = parse_percent(value, word, &limit->max) &&
             (is_growth || limit->max <= 100ULL * PARTS_PER_PERCENT);
    } else {
        /* The length of a string is in bytes, but a number of keys is not. */
        bool takes_bytes = limit->unit == UNIT_BYTES || measure == MEASURE_KEY_LENGTH;
        ok = parse_whole(value, &limit->max) ||
             ((takes_bytes || !strpbrk(word, "bB")) && units_parse_size(word, &limit->max));
    }
    return ok || refuse(r, "%s takes %s, not %s%s", measures[measure].name,
                        is_growth ? "a percentage such as \"5%\" or a size such as \"10mb\""
                                  : wanted[limit->unit],
                        phrase_of(value).text,
                        strchr(word, ',') ? "; write no comma, and a point before decimals" : "");
}

static bool read_limits(struct reader *r, json_t *max, struct rule *rule)
{
    json_t *values[MEASURE_COUNT] = { 0 };
    if (json_object_size(max) == 0)
        return refuse(r, "it limits nothing; give it, say, \"max\": {\"bytes\": \"1gb\"}");
    if (!sort_members(r, max, WORDS_OF(measures), values))
        return false;
    for (enum measure m = 0; m < MEASURE_COUNT; m++)
        if (values[m] && !read_limit(r, m, values[m], &rule->limits[m]))
            return false;
    return true;
}

/* Sorts them, so that a rule finds its baseline in whatever order they were typed. */
static bool read_excludes(struct reader *r, const json_t *value, struct selection *s)
{
    struct budget *budget = r->budget;
    size_t count = json_is_array(value) ? json_array_size(value) : value != NULL;
    if (value && !json_is_array(value) && !json_is_string(value))
        return refuse(r, "exclude takes a glob in quotes, or a list of them in [ ], not %s",
                      phrase_of(value).text);
    if (count > BUDGET_EXCLUDE_LIMIT - budget->exclude_count)
        return refuse(r, "the rules exclude more than %d globs in all", BUDGET_EXCLUDE_LIMIT);
    struct slice *globs = budget->excludes + budget->exclude_count;
    for (size_t i = 0; i < count; i++)
        if (!read_text(r, "exclude", json_is_array(value) ? json_array_get(value, i) : value,
                       &globs[i]))
            return false;
    qsort(globs, count, sizeof *globs, slice_compare_for_qsort);
    for (size_t i = 0; i < count; i++)
        if (i == 0 || !slice_equal(globs[i], globs[s->exclude_count - 1]))
            globs[s->exclude_count++] = globs[i];
    s->excludes = globs;
    budget->exclude_count += s->exclude_count;
    return true;
}

static bool read_selection(struct reader *r, json_t *const *values, struct selection *s)
{
    const json_t *db = values[FIELD_DB];
    int64_t typed = -1;
    int type = 0;
    s->has_db = db != NULL;
    s->has_type = values[FIELD_TYPE] != NULL;
    if (number_parse(slice_of(word_of(db).text), &typed) && typed >= 0)
        s->db = (uint64_t)typed;
    else if (db && !parse_whole(db, &s->db))
        return refuse(r, "db takes a database's number, not %s", phrase_of(db).text);
    if (!read_word(r, "type", values[FIELD_TYPE], WORDS_OF(key_type_names), &type))
        return false;
    s->type = (enum key_type)type;
    return read_text(r, "prefix", values[FIELD_PREFIX], &s->prefix) &&
           read_text(r, "row", values[FIELD_ROW], &s->row) &&
           read_text(r, "match", values[FIELD_MATCH], &s->match) &&
           read_excludes(r, values[FIELD_EXCLUDE], s);
}

static bool read_rule(struct reader *r, size_t number, json_t *object, struct rule *rule)
{
    json_t *values[COUNT_OF(rule_fields)] = { 0 };
    const char *name = doc_string(object, "name");
    int level = 0;
    (void)snprintf(r->where, sizeof r->where, "rule %zu%s%.60s%s: ", number, *name ? " (" : "",
                   name, *name ? ")" : "");
    if (!json_is_object(object))
        return refuse(r, "a rule is an object in { }, not %s", phrase_of(object).text);
    if (!sort_members(r, object, WORDS_OF(rule_fields), values) ||
        !read_text(r, "name", values[FIELD_NAME], &rule->name) ||
        !read_selection(r, values, &rule->selection) ||
        !read_word(r, "level", values[FIELD_LEVEL], WORDS_OF(level_names), &level))
        return false;
    const json_t *allows_empty = values[FIELD_ALLOW_EMPTY];
    if (allows_empty && !json_is_boolean(allows_empty))
        return refuse(r, "allow_empty takes true or false without quotes, not %s",
                      phrase_of(allows_empty).text);
    rule->allows_empty = json_is_true(allows_empty);
    rule->is_warning = level == 1;
    return read_limits(r, values[FIELD_MAX], rule);
}

/* Before the fields, since a newer budget may have some that are unknown here. */
static bool is_of_this_kind(struct reader *r, const json_t *document)
{
    const json_t *schema = json_object_get(document, "schema");
    if (!json_is_object(document))
        return refuse(r, "a budget is an object: {\"rules\": [...]}");
    if (*doc_string(document, "kind"))
        return refuse(r,
                      "this is the output of rdblens %.20s, not a budget; "
                      "`rdblens check --init DUMP` writes one",
                      doc_string(document, "kind"));
    if (json_number_value(schema) > BUDGET_SCHEMA)
        return refuse(r,
                      "this budget has schema %s, and this release reads only schema %d; "
                      "upgrade rdblens",
                      phrase_of(schema).text, BUDGET_SCHEMA);
    return true;
}

bool budget_load(struct budget *budget, struct input *in, rdblens_error *error)
{
    struct reader r = { .budget = budget, .error = error };
    json_t *values[COUNT_OF(top_fields)] = { 0 };
    *budget = (struct budget){ 0 };
    if (sniff_is_dump(input_peek(in)))
        return refuse(&r, "this is a dump, not a budget; `rdblens check --init DUMP` writes one");
    budget->document = load_json(in, BUDGET_BYTES_LIMIT, error);
    if (error->code == RDBLENS_ERR_CORRUPT || error->code == RDBLENS_ERR_LIMIT)
        error->code = RDBLENS_ERR_ARGUMENT;
    if (!budget->document || !is_of_this_kind(&r, budget->document) ||
        !sort_members(&r, budget->document, WORDS_OF(top_fields), values))
        return false;
    if (values[TOP_SCHEMA] && json_number_value(values[TOP_SCHEMA]) != BUDGET_SCHEMA)
        return refuse(&r, "schema is %d or left out, not %s", BUDGET_SCHEMA,
                      phrase_of(values[TOP_SCHEMA]).text);

    size_t count = json_array_size(values[TOP_RULES]);
    if (count == 0)
        return refuse(&r, "it has no rules; \"rules\" is a list in [ ] of one or more");
    if (count > BUDGET_RULE_LIMIT)
        return refuse(&r, "it has %zu rules, and the limit is %d", count, BUDGET_RULE_LIMIT);
    budget->rules = calloc(count, sizeof *budget->rules);
    budget->excludes = calloc(BUDGET_EXCLUDE_LIMIT, sizeof *budget->excludes);
    if (!budget->rules || !budget->excludes)
        return error_no_memory(error);
    for (size_t i = 0; i < count; i++)
        if (!read_rule(&r, i + 1, json_array_get(values[TOP_RULES], i), &budget->rules[i]))
            return false;
    budget->rule_count = count;
    return true;
}

size_t budget_growth_rule(const struct budget *budget)
{
    for (size_t i = 0; i < budget->rule_count; i++)
        if (budget->rules[i].limits[MEASURE_GROWTH].is_set)
            return i + 1;
    return 0;
}

bool budget_needs_rows(const struct budget *budget)
{
    for (size_t i = 0; i < budget->rule_count; i++)
        if (budget->rules[i].selection.row.len > 0)
            return true;
    return false;
}

void budget_free(struct budget *budget)
{
    json_decref(budget->document);
    free(budget->rules);
    free(budget->excludes);
}

/* A pattern may spell out a key's name. Its hash is the same for every dump, so that a rule can
 * find its baseline. */
static json_t *pattern_text(struct slice pattern, const struct scan_options *options)
{
    if (!options || !options->redact)
        return doc_text(pattern);
    const char *secret = options->redaction_secret;
    struct redaction_key key = redaction_key_from(slice_of(secret ? secret : ""));
    struct buffer hash = { 0 };
    redaction_add_hash(&hash, &key, pattern);
    json_t *text = hash.failed || !*buffer_text(&hash)
                       ? NULL
                       : doc_format("(redacted %s)", buffer_text(&hash));
    buffer_free(&hash);
    return text;
}

json_t *budget_selection(const struct selection *selection, const struct scan_options *options)
{
    json_t *object = json_object();
    if (selection->has_db)
        doc_set(&object, "db", doc_count(selection->db));
    if (selection->has_type)
        doc_set(&object, "type", json_string(key_type_names[selection->type]));
    if (selection->prefix.len > 0)
        doc_set(&object, "prefix", pattern_text(selection->prefix, options));
    if (selection->row.len > 0)
        doc_set(&object, "row", pattern_text(selection->row, options));
    if (selection->match.len > 0)
        doc_set(&object, "match", pattern_text(selection->match, options));
    if (selection->exclude_count > 0) {
        json_t *globs = json_array();
        for (size_t i = 0; i < selection->exclude_count; i++)
            doc_append(&globs, pattern_text(selection->excludes[i], options));
        doc_set(&object, "exclude", globs);
    }
    return object;
}
