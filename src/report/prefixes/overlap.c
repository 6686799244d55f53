#include "report/prefixes/overlap.h"

#include "groups/thresholds.h"
#include "groups/token.h"
#include "match/glob.h"
#include "report/prefixes/rows.h"

static bool has_word(const struct pattern_rules *rules, struct slice text)
{
    struct name_text name = name_text_of(rules, text, 0);
    struct token token = token_at(rules, &name, 0);
    for (unsigned at = 0; token.kind != TOKEN_END && token.kind != TOKEN_WORD;)
        token = token_at(rules, &name, at += token.len);
    return token.kind == TOKEN_WORD;
}

/* rdblens 0.2 did not say all that a star held, so the example counts too. */
struct row_reach row_reach_of(const struct pattern_rules *rules, const json_t *row)
{
    enum { STARS_SEEN = 8 };
    struct slice prefix = prefix_of_row(row);
    struct slice example = doc_slice(json_object_get(row, "example"));
    struct row_reach reach = { .text_stars = prefix_row_text_stars(row),
                               .spans_parts = json_is_true(json_object_get(row, "spans_parts")),
                               .is_vague = !json_object_get(row, "dbs") };
    struct slice stars[STARS_SEEN] = { { 0 } };
    if (example.len > LONGEST_NAME || !glob_split(prefix, example, GLOB_WHOLE, stars, STARS_SEEN))
        return reach;
    reach.spans_parts |= !pattern_fits_fields(rules, prefix, example);
    for (size_t i = 0; i < STARS_SEEN && stars[i].data; i++) {
        reach.text_stars |= reach.is_vague && has_word(rules, stars[i]) ? star_bit(i) : 0;
        for (size_t at = 0; at < stars[i].len; at++)
            reach.has_tokens |= (rules->classes[stars[i].data[at]] & BYTE_LETTER) != 0;
    }
    return reach;
}

struct reach_test {
    const struct pattern_rules *rules;
    struct row_reach reach;
};

static bool star_reaches(const void *context, size_t star, uint8_t byte)
{
    const struct reach_test *test = context;
    unsigned class = test->rules->classes[byte];
    if (class & BYTE_DIVIDER)
        return test->reach.spans_parts;
    return !(class & (BYTE_LETTER | BYTE_HIGH)) || test->reach.text_stars & star_bit(star);
}

bool row_may_share(const struct pattern_rules *rules, const struct reaching_row *row,
                   const struct reaching_row *other)
{
    struct reach_test tests[] = { { rules, row->reach }, { rules, other->reach } };
    if ((row->reach.is_vague || row->reach.has_tokens) && pattern_count_stars(other->prefix) > 0)
        tests[0].reach.text_stars = UINT32_MAX;
    /* A few small keys may have been taken for strays, whatever their names. */
    bool is_stray = other->keys <= RARE && other->bytes <= row->bytes / STRAY_SHARE;
    return patterns_overlap((struct star_pattern){ row->prefix, star_reaches, &tests[0] },
                            (struct star_pattern){ other->prefix, star_reaches, &tests[1] }) ||
           (is_stray && pattern_fits(row->prefix, other->prefix));
}
