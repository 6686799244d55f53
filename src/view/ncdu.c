#include "view/ncdu.h"

#include <rdblens/common.h>

#include "base/map.h"
#include "report/live/live.h"
#include "report/section.h"
#include "text/escape.h"
#include "json/json.h"

enum { NAME_WIDTH = 200 };

/* A folder whose entries are still to be added. */
struct folder {
    const json_t *node;
    json_t *entries; /* its parent's to free */
};

struct writer {
    struct buffer folders; /* a queue */
    struct map taken;      /* how often each name is used in the present folder */
    bool has_live;         /* as the apparent size */
    bool failed;
};

struct sizes {
    json_int_t disk, apparent;
};

static struct sizes sizes_of(const struct writer *w, const json_t *object, const char *name,
                             const char *live_name)
{
    bool is_live = w->has_live && json_object_get(object, live_name);
    return (struct sizes){ doc_integer(object, name),
                           doc_integer(object, is_live ? live_name : name) };
}

static struct sizes node_sizes(const struct writer *w, const json_t *node)
{
    return sizes_of(w, node, "bytes", "live_bytes");
}

/* A file's name has no slash, is not "." or "..", and differs from its siblings'. */
static json_t *file_name(struct writer *w, struct slice bytes)
{
    struct buffer text = { 0 };
    struct buffer name = { 0 };
    escape_name(&text, bytes, NAME_WIDTH);
    bool is_dots = slice_starts_with(slice_of(".."), buffer_slice(&text));
    escape_bytes(&name, buffer_slice(&text), is_dots ? "." : "/");
    size_t *uses = NULL;
    while (!name.failed && (uses = map_get(&w->taken, 0, buffer_slice(&name))) && ++*uses > 1)
        buffer_printf(&name, " (%zu)", *uses);
    json_t *string = uses && !text.failed && !name.failed ? doc_text(buffer_slice(&name)) : NULL;
    buffer_free(&text);
    buffer_free(&name);
    return string;
}

static void add_file(struct writer *w, json_t *entries, struct slice name, struct sizes sizes)
{
    json_t *file = json_pack("{sosIsI}", "name", file_name(w, name), "asize", sizes.apparent,
                             "dsize", sizes.disk);
    w->failed |= json_array_append_new(entries, file) != 0;
}

/* An only child joins its parent: "cache:", "page:" and "*" make one file. */
static const json_t *join_only_children(struct buffer *name, const json_t *node)
{
    for (;;) {
        struct slice part = doc_slice(json_object_get(node, "name"));
        buffer_add(name, part.data, part.len);
        const json_t *children = json_object_get(node, "children");
        const json_t *child = json_array_get(children, 0);
        if (json_array_size(children) != 1 || json_is_true(json_object_get(child, "rest")) ||
            doc_integer(child, "bytes") != doc_integer(node, "bytes"))
            return node;
        node = child;
    }
}

static void add_entry(struct writer *w, json_t *entries, const json_t *node)
{
    struct buffer name = { 0 };
    node = join_only_children(&name, node);
    if (json_array_size(json_object_get(node, "children")) == 0) {
        add_file(w, entries, buffer_slice(&name), node_sizes(w, node));
    } else {
        struct folder folder = { node,
                                 json_pack("[{so}]", "name", file_name(w, buffer_slice(&name))) };
        w->failed |= json_array_append_new(entries, folder.entries) != 0;
        buffer_add(&w->folders, &folder, sizeof folder);
    }
    w->failed |= name.failed || w->folders.failed;
    buffer_free(&name);
}

static void fill_folder(struct writer *w, struct folder folder)
{
    const json_t *children = json_object_get(folder.node, "children");
    struct sizes left = node_sizes(w, folder.node);
    map_clear(&w->taken);
    for (size_t i = 0; i < json_array_size(children) && !w->failed; i++) {
        add_entry(w, folder.entries, json_array_get(children, i));
        struct sizes child = node_sizes(w, json_array_get(children, i));
        left.disk -= child.disk;
        left.apparent -= child.apparent < left.apparent ? child.apparent : left.apparent;
    }
    if (left.disk > 0)
        add_file(w, folder.entries, slice_of(REPORT_REST_NAME), left);
}

void ncdu_add(struct buffer *out, const json_t *report)
{
    bool is_complete = json_is_true(json_object_get(report, "complete"));
    json_t *root = json_pack("[{sssb}]", "name", is_complete ? "/keys" : "/keys (INCOMPLETE)",
                             "read_error", !is_complete);
    struct writer w = { .taken = map_new(sizeof(size_t)),
                        .has_live = report_leads_with_live(report),
                        .failed = !root };
    fill_folder(&w, (struct folder){ json_object_get(report, "prefix_tree"), root });
    struct sizes keyspace =
        sizes_of(&w, json_object_get(report, "total"), "keyspace_bytes", "live_keyspace_bytes");
    if (keyspace.disk > 0)
        add_file(&w, root, slice_of("(keyspace)"), keyspace);
    struct folder folder;
    for (size_t at = 0; at < w.folders.len && !w.failed; at += sizeof folder) {
        memcpy(&folder, w.folders.data + at, sizeof folder);
        fill_folder(&w, folder);
    }
    json_int_t saved_at = doc_integer(json_object_get(report, "source"), "saved_at_ms") / 1000;
    json_t *document = json_pack("[ii{sssssI}o]", 1, 0, "progname", "rdblens", "progver",
                                 rdblens_version(), "timestamp", saved_at, root);
    out->failed |= w.failed;
    json_add_document(out, document);
    json_decref(document);
    buffer_free(&w.folders);
    map_free(&w.taken);
}
