#include "groups/groups.h"

#include <stdlib.h>

#include "base/map.h"
#include "groups/matcher.h"
#include "input/crc64.h"

bool groups_prefer_example(struct slice name, struct slice other)
{
    return name.data && (!other.data || crc64_update(0, name) < crc64_update(0, other));
}

static int compare_groups(const void *a, const void *b)
{
    const struct group *left = a;
    const struct group *right = b;
    if (left->sums.of[SUM_BYTES] != right->sums.of[SUM_BYTES])
        return left->sums.of[SUM_BYTES] > right->sums.of[SUM_BYTES] ? -1 : 1;
    return slice_compare(left->prefix, right->prefix);
}

static void add_row(struct group *sum, const struct group *row)
{
    if (!sum->prefix.data) {
        *sum = *row;
        return;
    }
    sums_add(&sum->sums, &row->sums);
    db_set_join(&sum->dbs, &row->dbs);
    sum->error_bytes += row->error_bytes;
    sum->spans_parts |= row->spans_parts;
    sum->text_stars |= row->text_stars;
    if (groups_prefer_example(row->example, sum->example))
        sum->example = row->example;
}

static void move_text(struct slice *text, uint8_t **room)
{
    if (!text->data)
        return;
    text->data = memcpy(*room, text->data, text->len);
    *room += text->len;
}

static bool index_rows(struct groups *groups)
{
    row_index_free(&groups->index);
    for (size_t i = 0; i < groups->count; i++)
        row_index_add(&groups->index, groups->rows[i].pattern, i);
    return row_index_finish(&groups->index);
}

bool groups_set(struct groups *groups, const struct group *rows, size_t count)
{
    struct map merged = map_new(sizeof(struct group));
    size_t text_len = 0;
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        struct group *sum = map_get(&merged, 0, rows[i].prefix);
        ok = sum != NULL;
        if (ok)
            add_row(sum, &rows[i]);
        text_len += rows[i].prefix.len + rows[i].pattern.len + rows[i].example.len;
    }
    struct group *copies = ok ? malloc(merged.count * sizeof *copies + text_len + 1) : NULL;
    if (copies) {
        uint8_t *room = (uint8_t *)(copies + merged.count);
        for (size_t i = 0; i < merged.count; i++) {
            copies[i] = *(const struct group *)map_row(&merged, i);
            copies[i].is_catch_all = pattern_is_catch_all(copies[i].prefix);
            move_text(&copies[i].prefix, &room);
            move_text(&copies[i].pattern, &room);
            move_text(&copies[i].example, &room);
        }
        qsort(copies, merged.count, sizeof *copies, compare_groups);
        struct groups old = *groups;
        *groups = (struct groups){ .rows = copies,
                                   .count = merged.count,
                                   .most_missed = old.most_missed };
        groups_free(&old);
    }
    map_free(&merged);
    return copies && index_rows(groups);
}

bool groups_rename(struct groups *groups, rename_fn *rename, const void *context)
{
    struct group *rows = calloc(groups->count + 1, sizeof *rows);
    struct buffer names = { 0 };
    for (size_t i = 0; rows && i < groups->count; i++) {
        size_t start = names.len;
        rows[i] = groups->rows[i];
        rename(&names, &rows[i], context);
        rows[i].prefix.len = names.len - start;
    }
    const uint8_t *at = buffer_slice(&names).data;
    for (size_t i = 0; rows && i < groups->count; at += rows[i++].prefix.len)
        rows[i].prefix.data = at;
    bool ok = rows && !names.failed && groups_set(groups, rows, groups->count);
    free(rows);
    buffer_free(&names);
    return ok;
}

static void add_cut(struct buffer *out, const struct group *row, const void *rules)
{
    size_t len = pattern_kept_len(rules, row->prefix);
    buffer_add(out, row->prefix.data, len);
    if (len < row->prefix.len)
        buffer_add_text(out, PATTERN_REST);
}

bool groups_cut(struct groups *groups, const struct pattern_rules *rules)
{
    if (rules->depth == 0)
        return true;
    if (!groups_rename(groups, add_cut, rules))
        return false;
    for (struct group *row = groups->rows; row < groups->rows + groups->count; row++) {
        size_t stars = pattern_count_stars(row->prefix);
        if (!row->is_catch_all)
            continue;
        row->text_stars &= stars - 2 < 32 ? ((uint32_t)1 << (stars - 2)) - 1 : UINT32_MAX;
        if (row->example.data)
            row->pattern = row->prefix;
    }
    return index_rows(groups);
}

const struct group *groups_find(const struct groups *groups, struct slice name)
{
    uint8_t start[LONGEST_NAME];
    if (name.len > LONGEST_NAME) { /* as name_list_add cuts it */
        name = (struct slice){ memcpy(start, name.data, LONGEST_NAME), LONGEST_NAME };
        start[LONGEST_NAME - 1] = '*';
    }
    size_t row =
        memchr(name.data, '*', name.len) ? MATCH_NONE : row_index_named(&groups->index, name);
    size_t taken = row == MATCH_NONE ? matcher_find(groups->matcher, name) : MATCH_NONE;
    if (taken != MATCH_NONE)
        row = groups->row_of_tally[matcher_template(groups->matcher, taken)->id];
    if (row == MATCH_NONE)
        row = row_index_find(&groups->index, name);
    return row == MATCH_NONE ? NULL : &groups->rows[row];
}

const struct group *groups_named(const struct groups *groups, struct slice pattern)
{
    size_t row = row_index_named(&groups->index, pattern);
    return row == MATCH_NONE ? NULL : &groups->rows[row];
}

void groups_free(struct groups *groups)
{
    free(groups->rows);
    row_index_free(&groups->index);
    matcher_assign(&groups->matcher, NULL);
    free(groups->row_of_tally);
    *groups = (struct groups){ 0 };
}
