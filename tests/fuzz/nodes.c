/* The text of --nodes. What it finds must be safe in a shell, and the plan for it must lose no
 * byte. */
#include "fuzz.h"
#include "slots/balance.h"

enum { PLANNED_ONE_IN = 16 };

static void require_plan(const struct cluster_nodes *nodes, struct slice text)
{
    static uint64_t weights[CLUSTER_SLOTS];
    uint64_t left = 0;
    for (size_t slot = 0; slot < CLUSTER_SLOTS; slot++) {
        weights[slot] = slot % 61 ? 0 : (uint64_t)1 << text.data[slot % text.len] % 32;
        left += weights[slot];
    }
    struct balance *plan = balance_plan(nodes, weights, text.len % 2);
    REQUIRE(plan);
    for (size_t i = 0; i < nodes_count(nodes); i++)
        left -= plan->loads[i];
    REQUIRE(left == 0);
    for (size_t i = 0; i < balance_move_count(plan); i++) {
        const struct slot_move *move = balance_move(plan, i);
        REQUIRE(move->range_count > 0 && (move->takes_lowest || text.len % 2 == 0));
        REQUIRE(!nodes_at(nodes, move->from)->is_failed && !nodes_at(nodes, move->to)->is_failed);
    }
    balance_free(plan);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct cluster_nodes nodes = { 0 };
    struct buffer text = { 0 };
    rdblens_error error = { 0 };
    buffer_add(&text, data, size);
    if (nodes_parse(&nodes, &text, &error)) {
        for (size_t i = 0; i < nodes_count(&nodes); i++) {
            const char *host = nodes_at(&nodes, i)->host;
            REQUIRE(host[0] != '-' && !strpbrk(host, " \t\n'\"$`\\;&|<>()[]{}*?!#~"));
        }
        if (size > 0 && fuzz_is_chosen((struct slice){ data, size }, PLANNED_ONE_IN))
            require_plan(&nodes, (struct slice){ data, size });
    } else {
        require_explained(&error);
    }
    nodes_free(&nodes);
    buffer_free(&text);
    return 0;
}
