#include "view/folded.h"

#include <inttypes.h>

#include "text/escape.h"
#include "view/branches.h"

enum { FRAME_WIDTH = 200 };

/* A semicolon would end the frame, and flamegraph.pl takes a number after a space for a count. */
static void add_frame(struct buffer *out, const json_t *node)
{
    struct buffer name = { 0 };
    escape_name(&name, doc_slice(json_object_get(node, "name")), FRAME_WIDTH);
    escape_bytes(out, buffer_slice(&name), "; ");
    out->failed |= name.failed;
    buffer_free(&name);
}

/* The root has no frame, unless it is the whole stack. */
static void add_stack(struct buffer *out, const struct branch *branches, size_t index)
{
    struct buffer path = { 0 };
    do {
        buffer_add(&path, &index, sizeof index);
        index = branches[index].parent;
    } while (index != 0);
    for (size_t end = path.len; end > 0; end -= sizeof index) {
        memcpy(&index, path.data + end - sizeof index, sizeof index);
        buffer_add_text(out, end == path.len ? "" : ";");
        add_frame(out, branches[index].node);
    }
    out->failed |= path.failed;
    buffer_free(&path);
}

void folded_add(struct buffer *out, const json_t *report)
{
    struct buffer store = { 0 };
    size_t count = 0;
    const struct branch *branches = branches_of(report, &store, &count);
    for (size_t index = 0; index < count; index++) {
        if (branches[index].own_bytes == 0)
            continue;
        add_stack(out, branches, index);
        buffer_printf(out, " %" PRIu64 "\n", branches[index].own_bytes);
    }
    int64_t keyspace = doc_integer(json_object_get(report, "total"), "keyspace_bytes");
    if (keyspace > 0)
        buffer_printf(out, "(keyspace) %" PRId64 "\n", keyspace);
    out->failed |= store.failed;
    buffer_free(&store);
}
