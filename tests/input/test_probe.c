#include "input/probe.h"
#include "reading.h"

Test(probe, looks_through_compression)
{
    static const struct {
        const char *command;
        enum probe_result want;
    } cases[] = {
        { "cat", PROBE_DUMP },
        { "gzip", PROBE_DUMP },
        { "gzip | gzip", PROBE_PACKED_DUMP },
        { "xz", HAVE_LZMA ? PROBE_PACKED_DUMP : PROBE_UNKNOWN },
        { "lz4 -l", PROBE_UNKNOWN },
        { "gzip >z; head -c 11 z", PROBE_UNKNOWN },
        { "tar -cz in", PROBE_ARCHIVE },
        { "zip -q", PROBE_ARCHIVE },
        { "echo file a seq 1 type b", PROBE_MANIFEST },
        { "echo '{}' | gzip", PROBE_OTHER },
        { "true", PROBE_OTHER },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const char *path = scratch_file("file", filtered(cases[i].command, BYTES("REDIS0011")));
        cr_assert_eq(probe_file(path, NULL), cases[i].want, "%s", cases[i].command);
    }
}
