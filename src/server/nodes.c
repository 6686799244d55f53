/* A line for each node (cluster.c, clusterGenNodeDescription):
 *
 *   id     ip:port@bus[,host,...]  flags          primary ping pong epoch link      slots
 *   07c3.. 10.0.0.1:7000@17000     myself,master  -       0    0    1     connected 0-5460 7000
 *
 * A slot in migration comes last, as [93->-ID] or [93-<-ID], and still belongs to its old owner.
 * A nodes.conf ends with a line of `vars`. */
#include "server/nodes.h"

#include <ctype.h>
#include <stdlib.h>

#include "base/number.h"
#include "input/typed.h"

#define WANTED "--nodes takes the output of CLUSTER NODES, or a nodes.conf"
#define refuse(error, ...) error_set(error, RDBLENS_ERR_ARGUMENT, RDBLENS_NO_OFFSET, __VA_ARGS__)

enum node_field { FIELD_ID, FIELD_ADDRESS, FIELD_FLAGS, FIELD_LINK = 7, FIELD_COUNT };

enum { NO_OWNER = UINT16_MAX, LAST_PORT = 65535 };

struct node_line {
    size_t number;
    struct slice fields[FIELD_COUNT], slots;
};

/* Gives the text before the first `sign`, and leaves what follows that in *text. */
static struct slice cut_at(struct slice *text, char sign)
{
    const uint8_t *at = text->len ? memchr(text->data, sign, text->len) : NULL;
    struct slice before = { text->data, at ? (size_t)(at - text->data) : text->len };
    size_t used = before.len + (at != NULL);
    *text = (struct slice){ text->data + used, text->len - used };
    return before;
}

static bool read_number(struct slice text, unsigned most, unsigned *number)
{
    int64_t value = 0;
    bool ok = number_parse(text, &value) && value >= 0 && value <= most;
    *number = (unsigned)value;
    return ok;
}

static bool is_node_id(struct slice word)
{
    size_t len = 0;
    while (len < word.len && isxdigit(word.data[len]))
        len++;
    return len == word.len && len == NODE_ID_LEN;
}

static bool has_flag(struct slice flags, const char *flag)
{
    while (flags.len > 0)
        if (slice_equal(cut_at(&flags, ','), slice_of(flag)))
            return true;
    return false;
}

/* An IPv6 address has colons of its own, and no brackets. A node that takes only TLS has port 0 in
 * its nodes.conf, and the real one among the fields that follow. */
static bool read_address(struct primary *node, struct slice text)
{
    struct slice ports = cut_at(&text, ',');
    struct slice host = cut_at(&ports, '@');
    size_t port_at = host.len;
    while (port_at > 0 && host.data[port_at - 1] != ':')
        port_at--;
    if (port_at == 0 || port_at > NODE_HOST_LIMIT ||
        !read_number((struct slice){ host.data + port_at, host.len - port_at }, LAST_PORT,
                     &node->port))
        return false;
    while (node->port == 0 && text.len > 0) {
        struct slice field = cut_at(&text, ',');
        if (typed_take(&field, "tls-port=") && !read_number(field, LAST_PORT, &node->port))
            return false;
    }
    /* ::1 becomes 0::1, since our text escapes a word that a CI runner could take for a command. */
    char *out = node->host;
    if (slice_starts_with(host, slice_of("::")))
        *out++ = '0';
    for (size_t i = 0; i + 1 < port_at; i++) {
        uint8_t c = host.data[i];
        if (!isalnum(c) && c != ':' && (i == 0 || (c != '.' && c != '-' && c != '_')))
            return false;
        *out++ = (char)c;
    }
    return true;
}

static bool read_slots(struct cluster_nodes *nodes, struct node_line *line, rdblens_error *error)
{
    for (struct slice word; typed_next_word(&line->slots, &word);) {
        unsigned first = 0;
        unsigned last = 0;
        bool is_migrating = typed_take(&word, "[");
        bool is_range = !is_migrating && memchr(word.data, '-', word.len);
        struct slice start = cut_at(&word, '-');
        if (!read_number(start, CLUSTER_SLOTS - 1, &first) ||
            !read_number(is_range ? word : start, CLUSTER_SLOTS - 1, &last) || last < first)
            return refuse(error, "line %zu: a slot is from 0 to 16383, and a range is like 0-5460",
                          line->number);
        nodes->is_migrating |= is_migrating;
        nodes->migrating_slot = is_migrating ? first : nodes->migrating_slot;
        for (unsigned slot = first; !is_migrating && slot <= last; slot++) {
            if (nodes->owners[slot] != NO_OWNER)
                return refuse(error,
                              "line %zu: slot %u has an owner already. Give the answer of one node",
                              line->number, slot);
            nodes->owners[slot] = (uint16_t)nodes_count(nodes);
        }
    }
    return true;
}

static bool add_node(struct cluster_nodes *nodes, struct node_line *line, rdblens_error *error)
{
    struct slice flags = line->fields[FIELD_FLAGS];
    struct primary node = { .is_failed = has_flag(flags, "fail") || has_flag(flags, "fail?") ||
                                         has_flag(flags, "noaddr") ||
                                         has_flag(flags, "handshake") };
    if (!has_flag(flags, "master") || (node.is_failed && !typed_skip_spaces(&line->slots)))
        return true;
    memcpy(node.id, line->fields[FIELD_ID].data, NODE_ID_LEN);
    if (!read_address(&node, line->fields[FIELD_ADDRESS]))
        return refuse(error, "line %zu: the second field should be like 10.0.0.1:7000@17000",
                      line->number);
    if (nodes_count(nodes) == PRIMARY_LIMIT)
        return refuse(error, "there are more than %d primaries", PRIMARY_LIMIT);
    for (size_t i = 0; i < nodes_count(nodes); i++)
        if (strcmp(nodes_at(nodes, i)->id, node.id) == 0)
            return refuse(error, "line %zu: this node is listed twice. Give the answer of one node",
                          line->number);
    if (!read_slots(nodes, line, error))
        return false;
    buffer_add(&nodes->primaries, &node, sizeof node);
    return !nodes->primaries.failed || error_no_memory(error);
}

static bool read_line(struct cluster_nodes *nodes, struct slice text, size_t number,
                      rdblens_error *error)
{
    struct node_line line = { .number = number, .slots = text };
    size_t count = 0;
    while (count < FIELD_COUNT && typed_next_word(&line.slots, &line.fields[count]))
        count++;
    if (count == 0 || text.data[0] == '#' || slice_equal(line.fields[FIELD_ID], slice_of("vars")))
        return true;
    if (typed_is_error_reply(text))
        return refuse(error, "line %zu is an error, and not a list of nodes: %.*s", number,
                      (int)min_u64(text.len, 100), (const char *)text.data);
    if (!is_node_id(line.fields[FIELD_ID]))
        return refuse(error,
                      "line %zu does not start with a node's ID; " WANTED ", with one line "
                      "for each node",
                      number);
    typed_take(&line.fields[FIELD_LINK], "dis");
    if (!slice_equal(line.fields[FIELD_LINK], slice_of("connected")))
        return refuse(error,
                      "line %zu is cut short or wrapped: its eighth field should be "
                      "connected or disconnected",
                      number);
    return add_node(nodes, &line, error);
}

static int compare_ids(const void *a, const void *b)
{
    return strcmp(((const struct primary *)a)->id, ((const struct primary *)b)->id);
}

/* Each node lists the others in an order of its own, and the plan should not depend on that. */
static void sort_by_id(struct cluster_nodes *nodes)
{
    uint16_t ranks[PRIMARY_LIMIT] = { 0 };
    size_t count = nodes_count(nodes);
    for (size_t i = 0; i < count; i++)
        for (size_t other = 0; other < count; other++)
            if (compare_ids(nodes_at(nodes, other), nodes_at(nodes, i)) < 0)
                ranks[i]++;
    for (size_t slot = 0; slot < CLUSTER_SLOTS; slot++)
        nodes->owners[slot] = ranks[nodes->owners[slot]];
    qsort(nodes->primaries.data, count, sizeof(struct primary), compare_ids);
}

bool nodes_parse(struct cluster_nodes *nodes, struct buffer *text, rdblens_error *error)
{
    memset(nodes->owners, 0xff, sizeof nodes->owners);
    typed_unwrap_reply(text);
    struct typed_lines lines = { buffer_slice(text), 0 };
    for (struct slice line; typed_next_line(&lines, &line);)
        if (!read_line(nodes, line, lines.number, error))
            return false;
    if (nodes_count(nodes) == 0)
        return refuse(error, "it lists no primary; " WANTED);
    for (unsigned slot = 0; slot < CLUSTER_SLOTS; slot++)
        if (nodes->owners[slot] == NO_OWNER)
            return refuse(error,
                          "no primary has slot %u. Either a part of this text is missing, or the "
                          "cluster is not whole, which redis-cli --cluster check would show",
                          slot);
    sort_by_id(nodes);
    return true;
}

bool nodes_load(struct cluster_nodes *nodes, const char *path, rdblens_error *error)
{
    struct buffer text = { 0 };
    bool ok = typed_load(path, NODES_BYTES_LIMIT, WANTED, &text, error) &&
              nodes_parse(nodes, &text, error);
    buffer_free(&text);
    return ok;
}

void nodes_free(struct cluster_nodes *nodes)
{
    buffer_free(&nodes->primaries);
}
