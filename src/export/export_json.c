/* A JSON line for each key. The objects and arrays that are open form a stack, and each piece
 * closes what lies above its own depth. */
#include "base/text.h"
#include "export/export.h"
#include "json/json.h"
#include "json/row.h"

/* How many are open inside the key's object: the even ones are objects, the odd ones arrays. */
enum depth { IN_KEY, IN_LIST, IN_MEMBER, IN_INNER_LIST, IN_INNER_MEMBER, IN_INNERMOST_LIST };

enum group_list { GROUP_PENDING, GROUP_CONSUMERS, GROUP_RELEASED };

struct json_line {
    struct elements elements;
    unsigned depth;
    bool has_members; /* the innermost of them has */
    bool in_group, in_member_expiries;
    enum group_list group_list;
};

static struct json_line *line_of(struct elements *c)
{
    return (struct json_line *)c;
}

static struct buffer *out_of(struct json_line *line)
{
    return &line->elements.part->out;
}

static void close_to(struct json_line *line, enum depth depth)
{
    for (; line->depth > depth; line->depth--) {
        buffer_add_byte(out_of(line), line->depth % 2 ? ']' : '}');
        line->has_members = true;
    }
}

/* A row that adds fields to the innermost object, and opens it if it has none. */
static ALWAYS_INLINE struct row fields(struct json_line *line)
{
    struct row row = { out_of(line), ROW_JSON, line->has_members };
    line->has_members = true;
    return row;
}

static void open_list(struct json_line *line, const char *name)
{
    struct row row = fields(line);
    row_field(&row, name);
    buffer_add_byte(row.out, '[');
    line->depth++;
    line->has_members = false;
}

static void next_in_list(struct json_line *line, enum depth list)
{
    close_to(line, list);
    if (line->has_members)
        buffer_add_byte(out_of(line), ',');
    line->has_members = true;
}

static void open_object(struct json_line *line, enum depth list)
{
    next_in_list(line, list);
    line->depth++;
    line->has_members = false;
}

/* The length of the first slice, which does not end inside a character. */
static size_t slice_len(struct slice bytes)
{
    if (bytes.len <= ELEMENTS_SLICE_BYTES)
        return bytes.len;
    for (size_t len = ELEMENTS_SLICE_BYTES; len > ELEMENTS_SLICE_BYTES - 4; len--)
        if ((bytes.data[len] & 0xc0) != 0x80)
            return len;
    return ELEMENTS_SLICE_BYTES;
}

static void add_unquoted(struct buffer *out, struct slice bytes)
{
    size_t start = out->len;
    json_add_string(out, bytes);
    if (out->failed)
        return;
    out->len -= 2;
    memmove(out->data + start, out->data + start + 1, out->len - start);
}

static void add_in_slices(struct json_line *line, const char *name, struct slice bytes,
                          void (*add)(struct buffer *, struct slice))
{
    struct row row = fields(line);
    row_field(&row, name);
    buffer_add_byte(row.out, '"');
    while (bytes.len > 0 && elements_spill(&line->elements)) {
        size_t len = slice_len(bytes);
        add(row.out, (struct slice){ bytes.data, len });
        bytes = (struct slice){ bytes.data + len, bytes.len - len };
    }
    buffer_add_byte(row.out, '"');
}

static void add_bytes(struct json_line *line, const char *name, const char *hex_name,
                      struct slice bytes)
{
    if (bytes.len <= ELEMENTS_SLICE_BYTES) {
        struct row row = fields(line);
        row_bytes(&row, name, hex_name, bytes);
        return;
    }
    add_in_slices(line, name, bytes, add_unquoted);
    if (!text_is_utf8(bytes))
        add_in_slices(line, hex_name, bytes, text_add_hex);
}

#define ADD_BYTES(line, name, bytes) add_bytes(line, name, name "_hex", bytes)

static void add_id(struct json_line *line, const char *name, struct stream_id id)
{
    uint8_t room[STREAM_ID_TEXT_SIZE];
    struct row row = fields(line);
    row_field(&row, name);
    json_add_string(row.out, stream_id_text(id, room));
}

static void add_integer_if(struct json_line *line, const char *name, bool has, int64_t value)
{
    struct row row = fields(line);
    if (has)
        row_integer(&row, name, value);
    else
        row_null(&row, name);
}

static void begin(struct elements *c)
{
    struct json_line *line = line_of(c);
    const struct key *key = c->key;
    line->depth = IN_KEY;
    line->has_members = line->in_group = line->in_member_expiries = false;
    struct row row = fields(line);
    row_count(&row, "db", key->record->db);
    ADD_BYTES(line, "key", key->label);
    row_word(&row, "type", key_type_names[key->type]);
    add_integer_if(line, "expires_at_ms", key->record->expires, key->record->expires_at_ms);
    if (key->type == TYPE_MODULE) {
        char name[MODULE_NAME_SIZE];
        elements_lose(c, LOSS_MODULE_VALUE, true);
        module_name(key->module_id, name);
        ADD_BYTES(line, "module", slice_of(name));
    } else if (key->type == TYPE_PATH_HASH) {
        open_list(line, "paths");
    } else if (key->type != TYPE_STRING) {
        open_list(line, key->type == TYPE_STREAM ? "entries" : "elements");
    }
}

static void string(struct elements *c, struct slice value)
{
    ADD_BYTES(line_of(c), "value", value);
}

static void path(struct elements *c, struct slice name)
{
    open_object(line_of(c), IN_LIST);
    ADD_BYTES(line_of(c), "path", name);
    open_list(line_of(c), "fields");
}

static void element(struct elements *c, struct slice name, struct slice value)
{
    struct json_line *line = line_of(c);
    enum key_type type = c->key->type;
    open_object(line, type == TYPE_STREAM || type == TYPE_PATH_HASH ? IN_INNER_LIST : IN_LIST);
    if (type == TYPE_SET || type == TYPE_ZSET)
        ADD_BYTES(line, "member", name);
    else if (type == TYPE_ARRAY)
        ADD_BYTES(line, "index", name);
    else if (type != TYPE_LIST)
        ADD_BYTES(line, "field", name);

    if (type == TYPE_ZSET)
        ADD_BYTES(line, "score", value);
    else if (type != TYPE_SET)
        ADD_BYTES(line, "value", value);
}

static void field_expiry(struct elements *c, struct slice field, uint64_t at_ms)
{
    (void)field;
    struct row row = fields(line_of(c));
    row_count(&row, "expires_at_ms", at_ms);
}

static void member_expiry(struct elements *c, struct slice member, uint64_t at_ms)
{
    struct json_line *line = line_of(c);
    if (!line->in_member_expiries) {
        close_to(line, IN_KEY);
        open_list(line, "member_expiries");
        line->in_member_expiries = true;
    }
    open_object(line, IN_LIST);
    ADD_BYTES(line, "member", member);
    field_expiry(c, member, at_ms);
}

static void insert_index(struct elements *c, uint64_t last_inserted)
{
    uint8_t room[NUMBER_MAX_LEN];
    size_t len = (size_t)(number_put_unsigned(room, last_inserted) - room);
    close_to(line_of(c), IN_KEY);
    ADD_BYTES(line_of(c), "insert_index", ((struct slice){ room, len }));
}

static void entry(struct elements *c, struct stream_id id, uint64_t pairs)
{
    (void)pairs;
    open_object(line_of(c), IN_LIST);
    add_id(line_of(c), "id", id);
    open_list(line_of(c), "fields");
}

static void stream_metadata(struct elements *c, const struct stream_metadata *metadata)
{
    struct json_line *line = line_of(c);
    close_to(line, IN_KEY);
    add_id(line, "last_id", metadata->last_id);
    struct row row = fields(line);
    if (metadata->has_counters) {
        add_id(line, "max_deleted_id", metadata->max_deleted_id);
        row_count(&row, "entries_added", metadata->entries_added);
    } else {
        row_null(&row, "max_deleted_id");
        row_null(&row, "entries_added");
    }
    open_list(line, "groups");
}

/* Every group has each of its lists, even if empty. */
static void reach_list(struct json_line *line, enum group_list list)
{
    while (line->in_group && line->group_list < list) {
        close_to(line, IN_MEMBER);
        open_list(line, ++line->group_list == GROUP_CONSUMERS ? "consumers" : "released");
    }
}

static void group(struct elements *c, const struct stream_group *g)
{
    struct json_line *line = line_of(c);
    reach_list(line, GROUP_RELEASED);
    open_object(line, IN_LIST);
    ADD_BYTES(line, "name", g->name);
    add_id(line, "last_delivered_id", g->last_id);
    add_integer_if(line, "entries_read", g->entries_read >= 0, g->entries_read);
    open_list(line, "pending");
    line->in_group = true;
    line->group_list = GROUP_PENDING;
}

static void pending(struct elements *c, const struct pending *p)
{
    open_object(line_of(c), IN_INNER_LIST);
    add_id(line_of(c), "id", p->id);
    struct row row = fields(line_of(c));
    row_integer(&row, "delivered_at_ms", p->delivered_at_ms);
    row_count(&row, "delivery_count", p->delivery_count);
}

static void consumer(struct elements *c, const struct consumer *who)
{
    struct json_line *line = line_of(c);
    reach_list(line, GROUP_CONSUMERS);
    open_object(line, IN_INNER_LIST);
    ADD_BYTES(line, "name", who->name);
    add_integer_if(line, "seen_at_ms", true, who->seen_at_ms);
    add_integer_if(line, "active_at_ms", who->active_at_ms >= 0, who->active_at_ms);
    open_list(line, "pending");
}

static void list_id(struct json_line *line, enum depth list, struct stream_id id)
{
    uint8_t room[STREAM_ID_TEXT_SIZE];
    next_in_list(line, list);
    json_add_string(out_of(line), stream_id_text(id, room));
}

static void owned(struct elements *c, struct stream_id id)
{
    list_id(line_of(c), IN_INNERMOST_LIST, id);
}

static void released(struct elements *c, struct stream_id id)
{
    reach_list(line_of(c), GROUP_RELEASED);
    list_id(line_of(c), IN_INNER_LIST, id);
}

static void end(struct elements *c)
{
    reach_list(line_of(c), GROUP_RELEASED);
    close_to(line_of(c), IN_KEY);
    buffer_add_text(&c->part->out, "}\n");
}

const struct elements_writer export_as_json = {
    .state_size = sizeof(struct json_line),
    .begin = begin,
    .string = string,
    .path = path,
    .element = element,
    .field_expiry = field_expiry,
    .member_expiry = member_expiry,
    .insert_index = insert_index,
    .entry = entry,
    .stream_metadata = stream_metadata,
    .group = group,
    .pending = pending,
    .consumer = consumer,
    .owned = owned,
    .released = released,
    .end = end,
};
