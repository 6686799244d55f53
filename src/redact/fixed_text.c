/* A row of `keys` is written long before the dump's last name is read, so redaction cannot wait for
 * the report's groups. It learns in the same way, but as soon as it can, and keeps no sums. A name
 * that it forgets or never sees can only cause more to be hidden. */
#include "redact/fixed_text.h"

#include <stdlib.h>

#include "groups/learn.h"
#include "redact/doubt.h"

enum { WAITING_NAMES = 16384, WAITING_BYTES = 2 << 20 };

struct fixed_text fixed_text_new(const struct pattern_rules *rules)
{
    return (struct fixed_text){ .rules = rules, .waiting = map_new(sizeof(bool)) };
}

static struct family *family_at(const struct fixed_text *f, size_t index)
{
    return (struct family *)f->families.data + index;
}

bool fixed_text_add(struct fixed_text *f, struct slice name)
{
    struct match match;
    matcher_find(f->shown, name, &match);
    if (match.index != MATCH_NONE) {
        family_at(f, match.index)->weight++;
        return false;
    }
    if (name.len <= LONGEST_NAME && f->waiting.count < WAITING_NAMES &&
        f->waiting.names.len < WAITING_BYTES)
        f->failed |= map_index(&f->waiting, 0, name) == MAP_NONE;
    return true;
}

/* The families as rows, for doubt.h. NULL if memory runs out. */
static struct group *rows_of(const struct map *families)
{
    struct group *rows = calloc(families->count + 1, sizeof *rows);
    for (size_t i = 0; rows && i < families->count; i++) {
        const struct family *family = map_row(families, i);
        rows[i] = (struct group){ .pattern = map_name(families, i),
                                  .names = family->weight,
                                  .text_stars = family->text_stars };
    }
    return rows;
}

/* With a star for each field from the first doubtful one on. */
static bool init_template(const struct fixed_text *f, struct template *t, struct slice pattern,
                          size_t doubt)
{
    uint8_t text[TEMPLATE_TEXT];
    size_t len = 0;
    for (size_t i = 0; pattern.len <= sizeof text && i < pattern.len; i++) {
        bool is_kept = i < doubt || f->rules->classes[pattern.data[i]] & BYTE_DIVIDER;
        if (is_kept || len == 0 || text[len - 1] != '*')
            text[len++] = is_kept ? pattern.data[i] : '*';
    }
    return len > 0 && template_init(t, (struct slice){ text, len }, 0);
}

/* The first `known` samples are the templates. */
static void add_template(struct fixed_text *f, const struct map *families, const struct group *rows,
                         size_t known, const struct family_list *list)
{
    const struct group *row = &rows[list->family];
    if (list->count < MANY || f->templates.len == TEMPLATE_LIMIT * sizeof(struct template))
        return;
    size_t doubt = doubt_start(f->rules, rows, families->count, row);
    struct template t;
    if (!init_template(f, &t, row->pattern, doubt))
        return;
    for (size_t i = 0; i < list->count; i++) {
        template_add_example(&t, map_name(&f->waiting, list->samples[i] - known));
        *(bool *)map_row(&f->waiting, list->samples[i] - known) = true;
    }
    struct family family = *(const struct family *)map_row(families, list->family);
    if (doubt < row->pattern.len)
        family.text_stars |= star_bit(pattern_count_stars((struct slice){ t.text, doubt }));
    family.weight = list->count;
    buffer_add(&f->templates, &t, sizeof t);
    buffer_add(&f->families, &family, sizeof family);
}

/* Drops the names that now have a template; or all, if too many have none. */
static void compact(struct fixed_text *f)
{
    struct map left = map_new(sizeof(bool));
    for (size_t i = 0; i < f->waiting.count; i++)
        if (!*(bool *)map_row(&f->waiting, i))
            f->failed |= map_index(&left, 0, map_name(&f->waiting, i)) == MAP_NONE;
    if (left.count > WAITING_NAMES / 2 || left.names.len > WAITING_BYTES / 2)
        map_clear(&left);
    map_free(&f->waiting);
    f->waiting = left;
    f->judged = left.count;
}

void fixed_text_learn(struct fixed_text *f)
{
    size_t known = matcher_count(f->shown);
    size_t count = known + f->waiting.count;
    if (f->failed || f->waiting.count - f->judged < max_u64(1, (known + f->judged) / 4))
        return;
    struct name_sample *samples = calloc(count, sizeof *samples);
    for (size_t i = 0; samples && i < count; i++) {
        struct slice text = i < known ? template_pattern(matcher_template(f->shown, i))
                                      : map_name(&f->waiting, i - known);
        struct family family = i < known ? *family_at(f, i) : (struct family){ .weight = 1 };
        samples[i] = name_sample_of(f->rules, text, family.text_stars, text);
        samples[i].weight = family.weight;
        samples[i].is_binary |= family.binary_weight > 0;
    }
    struct map families = { 0 };
    struct family_list *lists = NULL;
    f->failed = !samples || !learn_families(f->rules, samples, count, &families) ||
                !(lists = list_families(samples, known, count, families.count));
    struct group *rows = lists ? rows_of(&families) : NULL;
    f->failed |= !rows;
    for (const struct family_list *list = lists; rows && list->count > 0; list++)
        add_template(f, &families, rows, known, list);
    free(rows);
    free(lists);
    free(samples);
    map_free(&families);
    compact(f);
    f->failed |= f->families.failed || f->templates.failed;
    if (f->failed || f->templates.len == known * sizeof(struct template))
        return;
    matcher_assign(&f->shown, NULL);
    f->shown = matcher_new(&f->templates);
    f->failed = !f->shown;
}

void fixed_text_free(struct fixed_text *f)
{
    matcher_assign(&f->shown, NULL);
    buffer_free(&f->templates);
    buffer_free(&f->families);
    map_free(&f->waiting);
}
