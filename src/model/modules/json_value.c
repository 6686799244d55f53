/* The JSON document of RedisJSON and of valkey-json, which use one name for their types.
 * redisjson.rs, rdb_load; dom.cc, dom_load.
 *
 *   version 0   a tree of fields: each node's type, and then what `enum node` says
 *   version 2   the text; a flag, and if it is set two strings for RediSearch
 *   version 3   the text
 *   version 4   CBOR
 */
#include "base/number.h"
#include "model/modules/json_cbor.h"
#include "model/modules/json_text.h"

enum { VERSION_TREE = 0, VERSION_TEXT_AND_INDEX = 2, VERSION_CBOR = 4 };

enum node {
    NODE_NULL = 1,
    NODE_STRING = 2,
    NODE_DOUBLE = 4,
    NODE_INTEGER = 8,
    NODE_BOOLEAN = 16, /* a string */
    NODE_OBJECT = 32,  /* a count, and that many members */
    NODE_ARRAY = 64,   /* a count, and that many nodes */
    NODE_MEMBER = 128, /* a name, and a node */
};

struct json_value {
    struct json_cost cost;
    struct json_text text;
    struct json_cbor cbor;
    uint64_t node; /* the type of the one being read */
};

static void take_node_type(struct module_meter *m);

static void take_node(struct module_meter *m)
{
    struct json_value *v = m->state;
    uint64_t integer = m->fields[0].integer;
    if (v->node == NODE_STRING || v->node == NODE_MEMBER) {
        json_cost_string(&v->cost, slice_of(""));
    } else if (v->node == NODE_OBJECT || v->node == NODE_ARRAY) {
        json_cost_open(&v->cost, v->node == NODE_OBJECT, integer);
    } else if (v->node == NODE_INTEGER) {
        bool is_negative = integer > INT64_MAX;
        json_cost_number(&v->cost,
                         &(struct json_number){ .is_integer = true,
                                                .is_negative = is_negative,
                                                .magnitude = is_negative ? -integer : integer });
    } else if (v->node == NODE_DOUBLE) {
        char text[DOUBLE_TEXT_SIZE];
        double real = m->fields[0].real;
        json_cost_number(
            &v->cost, &(struct json_number){ .real = real,
                                             .text_len = number_format_double(text, real, true) });
    } else {
        json_cost_constant(&v->cost);
    }
    json_cost_close_full(&v->cost);
    if (!json_cost_is_whole(&v->cost))
        module_expect(m, "i", take_node_type);
}

static void take_node_type(struct module_meter *m)
{
    struct json_value *v = m->state;
    v->node = m->fields[0].integer;
    if (!module_require(m, (v->node == NODE_MEMBER) == json_cost_wants_name(&v->cost)))
        return;
    if (v->node == NODE_NULL)
        take_node(m);
    else if (v->node == NODE_STRING || v->node == NODE_MEMBER)
        module_expect(m, "b", take_node);
    else if (v->node == NODE_BOOLEAN)
        module_expect(m, "s", take_node);
    else if (v->node == NODE_DOUBLE)
        module_expect(m, "d", take_node);
    else if (module_require(m, v->node == NODE_INTEGER || v->node == NODE_OBJECT ||
                                   v->node == NODE_ARRAY))
        module_expect(m, "i", take_node);
}

static void stream(struct module_meter *m, struct slice bytes)
{
    struct json_value *v = m->state;
    if (m->version == VERSION_TREE)
        json_cost_string_part(&v->cost, bytes);
    else if (m->version == VERSION_CBOR)
        json_cbor_feed(&v->cbor, &v->cost, bytes);
    else
        json_text_feed(&v->text, &v->cost, bytes);
}

static void take_document(struct module_meter *m)
{
    struct json_value *v = m->state;
    if (m->version == VERSION_CBOR)
        json_cbor_finish(&v->cbor, &v->cost);
    else
        json_text_finish(&v->text, &v->cost);
    if (m->version == VERSION_TEXT_AND_INDEX && m->fields[1].integer > 0)
        module_expect(m, "ss", NULL);
}

static void start(struct module_meter *m)
{
    struct json_value *v = m->state;
    m->is_binary_json = m->version == VERSION_CBOR;
    json_cost_start(&v->cost, m);
    json_text_start(&v->text);
    v->cbor = (struct json_cbor){ 0 };
    if (m->version == VERSION_TREE)
        module_expect(m, "i", take_node_type);
    else
        module_expect(m, m->version == VERSION_TEXT_AND_INDEX ? "bi" : "b", take_document);
}

static void free_state(void *state)
{
    json_cost_free(&((struct json_value *)state)->cost);
}

const struct module_type json_value_type = {
    .name = "ReJSON-RL",
    .title = "JSON",
    .versions =
        MODULE_VERSION(VERSION_TREE) | MODULE_VERSIONS(VERSION_TEXT_AND_INDEX, VERSION_CBOR),
    .start = start,
    .state_size = sizeof(struct json_value),
    .free_state = free_state,
    .stream = stream,
};
