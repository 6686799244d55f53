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
    require_inert(&out);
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
    const struct specimen *s = x->specimen;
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
                                   ? specimen_guess(bytes)
                                   : (enum container)fuzz_roll(&dice, CONTAINER_COUNT);
    struct specimen specimen = specimen_of(container, bytes, fuzz_roll(&dice, 2));
    REQUIRE(specimen.entries_end <= bytes.len || specimen.damage.code);
    edit_and_show(&(struct explanation){ .specimen = &specimen }, dice);
    free(copy);
}

static void explain_pick(const struct scan_view *view, const struct pick *pick, uint64_t dice)
{
    /* A part that had wrapped below zero would still add up. */
    uint64_t left = pick->first.key.bytes;
    for (size_t part = 0; part < PART_COUNT; part++) {
        REQUIRE(pick->first.items.bytes[part] <= left);
        left -= pick->first.items.bytes[part];
    }
    REQUIRE(left == 0);

    struct specimen specimen;
    bool has_blob = picked_specimen(&pick->first, &specimen);
    REQUIRE(!has_blob || !specimen.damage.code);
    edit_and_show(&(struct explanation){ .view = view,
                                         .pick = pick,
                                         .specimen = has_blob ? &specimen : NULL },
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

    struct pick pick = { .node = fuzz_roll(&dice, 4) / 3 };
    struct input *in = fuzz_input(dump);
    struct scan *scan = scan_new(in, &options, pick_sink(&pick));
    REQUIRE(scan);
    if (!scan_run(scan))
        require_explained(&scan_view(scan)->error);
    else if (pick.matches > 0)
        explain_pick(scan_view(scan), &pick, dice);
    scan_free(scan);
    input_close(in);
    pick_free(&pick);
}

/* The same bytes as the value of --hex and of --key. */
static void read_as_typed(struct slice bytes)
{
    char *text = (char *)fuzz_copy(bytes, 1);
    text[bytes.len] = '\0';
    struct buffer read = { 0 };
    rdblens_error error = { 0 };
    if (!spelling_read_hex(&read, text, &error))
        require_explained(&error);
    read.len = 0;
    spelling_read_name(&read, text);
    REQUIRE(read.len <= bytes.len);
    buffer_free(&read);
    free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct slice bytes = { data, size };
    uint64_t dice = fuzz_take_dice(&bytes);
    read_as_typed(bytes);
    if (foreign_is_dump(bytes))
        explain_dump((struct slice){ data, size }, dice);
    else if (bytes.len > 0)
        explain_blob(bytes, dice);
    return 0;
}
