/* The dumps that a command adds up as one data set: whether a server is there twice, and whether a
 * shard is missing. It works from each dump's `source`, so a saved report serves too. */
#ifndef SAVED_SHARD_SET_H
#define SAVED_SHARD_SET_H

#include "report/slot_cover.h"

/* Start it zeroed. */
struct shard_set {
    json_t *shards; /* the `name`, `source`, `filters` and `input` of each */
    size_t input_count;
    struct slot_cover slots;
};

/* Adds the dump that a report was made from, or each of its `shards`. For one that has the repl-id
 * and the filters of an earlier input, it adds the warning `same-server`. False if memory runs out.
 */
bool shard_set_add(struct shard_set *set, const char *name, const json_t *report,
                   json_t **warnings);

void shard_set_free(struct shard_set *set);

/* The same for a command that scans each dump itself. Start it zeroed but for `names_files`. */
struct scanned_shards {
    bool names_files; /* each warning gets the `file` that it is about */
    struct shard_set set;
    json_t *model, *filters; /* of the first dump */
    json_t *warnings;        /* of all */
    bool is_incomplete;
};

/* After a scan. The same server twice is RDBLENS_ERR_ARGUMENT. */
bool scanned_shards_add(struct scanned_shards *s, const char *name, const struct scan_view *view,
                        rdblens_error *error);

/* Adds a warning about the last dump. Takes over `text`. */
void scanned_shards_warn(struct scanned_shards *s, const char *id, json_t *text);

/* The name of an earlier dump that is the last one to the byte, or NULL. */
const char *scanned_shards_find_copy(const struct scanned_shards *s);

void scanned_shards_free(struct scanned_shards *s);

#endif
