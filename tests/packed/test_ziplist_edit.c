#include <rdblens/ziplist.h>

#include "encodings.h"

static rdblens_ziplist_editor *editor;
static rdblens_ziplist_edit edit;

static void free_editor(void)
{
    rdblens_ziplist_editor_free(editor);
}

static void start_empty(void)
{
    free_editor();
    cr_assert_eq(rdblens_ziplist_editor_new(&editor, NULL), RDBLENS_OK);
}

TestSuite(ziplist_edit, .init = start_empty, .fini = free_editor);

static void start_with(struct blob blob)
{
    free_editor();
    rdblens_status status = rdblens_ziplist_editor_copy(&editor, blob.data, blob.len, NULL);
    free(blob.data);
    cr_assert_eq(status, RDBLENS_OK);
}

static void expect_bytes(struct blob want)
{
    const rdblens_ziplist *list = rdblens_ziplist_editor_view(editor);
    cr_expect(slice_equal((struct slice){ list->data, list->len },
                          (struct slice){ want.data, want.len }));
    free(want.data);
}

static void insert(int64_t index, const char *value)
{
    cr_assert_eq(rdblens_ziplist_insert(editor, index, value, strlen(value), &edit, NULL),
                 RDBLENS_OK);
}

static void insert_filler(int64_t index, size_t len)
{
    struct buffer value = { 0 };
    add_filler(&value, len);
    insert(index, buffer_text(&value));
    buffer_free(&value);
}

static void delete_range(int64_t index, size_t count)
{
    cr_assert_eq(rdblens_ziplist_delete_range(editor, index, count, &edit, NULL), RDBLENS_OK);
}

static void expect_edit(size_t first_index, size_t rewritten, size_t growth_bytes, bool narrowed)
{
    cr_expect_eq(edit.first_index, first_index);
    cr_expect_eq(edit.rewritten, rewritten);
    cr_expect_eq(edit.growth_bytes, growth_bytes);
    cr_expect_eq(edit.narrowed, narrowed);
}

Test(ziplist_edit, pushes_at_either_end)
{
    expect_bytes(blob_hex("0b000000 0a000000 0000 ff"));
    cr_assert_eq(rdblens_ziplist_push_tail(editor, "5", 1, NULL, NULL), RDBLENS_OK);
    cr_assert_eq(rdblens_ziplist_push_head(editor, "2", 1, NULL, NULL), RDBLENS_OK);
    expect_bytes(blob_hex("0f000000 0c000000 0200 00f3 02f6 ff"));
    cr_assert_eq(rdblens_ziplist_push_tail(editor, NULL, 0, NULL, NULL), RDBLENS_OK);
    insert(-1, "a");
    expect_bytes(blob_hex("14000000 11000000 0400 00f3 02f6 020161 0300 ff"));
}

Test(ziplist_edit, writes_the_shortest_encoding)
{
    for (size_t i = 0; i < COUNT_OF(ziplist_encodings); i++) {
        struct buffer value = encoding_value(&ziplist_encodings[i]);
        struct buffer want = encoding_bytes(&ziplist_encodings[i], "00");
        start_empty();
        insert(0, buffer_text(&value));
        expect_bytes(ziplist_around(&want, want.len, 1));
        buffer_free(&value);
    }
}

Test(ziplist_edit, writes_a_wide_prevlen)
{
    insert(0, "1");
    insert_filler(0, 10083);
    const rdblens_ziplist *list = rdblens_ziplist_editor_view(editor);
    cr_expect_arr_eq(list->data + list->tail_offset, "\xfe\x66\x27\x00\x00\xf2\xff", 7);
}

Test(ziplist_edit, deletes_entries_and_ranges)
{
    start_with(blob_hex("15000000 12000000 0500 00f2 02f3 02f4 02f5 02f6 ff"));
    cr_assert_eq(rdblens_ziplist_delete(editor, -1, NULL, NULL), RDBLENS_OK);
    delete_range(1, 2);
    expect_bytes(blob_hex("0f000000 0c000000 0200 00f2 02f5 ff"));
    delete_range(-2, SIZE_MAX);
    expect_bytes(blob_hex("0b000000 0a000000 0000 ff"));
}

Test(ziplist_edit, an_insert_cascades)
{
    start_with(ziplist_of_sizes((int[]){ 250, 253, 251, 249, 250, 0 }));
    insert_filler(0, 250);
    expect_edit(1, 0, 0, false);
    insert_filler(1, 251);
    expect_edit(2, 4, 16, false);
    expect_bytes(ziplist_of_sizes((int[]){ 253, 254, 254, 257, 255, 253, 250, 0 }));
}

Test(ziplist_edit, a_delete_cascades_to_the_tail)
{
    start_with(ziplist_of_sizes((int[]){ 300, 10, 250, 250, 0 }));
    delete_range(1, 1);
    expect_edit(1, 2, 8, false);
    expect_bytes(ziplist_of_sizes((int[]){ 300, 254, 254, 0 }));
}

Test(ziplist_edit, only_the_nearest_prevlen_narrows)
{
    start_with(ziplist_of_sizes((int[]){ 300, 254, 254, 254, 0 }));
    delete_range(0, 1);
    expect_edit(0, 0, 0, true);
    expect_bytes(ziplist_of_sizes((int[]){ 250, -254, 254, 0 }));
    delete_range(1, 0);
    expect_bytes(ziplist_of_sizes((int[]){ 250, -254, 254, 0 }));
}

Test(ziplist_edit, an_insert_under_four_bytes_leaves_a_prevlen_wide)
{
    start_with(blob_hex("13000000 0c000000 0200 00f3 fe02000000f6 ff"));
    insert(1, "a");
    expect_edit(2, 0, 0, false);
    expect_bytes(blob_hex("16000000 0f000000 0300 00f3 020161 fe03000000f6 ff"));
    insert(2, "bc");
    expect_edit(3, 0, 0, true);
    expect_bytes(blob_hex("16000000 13000000 0400 00f3 020161 03026263 04f6 ff"));
}

Test(ziplist_edit, a_saturated_zllen_stays)
{
    const rdblens_ziplist *list = rdblens_ziplist_editor_view(editor);
    for (size_t count = 1; count <= 65540; count++) {
        REQUIRE(rdblens_ziplist_push_tail(editor, "1", 1, NULL, NULL) == RDBLENS_OK);
        REQUIRE(list->header_count == (count < 65535 ? count : 65535));
    }
    cr_expect_eq(list->count, 65540);
    delete_range(0, 65539);
    cr_expect_eq(list->count, 1);
    expect_bytes(blob_hex("0d000000 0a000000 ffff 00f2 ff"));
}

Test(ziplist_edit, takes_a_value_from_its_own_bytes)
{
    start_with(ziplist_of_sizes((int[]){ 5000, 0 }));
    rdblens_entry e;
    cr_assert(rdblens_ziplist_first(rdblens_ziplist_editor_view(editor), &e));
    cr_assert_eq(rdblens_ziplist_push_head(editor, e.text, e.payload_bytes, NULL, NULL),
                 RDBLENS_OK);
    expect_bytes(ziplist_of_sizes((int[]){ 5000, 5004, 0 }));
}

Test(ziplist_edit, a_refused_edit_changes_nothing)
{
    insert(0, "2");
    rdblens_error error = { 0 };
    cr_expect_eq(rdblens_ziplist_insert(editor, 2, "a", 1, NULL, &error), RDBLENS_ERR_ARGUMENT);
    cr_expect_str_eq(error.what, "index 2 is out of range: the ziplist has 1 entry");
    cr_expect_eq(rdblens_ziplist_insert(editor, -2, "a", 1, NULL, NULL), RDBLENS_ERR_ARGUMENT);
    cr_expect_eq(rdblens_ziplist_delete(editor, 1, NULL, NULL), RDBLENS_ERR_ARGUMENT);
    cr_expect_eq(rdblens_ziplist_delete(editor, INT64_MIN, NULL, NULL), RDBLENS_ERR_ARGUMENT);
    cr_expect_eq(rdblens_ziplist_push_tail(editor, "a", UINT32_MAX, NULL, NULL), RDBLENS_ERR_LIMIT);
    expect_bytes(blob_hex("0d000000 0a000000 0100 00f3 ff"));
}

Test(ziplist_edit, will_not_copy_a_damaged_blob)
{
    const struct damage want = { "0d000000 0a000000 0100 01f3 ff", 10, "prevlen is 1" };
    struct blob bad = blob_hex(want.hex);
    rdblens_ziplist_editor *copy = editor;
    rdblens_error error = { 0 };
    expect_damage(&want, rdblens_ziplist_editor_copy(&copy, bad.data, bad.len, &error), &error);
    cr_expect_null(copy);
    free(bad.data);
}
