/* What a file holds, judged by its first bytes after any decompression. */
#ifndef INPUT_PROBE_H
#define INPUT_PROBE_H

#include "base/error.h"

enum probe_result {
    PROBE_OTHER,       /* or it cannot be opened */
    PROBE_DUMP,        /* as it is, or under gzip or zstd */
    PROBE_PACKED_DUMP, /* under any other compression */
    PROBE_ARCHIVE,     /* a tar or a zip, whatever its members are */
    PROBE_MANIFEST,    /* of an AOF */
    PROBE_UNKNOWN,     /* compressed, and damaged or beyond this build: it may be a dump */
};

/* For a regular file. The only failure is a lack of memory, which gives PROBE_UNKNOWN. */
enum probe_result probe_file(const char *path, rdblens_error *error);

#endif
