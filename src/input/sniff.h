/* Telling what a file is from its first bytes, and what to do when it is not a dump. */
#ifndef INPUT_SNIFF_H
#define INPUT_SNIFF_H

#include "base/error.h"

enum { INPUT_PEEK_BYTES = 4096 }; /* the most that `start` holds, here and in input.h */

enum archive_format { ARCHIVE_NONE, ARCHIVE_TAR, ARCHIVE_ZIP };

/* Whether `start` begins with an RDB magic, of any version. */
bool sniff_is_dump(struct slice start);

/* Whether it has an RDB magic, and was then saved as text, so that its high bytes are lost. */
bool sniff_is_reencoded_dump(struct slice start);

enum archive_format sniff_archive(struct slice start);

/* Whether it starts with a tar header whose checksum is right, which no other file does by chance.
 */
bool sniff_has_tar_checksum(struct slice start);

/* In any known way, whether or not this build reads it. */
bool sniff_is_compressed(struct slice start);

bool sniff_is_commands(struct slice start);
bool sniff_is_manifest(struct slice start);

/* False for no bytes. */
bool sniff_is_zeros(struct slice start);

/* `start` has no RDB magic, or is a re-encoded dump. Records RDBLENS_ERR_FOREIGN at offset
 * 0, with what it seems to be and the command that would help. `path` may be NULL. Returns
 * false. */
bool sniff_refuse(struct slice start, const char *path, rdblens_error *error);

/* The same for an AOF that starts with no dump. `in_folder` is the path of one of its files if it
 * is a folder, as from Redis 7; else NULL. */
bool sniff_refuse_commands(const char *in_folder, rdblens_error *error);

/* Whether a dump that starts with `start` and failed to read shows signs of a text-mode copy. */
bool sniff_has_mangled_line_ends(struct slice start);

#endif
