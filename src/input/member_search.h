/* Finds the one dump among the members of an archive. */
#ifndef INPUT_MEMBER_SEARCH_H
#define INPUT_MEMBER_SEARCH_H

#include "base/map.h"
#include "input/layers.h"

/* Start it zeroed. */
struct member_search {
    struct buffer wanted; /* the member or folder that the user named, or empty */
    struct buffer found;  /* the dump's path */
    bool has_found;
    /* For the message, should no dump be found. */
    struct buffer others;    /* the first dumps that are not wanted, as text */
    size_t other_count;      /* of all such dumps */
    rdblens_error near_miss; /* about the first member that might have been one */
    struct map increments;   /* from an AOF's path to the bytes of its incremental files */
};

/* The top layer is an archive, just entered. Makes the first dump in it the top layer. `wanted` is
 * the path of a member or of a folder of members, or NULL. */
bool member_search_start(struct member_search *s, struct layers *layers, const char *wanted,
                         rdblens_error *error);

/* After the dump: reads the rest of the archive, and fails on damage or on a second dump. If the
 * dump is an AOF's base, adds the size of that AOF's incremental files to *later_command_bytes. */
bool member_search_finish(struct member_search *s, struct layers *layers,
                          uint64_t *later_command_bytes, rdblens_error *error);

void member_search_free(struct member_search *s);

#endif
