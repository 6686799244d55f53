/* Counts a module's value at its size in the dump. */
#include <stdlib.h>

#include "model/modules/modules.h"

struct module_meter {
    struct module_value value;
};

bool module_meter_feed(struct module_meter **meter, const struct model *models, size_t model_count,
                       const struct item *items, size_t count, const struct item_source *source)
{
    (void)models;
    (void)model_count;
    if (!*meter && !(*meter = calloc(1, sizeof **meter)))
        return error_no_memory(source->error);
    if (count > 0 && items->role == ROLE_MODULE_ID)
        (*meter)->value.id = items->number;
    return true;
}

const struct module_value *module_meter_finish(struct module_meter *meter,
                                               const struct record *record)
{
    for (size_t i = 0; i < MODULE_MODELS; i++)
        meter->value.costs[i] =
            (struct cost){ record->value_bytes, record->value_bytes, ENCODING_RAW };
    return &meter->value;
}

void module_meter_free(struct module_meter *meter)
{
    free(meter);
}
