/* A busy user has as many keys as a small family, so the learner may give that user a row. In a
 * report that is harmless. Redaction must be stricter, and doubts a field if the rows that differ
 * only in that field suggest that it varies:
 *
 *   follows:ada:*   beside follows:*:*                      another row has a star there
 *   ada:*           beside lin:*, omar:* and many more,     an application's families are never so
 *                   all of about one size                   many and so alike
 */
#include "redact/doubt.h"

#include "groups/learn.h"

enum { ALIKE_ROWS = 24, ALIKE_FACTOR = 3 /* the largest over the mean */ };

static size_t field_end(const struct pattern_rules *rules, struct slice pattern, size_t at)
{
    while (at < pattern.len && !(rules->classes[pattern.data[at]] & BYTE_DIVIDER))
        at++;
    return at;
}

static struct slice part(struct slice text, size_t start, size_t end)
{
    return (struct slice){ text.data + start, end - start };
}

/* Whether a wider row's star could hold the fixed text in this field. */
static bool is_covered(const struct group *row, size_t start, size_t end, const struct group *wide,
                       struct slice wide_field)
{
    struct slice field = part(row->pattern, start, end);
    bool holds_text =
        wide->text_stars & star_bit(pattern_count_stars(part(wide->pattern, 0, start)));
    if (!pattern_fits(wide_field, field))
        return false;
    /* Almost anything fits the star of user_* or *:*, so there it takes a difference in size. */
    if (pattern_count_stars(field) > 0)
        return holds_text && row->names < wide->names / 4;
    if (start == 0)
        return holds_text && row->names < wide->names;
    return holds_text || end < row->pattern.len;
}

static bool is_doubtful(const struct pattern_rules *rules, const struct group *rows, size_t count,
                        const struct group *row, size_t start, size_t end)
{
    uint64_t alike = 0;
    uint64_t names = 0;
    uint64_t most_names = 0;
    for (const struct group *other = rows; other < rows + count; other++) {
        if (other->names < MANY || !slice_starts_with(other->pattern, part(row->pattern, 0, start)))
            continue;
        size_t other_end = field_end(rules, other->pattern, start);
        struct slice field = part(other->pattern, start, other_end);
        struct slice rest = part(row->pattern, end, row->pattern.len);
        struct slice other_rest = part(other->pattern, other_end, other->pattern.len);
        if (!slice_equal(field, part(row->pattern, start, end)) &&
            pattern_fits_fields(rules, other_rest, rest) &&
            is_covered(row, start, end, other, field))
            return true;
        if (slice_equal(other_rest, rest)) {
            alike++;
            names += other->names;
            most_names = max_u64(most_names, other->names);
        }
    }
    bool is_word = pattern_count_stars(part(row->pattern, start, end)) == 0;
    return is_word && alike >= ALIKE_ROWS && most_names / ALIKE_FACTOR < names / alike;
}

size_t doubt_start(const struct pattern_rules *rules, const struct group *rows, size_t count,
                   const struct group *row)
{
    for (size_t start = 0, end = 0; start < row->pattern.len; start = end + 1) {
        end = field_end(rules, row->pattern, start);
        bool has_text = end - start > pattern_count_stars(part(row->pattern, start, end));
        if (has_text && is_doubtful(rules, rows, count, row, start, end))
            return start;
    }
    return row->pattern.len;
}
