/* usage: make-seeds FOLDER DUMP...
 *
 * Cuts dumps into small inputs for the fuzz targets: each key as a dump of its own in FOLDER/dump,
 * each blob in FOLDER/packed, and each blob compressed in FOLDER/lzf. Of many keys that are alike,
 * it takes a few. */
#include <lzf.h>
#include <stdio.h>
#include <stdlib.h>

#include "../support/random.h"
#include "scan/scan.h"

enum { MOST_SEED_BYTES = 8192, MOST_DUMP_BYTES = 1 << 20, SIZE_CLASSES = 65, FEW = 3, MANY = 40 };

struct cutter {
    const char *folder;
    struct slice dump;
    size_t header_len;
    uint64_t random;
    unsigned written;
    struct seen {
        bool keys[ENCODING_COUNT][TYPE_COUNT][SIZE_CLASSES], blobs[TYPE_COUNT][SIZE_CLASSES];
    } seen;
};

_Noreturn static void fail(const char *what)
{
    (void)fprintf(stderr, "make-seeds: failed on %s\n", what);
    exit(1);
}

/* Ends each variant with the 8 bytes that a target takes its choices from. */
static void save(struct cutter *c, const char *target, const struct slice *parts, size_t count,
                 int variants)
{
    for (int variant = 0; variant < variants; variant++) {
        char path[4096];
        (void)snprintf(path, sizeof path, "%s/%s/%u", c->folder, target, c->written++);
        FILE *file = fopen(path, "wb");
        if (!file)
            fail(path);
        for (size_t i = 0; i < count; i++)
            (void)fwrite(parts[i].data, 1, parts[i].len, file);
        uint64_t dice = random_next(&c->random);
        if (fwrite(&dice, sizeof dice, 1, file) != 1 || fclose(file) != 0)
            fail(path);
    }
}

static bool is_wanted(const struct cutter *c, bool *seen, uint64_t len)
{
    seen += __builtin_clzll(len | 1);
    bool is_new = !*seen || c->dump.len < MOST_SEED_BYTES;
    *seen = true;
    return is_new && len <= MOST_SEED_BYTES;
}

static bool take_item(struct part *part, const struct key *key, const struct item *item,
                      struct slice text)
{
    struct cutter *c = part->context;
    if (item->role != ROLE_BLOB || !is_wanted(c, c->seen.blobs[key->record->kind->type], text.len))
        return true;
    save(c, "packed", &text, 1, FEW);
    uint8_t room[2 * MOST_SEED_BYTES];
    size_t len = lzf_compress(text.data, (unsigned)text.len, room, sizeof room);
    save(c, "lzf", &(struct slice){ room, len }, 1, FEW);
    return true;
}

static bool take_key(struct part *part, const struct key *key)
{
    struct cutter *c = part->context;
    const struct record *record = key->record;
    if (!c->header_len)
        c->header_len = record->offset;
    /* dump_bytes would count the opcodes before `offset`. The whole fixtures show those. */
    if (record->expires || record->has_idle || record->has_lfu)
        return true;
    struct slice parts[] = { { c->dump.data, c->header_len },
                             { c->dump.data + record->offset, record->dump_bytes },
                             slice_of("\xff") };
    if (is_wanted(c, c->seen.keys[key->encoding][record->kind->type], record->dump_bytes))
        save(c, "dump", parts, COUNT_OF(parts), FEW);
    return true;
}

static void cut(struct cutter *c, const char *path)
{
    static uint8_t room[MOST_DUMP_BYTES];
    struct input *in = input_open_path(path, NULL);
    if (!in)
        fail(path);
    c->dump = (struct slice){ room, input_read(in, room, sizeof room, NULL) };
    c->header_len = 0;
    input_close(in);
    if (c->dump.len <= MOST_SEED_BYTES)
        save(c, "dump", &(struct slice){ room, c->dump.len - sizeof(uint64_t) }, 1, MANY);

    struct scan_options options = scan_defaults();
    options.threads = 1;
    struct sink sink = { .context = c, .item = take_item, .key = take_key };
    in = input_open_memory(c->dump, NULL);
    struct scan *scan = in ? scan_new(in, &options, sink) : NULL;
    if (!scan || !scan_run(scan))
        fail(path);
    scan_free(scan);
    input_close(in);
}

/* No fixture has enough fields that expire to split a bucket of the servers' indexes. */
static void save_expiring_hash(struct cutter *c, uint64_t spread_ms)
{
    enum { FIELDS = 200 };
    static const char start[] = "REDIS0012\x18\x01h\0\0\0\0\0\1\0\0\x40\xc8";
    uint8_t fields[FIELDS][5];
    for (size_t i = 0; i < FIELDS; i++) {
        store_be(fields[i], 0x4001 + random_below(&c->random, spread_ms), 2);
        memcpy(fields[i] + 2, (uint8_t[]){ 1, (uint8_t)i, 0 }, 3);
    }
    struct slice parts[] = { { (const uint8_t *)start, sizeof start - 1 },
                             { (const uint8_t *)fields, sizeof fields },
                             slice_of("\xff") };
    save(c, "dump", parts, COUNT_OF(parts), MANY);
}

int main(int argc, char **argv)
{
    if (argc < 3)
        fail("its arguments, which are FOLDER DUMP...");
    struct cutter c = { .folder = argv[1] };
    for (int i = 2; i < argc; i++)
        cut(&c, argv[i]);
    save_expiring_hash(&c, 3);
    save_expiring_hash(&c, 10000);
    return 0;
}
