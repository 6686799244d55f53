/* A dump, to `verify`. Its checksum is not checked: those 8 bytes choose the server and the flags.
 * One input in 8 is read twice, in small batches and in large ones, and must give the same. */
#include "verify/verify.h"

#include "fuzz.h"
#include "scan/scan_options.h"
#include "json/json.h"

enum { LARGE_BATCH_BYTES = 8192, THOROUGH_ONE_IN = 8 };

/* Returns whether the dump was read to its end. */
static bool verify(struct slice dump, const struct scan_options *options, struct buffer *out)
{
    struct verification v = { .now_ms = INT64_C(1800000000000), .module_types = "ReJSON-RL," };
    struct input *in = fuzz_input(dump);
    REQUIRE(verification_start(&v, options));
    struct scan *scan = scan_new(in, options, verification_sink(&v));
    REQUIRE(scan);
    bool is_complete = scan_run(scan);
    const struct scan_view *view = scan_view(scan);
    if (!is_complete)
        require_explained(&view->error);
    if (is_complete || scan_met_damage(view)) {
        REQUIRE(verification_finish(&v, view, NULL));
        json_t *result = verify_build(&v, view, "FILE");
        REQUIRE(result);
        bool loads = json_is_true(json_object_get(result, "loads"));
        REQUIRE(loads == json_is_null(json_object_get(result, "command")));
        struct buffer page = { 0 };
        verify_add_page(&page, result, false, 0);
        require_escaped(&page);
        buffer_free(&page);
        json_add_document(out, result);
        json_decref(result);
    }
    scan_free(scan);
    input_close(in);
    verification_free(&v);
    return is_complete;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct slice dump = { data, size };
    uint64_t dice = fuzz_take_dice(&(struct slice){ data, size });
    struct scan_options options = scan_defaults();
    options.threads = 1;
    options.framer.skip_checksum = true;
    options.framer.batch_bytes = 64 + fuzz_roll(&dice, 512);
    options.top = fuzz_roll(&dice, 4);
    const char *server = fuzz_server(&dice);
    REQUIRE(!server || scan_options_set(&options, "as", server, NULL));
    if (fuzz_roll(&dice, 4) == 1)
        settings_put(&options.model.settings, SETTING_CLUSTER, 1);

    struct buffer small = { 0 };
    struct buffer large = { 0 };
    bool is_complete = verify(dump, &options, &small);
    if (fuzz_is_chosen(dump, THOROUGH_ONE_IN)) {
        options.framer.batch_bytes = LARGE_BATCH_BYTES;
        REQUIRE(verify(dump, &options, &large) == is_complete);
        if (is_complete)
            require_same(&small, &large);
    }
    buffer_free(&small);
    buffer_free(&large);
    return 0;
}
