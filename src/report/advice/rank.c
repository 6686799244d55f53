#include "report/advice/rank.h"

#include <stdlib.h>

/* What a restart frees comes back, so it follows any lasting cure that frees half as much. */
enum { RESTART_DISCOUNT = 2 };

struct ranked_advice {
    uint64_t weight;
    size_t index;
};

uint64_t advice_at_stake(const json_t *advice)
{
    static const char *const names[] = { "at_stake_bytes", "saves_live_bytes", "saves_bytes" };
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (json_object_get(advice, names[i]))
            return doc_integer(advice, names[i]) > 0 ? doc_unsigned(advice, names[i]) : 0;
    return 0;
}

static bool is_restart(const json_t *advice)
{
    return strcmp(doc_string(advice, "id"), "restart") == 0;
}

uint64_t advice_restart_packs(const json_t *report)
{
    const json_t *list = json_object_get(report, "advice");
    uint64_t bytes = 0;
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *advice = json_array_get(list, i);
        if (is_restart(advice) && doc_integer(advice, "saves_bytes") > 0)
            bytes += doc_unsigned(advice, "saves_bytes");
    }
    return min_u64(bytes, doc_unsigned(json_object_get(report, "total"), "bytes"));
}

static int compare_advice(const void *a, const void *b)
{
    const struct ranked_advice *x = a;
    const struct ranked_advice *y = b;
    if (x->weight != y->weight)
        return x->weight < y->weight ? 1 : -1;
    return (x->index > y->index) - (x->index < y->index);
}

json_t *advice_ranked(const json_t *list)
{
    size_t count = json_array_size(list);
    struct ranked_advice *order = calloc(count + 1, sizeof *order);
    if (!order)
        return NULL;
    for (size_t i = 0; i < count; i++) {
        const json_t *advice = json_array_get(list, i);
        order[i] = (struct ranked_advice){
            advice_at_stake(advice) / (is_restart(advice) ? RESTART_DISCOUNT : 1), i
        };
    }
    qsort(order, count, sizeof *order, compare_advice);
    json_t *ranked = json_array();
    for (size_t i = 0; i < count; i++)
        doc_append(&ranked, json_incref(json_array_get(list, order[i].index)));
    free(order);
    return ranked;
}
