/* A dump, to a scan that goes on after damage. Its last 8 bytes choose the size of a batch. */
#include "fuzz.h"
#include "scan/scan.h"

static bool note_key(struct part *part, const struct key *key)
{
    const struct scan_view *view = part->view;
    for (size_t i = 0; i < view->skip_count; i++)
        REQUIRE(key->record->offset < view->skips[i].from ||
                key->record->offset >= view->skips[i].to);
    return true;
}

struct scan_end {
    bool is_complete;
    size_t skip_count;
};

static struct scan_end scan_dump(struct slice dump, const struct scan_options *options)
{
    struct input *in = fuzz_input(dump);
    struct scan *scan = scan_new(in, options, (struct sink){ .key = note_key });
    REQUIRE(scan);
    struct scan_end end = { scan_run(scan), scan_view(scan)->skip_count };
    const struct scan_view *view = scan_view(scan);
    if (!end.is_complete)
        require_explained(&view->error);
    for (size_t i = 0; i < view->skip_count; i++)
        REQUIRE(view->skips[i].from < view->skips[i].to &&
                (i == 0 || view->skips[i - 1].to < view->skips[i].from));
    /* With a whole end, the scan must have read all that was not skipped. */
    uint64_t last_byte = view->skip_count ? view->skips[view->skip_count - 1].to : dump.len;
    REQUIRE(last_byte >= dump.len || view->metadata.checksum != CHECKSUM_NOT_REACHED ||
            view->metadata.templates > 0);
    scan_free(scan);
    input_close(in);
    return end;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct slice dump = { data, size };
    uint64_t dice = fuzz_take_dice(&(struct slice){ data, size });
    struct scan_options options = scan_defaults();
    options.threads = 1;
    options.partial = true;
    options.framer.skip_checksum = true;
    options.framer.batch_bytes = 64 + fuzz_roll(&dice, 1024);
    struct scan_end plain = scan_dump(dump, &options);
    options.salvage = true;
    struct scan_end salvaged = scan_dump(dump, &options);
    REQUIRE(plain.is_complete == salvaged.is_complete);
    REQUIRE(!plain.is_complete || salvaged.skip_count == 0);
    return 0;
}
