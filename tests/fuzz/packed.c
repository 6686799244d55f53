/* A blob, as each of the four packed formats, and then 8 bytes that choose edits and searches. */
#include <rdblens/rdblens.h>
#include <stdlib.h>

#include "fuzz.h"
#include "packed/cascade.h"
#include "packed/walk.h"

static bool is_open(rdblens_status status, const rdblens_error *error, struct slice blob)
{
    if (status == RDBLENS_OK)
        return true;
    require_explained(error);
    REQUIRE(error->offset <= blob.len);
    return false;
}

/* The survey has a fast walk of its own, which must agree with the entry decoder. */
static void compare_survey(enum container container, struct slice blob)
{
    struct survey got;
    struct survey want = { 0 };
    REQUIRE(survey_container(container, blob, &got, NULL));
    rdblens_entry e = { 0 };
    for (size_t at = container_header_bytes(container); at != blob.len - 1; at += e.size) {
        REQUIRE(!container_decode(container, blob, at, &e));
        size_t side = want.entries++ % 2;
        want.payload_bytes += (uint32_t)e.payload_bytes;
        want.by_encoding[e.encoding]++;
        want.text_bytes[side] += entry_text_len(&e);
        want.longest[side] = (uint32_t)max_u64(want.longest[side], entry_text_len(&e));
        want.cascade_links += container == CONTAINER_ZIPLIST && cascade_is_link(&e);
    }
    REQUIRE(got.entries == want.entries && got.payload_bytes == want.payload_bytes);
    REQUIRE(got.cascade_links == want.cascade_links);
    REQUIRE(memcmp(got.by_encoding, want.by_encoding, sizeof got.by_encoding) == 0);
    REQUIRE(memcmp(got.text_bytes, want.text_bytes, sizeof got.text_bytes) == 0);
    REQUIRE(memcmp(got.longest, want.longest, sizeof got.longest) == 0);
}

static void walk_listpack(const rdblens_listpack *list, uint64_t dice)
{
    compare_survey(CONTAINER_LISTPACK, (struct slice){ list->data, list->len });
    rdblens_entry e;
    size_t count = 0;
    for (bool has = rdblens_listpack_first(list, &e); has; has = rdblens_listpack_next(list, &e))
        count++;
    REQUIRE(count == list->count);
    for (bool has = rdblens_listpack_last(list, &e); has; has = rdblens_listpack_previous(list, &e))
        count--;
    REQUIRE(count == 0);
    if (!rdblens_listpack_get(list, (int8_t)dice, &e))
        return;
    uint8_t room[NUMBER_MAX_LEN];
    struct slice value = entry_text(&e, room);
    rdblens_entry found;
    REQUIRE(rdblens_listpack_first(list, &found));
    REQUIRE(rdblens_listpack_find(list, value.data, value.len, 0, &found));
    REQUIRE(found.offset <= e.offset);
    (void)rdblens_listpack_find(list, "1", 1, dice >> 8, &found);
}

static void walk_ziplist(const rdblens_ziplist *list, uint64_t dice)
{
    compare_survey(CONTAINER_ZIPLIST, (struct slice){ list->data, list->len });
    rdblens_entry e;
    size_t count = 0;
    size_t links = 0;
    for (bool has = rdblens_ziplist_first(list, &e); has; has = rdblens_ziplist_next(list, &e)) {
        count++;
        links += cascade_is_link(&e);
    }
    REQUIRE(count == list->count);
    for (bool has = rdblens_ziplist_last(list, &e); has; has = rdblens_ziplist_previous(list, &e))
        count--;
    REQUIRE(count == 0);

    rdblens_run_finder finder;
    rdblens_runs_start(&finder, list->data, list->len, dice & 1);
    for (rdblens_run run; rdblens_runs_next(&finder, &run);)
        links -= run.entries;
    REQUIRE(links == 0);

    if (!rdblens_ziplist_get(list, (int8_t)dice, &e))
        return;
    uint8_t room[NUMBER_MAX_LEN];
    struct slice value = entry_text(&e, room);
    rdblens_entry found;
    REQUIRE(rdblens_ziplist_first(list, &found));
    REQUIRE(rdblens_ziplist_find(list, value.data, value.len, 0, &found));
    REQUIRE(found.offset <= e.offset);
}

/* An integer of some width, a string near a size that widens a prevlen, or bytes of the list. */
static struct slice choose_value(const rdblens_ziplist *list, uint64_t *dice)
{
    static const char *const texts[] = {
        "", "12", "-128", "300", "70000", "-2147483648", "9223372036854775807", "007"
    };
    static const uint8_t filler[16384];
    size_t at = fuzz_roll(dice, 8);
    switch (fuzz_roll(dice, 4)) {
    case 0:
        return slice_of(texts[at]);
    case 1:
        return (struct slice){ filler, 245 + at };
    case 2:
        return (struct slice){ filler, sizeof filler >> 2 * at };
    default:
        return (struct slice){ list->data + at, list->len - at };
    }
}

static void edit_once(rdblens_ziplist_editor *editor, uint64_t *dice)
{
    const rdblens_ziplist *list = rdblens_ziplist_editor_view(editor);
    size_t count = list->count;
    size_t len = list->len;
    int64_t index = (int64_t)fuzz_roll(dice, 16) - 8;
    struct slice value = choose_value(list, dice);
    size_t kind = fuzz_roll(dice, 5);
    rdblens_status status = RDBLENS_OK;
    if (kind == 0)
        status = rdblens_ziplist_push_head(editor, value.data, value.len, NULL, NULL);
    else if (kind == 1)
        status = rdblens_ziplist_push_tail(editor, value.data, value.len, NULL, NULL);
    else if (kind == 2)
        status = rdblens_ziplist_insert(editor, index, value.data, value.len, NULL, NULL);
    else if (kind == 3)
        status = rdblens_ziplist_delete(editor, index, NULL, NULL);
    else
        status = rdblens_ziplist_delete_range(editor, index, value.len % 5, NULL, NULL);

    if (status != RDBLENS_OK)
        REQUIRE(status == RDBLENS_ERR_ARGUMENT && list->count == count && list->len == len);
    else if (kind < 4)
        REQUIRE(list->count == (kind == 3 ? count - 1 : count + 1));
    rdblens_ziplist again;
    REQUIRE(rdblens_ziplist_open(&again, list->data, list->len, NULL) == RDBLENS_OK);
    REQUIRE(again.count == list->count && again.tail_offset == list->tail_offset);
}

static void edit_ziplist(struct slice blob, uint64_t dice)
{
    rdblens_ziplist_editor *editor = NULL;
    if (rdblens_ziplist_editor_copy(&editor, blob.data, blob.len, NULL) != RDBLENS_OK)
        REQUIRE(rdblens_ziplist_editor_new(&editor, NULL) == RDBLENS_OK);
    while (dice)
        edit_once(editor, &dice);
    walk_ziplist(rdblens_ziplist_editor_view(editor), 0);
    rdblens_ziplist_editor_free(editor);
}

/* The finder takes any bytes. What it predicts of a valid ziplist is what an edit then does. */
static void set_off_runs(struct slice blob)
{
    static const uint8_t large[ZIPLIST_WIDE_PREVLEN];
    rdblens_run_finder finder;
    rdblens_runs_start(&finder, blob.data, blob.len, false);
    for (rdblens_run run; rdblens_runs_next(&finder, &run);) {
        rdblens_ziplist_editor *editor = NULL;
        rdblens_ziplist_edit edit;
        if (rdblens_ziplist_editor_copy(&editor, blob.data, blob.len, NULL) != RDBLENS_OK)
            continue;
        REQUIRE(rdblens_ziplist_insert(editor, (int64_t)run.first_index, large, sizeof large, &edit,
                                       NULL) == RDBLENS_OK);
        REQUIRE(edit.rewritten == run.rewritten && edit.growth_bytes == run.growth_bytes);
        rdblens_ziplist_editor_free(editor);
    }
}

static void walk_intset(const rdblens_intset *set)
{
    size_t count = 0;
    for (int64_t member = 0, last = 0; rdblens_intset_get(set, count, &member); last = member)
        REQUIRE(count++ == 0 || member > last);
    REQUIRE(count == set->count);
}

static void walk_zipmap(rdblens_zipmap *map)
{
    size_t count = 0;
    for (rdblens_zipmap_pair pair; rdblens_zipmap_next(map, &pair); count++)
        REQUIRE(pair.field > map->data && pair.field + pair.field_len < pair.value &&
                pair.value + pair.value_len < map->data + map->len);
    REQUIRE(count == map->count);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct slice blob = { data, size };
    uint64_t dice = fuzz_take_dice(&blob);
    uint8_t *copy = fuzz_copy(blob, 0);
    blob.data = copy;

    rdblens_error errors[4] = { { 0 } };
    rdblens_ziplist ziplist;
    rdblens_listpack listpack;
    rdblens_intset intset;
    rdblens_zipmap zipmap;
    if (is_open(rdblens_ziplist_open(&ziplist, copy, blob.len, errors), errors, blob))
        walk_ziplist(&ziplist, dice);
    if (is_open(rdblens_listpack_open(&listpack, copy, blob.len, errors + 1), errors + 1, blob))
        walk_listpack(&listpack, dice);
    if (is_open(rdblens_intset_open(&intset, copy, blob.len, errors + 2), errors + 2, blob))
        walk_intset(&intset);
    if (is_open(rdblens_zipmap_open(&zipmap, copy, blob.len, errors + 3), errors + 3, blob))
        walk_zipmap(&zipmap);
    set_off_runs(blob);
    if (ziplist.len > 0 || blob.len == 0)
        edit_ziplist(blob, dice);
    free(copy);
    return 0;
}
