#include "rdb/libraries.h"

#include "rdb/lzf_stream.h"
#include "rdb/numbers.h"
#include "rdb/tokens.h"

/* So that the names take 4 MiB at most. Later ones are not compared. */
enum { FIRST_LINE_BYTES = 1024, MOST_LIBRARIES = 4096 };

/* A library's code starts with a line such as "#!lua name=mylib". */
static struct slice name_in(struct slice code)
{
    const struct slice mark = slice_of(" name=");
    for (size_t at = 0; at < code.len && code.data[at] != '\n'; at++) {
        if (!slice_starts_with((struct slice){ code.data + at, code.len - at }, mark))
            continue;
        struct slice name = { code.data + at + mark.len, 0 };
        while (at + mark.len + name.len < code.len && name.data[name.len] > ' ')
            name.len++;
        return name;
    }
    return (struct slice){ 0 };
}

static void keep_start(void *first_line, struct slice bytes)
{
    struct buffer *start = first_line;
    buffer_add(start, bytes.data, min_u64(bytes.len, FIRST_LINE_BYTES - start->len));
}

bool library_names_add(struct library_names *l, const struct batch *batch,
                       const struct opcode_piece *piece, bool *is_repeat)
{
    struct window w = { .bytes = { batch_slice(batch).data + (piece->offset - batch->offset),
                                   piece->len, 0 } };
    struct item code = { 0 };
    uint64_t stored_len = 0;
    *is_repeat = false;
    if (piece->opcode != RDB_OPCODE_FUNCTION2 || piece->offset != piece->opcode_offset + 1 ||
        l->names.count == MOST_LIBRARIES || take_string_head(&w, &code, &stored_len))
        return true;
    struct slice stored = { w.bytes.data + w.bytes.pos, w.bytes.len - w.bytes.pos };
    struct lzf_stream lzf = { 0 };
    l->first_line.len = 0;
    if (code.form != ITEM_LZF)
        keep_start(&l->first_line, stored);
    bool ok = code.form != ITEM_LZF || lzf_stream_feed(&lzf, stored, keep_start, &l->first_line);
    lzf_stream_free(&lzf);
    struct slice name = name_in(buffer_slice(&l->first_line));
    size_t known = l->names.count;
    size_t index = name.len ? map_index(&l->names, 0, name) : known;
    *is_repeat = index < known;
    return ok && index != MAP_NONE && !l->first_line.failed;
}

void library_names_free(struct library_names *l)
{
    map_free(&l->names);
    buffer_free(&l->first_line);
}
