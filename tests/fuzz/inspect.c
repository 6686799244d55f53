/* What `inspect` makes of a dump, whose checksum is not checked. The last 8 bytes also choose the
 * server and the size of a batch. Its tables are tiny, so that even a small dump is sampled. */
#include "inspect/inspect.h"

#include "fuzz.h"
#include "inspect/inspection_sink.h"
#include "scan/scan_options.h"

static void show(const json_t *document, bool markdown)
{
    const json_t *total = json_object_get(document, "total");
    uint64_t left = doc_unsigned(total, "bytes") - doc_unsigned(total, "keyspace_bytes");
    for (size_t i = 0; i < PART_COUNT; i++) {
        uint64_t part = doc_unsigned(json_object_get(document, "parts"), cost_part_names[i]);
        REQUIRE(part <= left);
        left -= part;
    }
    REQUIRE(left == 0);
    REQUIRE(doc_integer(json_object_get(document, "compression"), "saves_bytes") >= 0);
    struct buffer out = { 0 };
    inspect_add_page(&out, document, markdown, 0);
    require_escaped(&out);
    buffer_free(&out);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    uint64_t dice = fuzz_take_dice(&(struct slice){ data, size });
    struct scan_options options = scan_defaults();
    options.threads = 1;
    options.framer.skip_checksum = true;
    options.framer.batch_bytes = 16U << fuzz_roll(&dice, 10);
    const char *server = fuzz_server(&dice);
    REQUIRE(!server || scan_options_set(&options, "as", server, NULL));

    struct inspection *in = inspection_new();
    REQUIRE(in);
    in->duplicates.slot_count = 8;
    in->compression.limit = 2048;
    in->rare_field_limit = 8;
    struct input *input = fuzz_input((struct slice){ data, size });
    struct scan *scan = scan_new(input, &options, inspection_sink(in));
    REQUIRE(scan);
    if (!scan_run(scan)) {
        require_explained(&scan_view(scan)->error);
    } else if (fuzz_is_chosen((struct slice){ data, size }, 8)) {
        json_t *document = inspect_build(in, scan_view(scan));
        REQUIRE(document);
        show(document, fuzz_roll(&dice, 2));
        json_decref(document);
    }
    scan_free(scan);
    input_close(input);
    inspection_free(in);
    return 0;
}
