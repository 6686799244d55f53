/* What the files of a merge share. A function that returns false has recorded an error. */
#ifndef MERGE_MERGE_PARTS_H
#define MERGE_MERGE_PARTS_H

#include "merge/merge.h"
#include "report/report.h"
#include "saved/saved.h"
#include "saved/tables.h"

struct merged_row {
    struct sums sums;
    /* For a prefix, over the inputs that list it: */
    uint64_t error_bytes;    /* how much too low it may be in them */
    uint64_t unlisted_bytes; /* their part of the merge's unlisted_bytes */
};

struct merge {
    size_t top;
    json_t *result;     /* the parts that are kept as JSON all along */
    json_t *first_name; /* of the input whose model it has */

    struct map tables[TABLE_COUNT]; /* struct merged_row */
    struct sums prefix_rest;
    uint64_t unlisted_bytes; /* that a prefix can hold if no input lists it */
    struct prefix_tree tree;
    uint64_t tree_error_bytes;

    json_t *shards;
    struct map snapshots; /* the place in `shards` plus 1, by what tells a snapshot */

    struct map advice, warnings; /* json_t *, by what is said */
};

/* Adds `more`'s integer of this name, if it has one, to that of `sum`. */
bool merge_count(json_t *sum, const json_t *more, const char *name, rdblens_error *error);

bool merge_add_tables(struct merge *m, json_t *report, rdblens_error *error);
void merge_set_tables(struct merge *m, json_t **out);

/* May add to *warnings. */
bool merge_add_shards(struct merge *m, const json_t *report, const char *name, json_t **warnings,
                      rdblens_error *error);
json_t *merge_shard_rows(const struct merge *m);

/* Adds advice or warnings that are those of the shard `name`, or of a merge if that is NULL. */
bool merge_add_notes(struct map *notes, const json_t *more, const char *name, rdblens_error *error);
json_t *merge_note_rows(const struct map *notes);
void merge_free_notes(struct map *notes);

#endif
