/* `export --format rdb` of a dump, whose checksum is not checked. The last 8 bytes also choose the
 * server, the changes and the size of a batch. Even after damage the new dump must read whole, in
 * forms that the server knows, and hold the old one's contents unless a warning says otherwise. */
#include "../export/rewriting.h"
#include "fuzz.h"

static bool loses_contents(const uint64_t *losses)
{
    return losses[LOSS_WHOLE_KEY] || losses[LOSS_MODULE_VALUE] || losses[LOSS_RELEASED];
}

static void find_repeats(struct slice dump, const struct scan_options *options,
                         struct export_job *job)
{
    struct repeated *repeated = job->repeated;
    repeated->finds_repeats = true;
    (void)scan_bytes(dump, options, repeated_sink(repeated), NULL);
    REQUIRE(repeated_finish(repeated, NULL));
    job->elements.changes.omissions = (const struct omission *)repeated->omissions.data;
    job->elements.changes.omission_count = repeated->omissions.len / sizeof(struct omission);
}

static void require_no_repeats(struct slice dump, const struct scan_options *options)
{
    struct repeated again = { 0 };
    find_repeats(dump, options, &(struct export_job){ .repeated = &again });
    REQUIRE(again.keys.count == 0 && again.elements.count == 0);
    repeated_free(&again);
}

static void check(struct slice old, struct slice new, const struct scan_options *options,
                  const struct export_job *job)
{
    struct scan_options strict = scan_defaults();
    struct buffer want = { 0 };
    struct buffer got = { 0 };
    strict.threads = 1;
    strict.framer.batch_bytes = 4096;
    REQUIRE(!list_digests(&got, new, &strict, &(struct changes){ 0 }, NULL).code);
    if (job->repeated->finds_repeats && job->elements.changes.prefix.len == 0)
        require_no_repeats(new, &strict);
    if (!loses_contents(job->elements.losses) && job->repeated->keys.count == 0) {
        REQUIRE(!list_digests(&want, old, options, &job->elements.changes, NULL).code);
        require_same(&got, &want);
    }
    /* Of a key in pieces, the header is trusted to tell the form of its backlens. */
    if (old.len <= options->framer.batch_bytes) {
        want.len = 0;
        REQUIRE(!list_digests(&want, new, &strict, &(struct changes){ 0 }, options->model.as).code);
        require_same(&got, &want);
    }
    buffer_free(&want);
    buffer_free(&got);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct slice old = { data, size };
    uint64_t dice = fuzz_take_dice(&(struct slice){ data, size });
    struct scan_options options = scan_defaults();
    options.threads = 1;
    options.partial = options.framer.skip_checksum = true;
    options.framer.batch_bytes = 16U << fuzz_roll(&dice, 10);
    const char *server = fuzz_server(&dice);
    options.model.as = server ? layout_named(server) : NULL;
    struct repeated repeated = { 0 };
    struct export_job job = { .repeated = &repeated };
    job.elements.changes.prefix = slice_of(fuzz_roll(&dice, 4) ? "" : "-1");
    job.elements.changes.expiry = (enum expiry_change)fuzz_roll(&dice, 3);
    job.elements.changes.now_ms = 1800000000000;
    if (fuzz_roll(&dice, 2))
        find_repeats(old, &options, &job);

    struct buffer new = { 0 };
    rdblens_error error = rewrite(&new, old, &options, &job);
    if (error.code)
        require_explained(&error);
    else
        check(old, buffer_slice(&new), &options, &job);
    buffer_free(&new);
    repeated_free(&repeated);
    return 0;
}
