/* What `explain` shows, as text and as JSON: of the first key of a dump, whose checksum is not
 * checked, or of any other bytes as a bare blob. The last 8 bytes choose the server and the edit.
 */
#include <stdlib.h>

#include "explain/explanation_text.h"
#include "explain/parse_bytes.h"
#include "fuzz.h"
#include "input/sniff.h"
#include "scan/scan_options.h"
#include "json/json.h"

static void show(struct explanation *x, uint64_t *dice)
{
    struct buffer out = { 0 };
    x->hides_values = fuzz_roll(dice, 4) == 1;
    struct dump_style style = { .is_full = fuzz_roll(dice, 2), .hides_values = x->hides_values };
    explanation_add_text(&out, x, style);
    require_escaped(&out);
    json_t *document = explanation_build(x);
    REQUIRE(document);
    json_add_document(&out, document);
    require_json(&out);
    json_decref(document);
    buffer_free(&out);
}

static void edit_and_show(struct explanation *x, uint64_t dice)
{
    static const uint8_t text[300] = "12345";
    static const size_t lengths[] = { 0, 1, 5, 6, 247, 250, 251, sizeof text };
    const struct blob_view *s = x->blob_view;
    struct edit edit = { .inserts = fuzz_roll(&dice, 2) };
    edit.index = (int64_t)fuzz_roll(&dice, 16) - 8;
    edit.value = (struct slice){ text, lengths[fuzz_roll(&dice, COUNT_OF(lengths))] };
    edit.count = edit.inserts ? 0 : 1 + fuzz_roll(&dice, 4);
    if (s && s->container == CONTAINER_ZIPLIST && !s->damage.code && fuzz_roll(&dice, 4) > 0) {
        rdblens_error error = { 0 };
        if (edit_apply(&edit, s, &error))
            x->edit = &edit;
        else
            require_explained(&error);
        REQUIRE(!x->edit || !edit.after.damage.code);
    }
    show(x, &dice);
    x->edit = NULL;
    rdblens_ziplist_editor_free(edit.editor);
}

static void explain_blob(struct slice bytes, uint64_t dice)
{
    uint8_t *copy = fuzz_copy(bytes, 0);
    bytes.data = copy;
    enum container container = fuzz_roll(&dice, 4)
                                   ? blob_view_guess(bytes)
                                   : (enum container)fuzz_roll(&dice, CONTAINER_COUNT);
    struct blob_view blob_view = blob_view_of(container, bytes, fuzz_roll(&dice, 2));
    REQUIRE(blob_view.entries_end <= bytes.len || blob_view.damage.code);
    edit_and_show(&(struct explanation){ .blob_view = &blob_view }, dice);
    free(copy);
}

static void explain_lookup(const struct scan_view *view, const struct key_lookup *lookup,
                           uint64_t dice)
{
    /* A part that had wrapped below zero would still add up. */
    uint64_t left = lookup->first.key.bytes;
    for (size_t part = 0; part < PART_COUNT; part++) {
        REQUIRE(lookup->first.parts.bytes[part] <= left);
        left -= lookup->first.parts.bytes[part];
    }
    REQUIRE(left == 0);

    struct blob_view blob_view;
    bool has_blob = found_key_blob(&lookup->first, &blob_view);
    REQUIRE(!has_blob || !blob_view.damage.code);
    edit_and_show(&(struct explanation){ .view = view,
                                         .lookup = lookup,
                                         .blob_view = has_blob ? &blob_view : NULL },
                  dice);
}

static void explain_dump(struct slice dump, uint64_t dice)
{
    struct scan_options options = scan_defaults();
    options.threads = 1;
    options.framer.skip_checksum = true;
    options.framer.batch_bytes = 16U << fuzz_roll(&dice, 10);
    const char *server = fuzz_server(&dice);
    REQUIRE(!server || scan_options_set(&options, "as", server, NULL));
    options.model.allocator = (enum allocator)fuzz_roll(&dice, ALLOCATOR_CHOICES);

    struct key_lookup lookup = { .node = fuzz_roll(&dice, 4) / 3 };
    struct input *in = fuzz_input(dump);
    struct scan *scan = scan_new(in, &options, key_lookup_sink(&lookup));
    REQUIRE(scan);
    if (!scan_run(scan))
        require_explained(&scan_view(scan)->error);
    else if (lookup.matches > 0)
        explain_lookup(scan_view(scan), &lookup, dice);
    scan_free(scan);
    input_close(in);
    key_lookup_free(&lookup);
}

/* The same bytes as the value of --hex and of --key. */
static void read_as_typed(struct slice bytes)
{
    char *text = (char *)fuzz_copy(bytes, 1);
    text[bytes.len] = '\0';
    struct buffer read = { 0 };
    rdblens_error error = { 0 };
    if (!parse_hex(&read, text, &error))
        require_explained(&error);
    read.len = 0;
    parse_key_name(&read, text);
    REQUIRE(read.len <= bytes.len);
    buffer_free(&read);
    free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct slice bytes = { data, size };
    uint64_t dice = fuzz_take_dice(&bytes);
    read_as_typed(bytes);
    if (sniff_is_dump(bytes))
        explain_dump((struct slice){ data, size }, dice);
    else if (bytes.len > 0)
        explain_blob(bytes, dice);
    return 0;
}
