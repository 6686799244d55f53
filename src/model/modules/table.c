/* The types of module value that can be priced. A new one is a file and a row. */
#include "model/modules/module_type.h"

const struct module_type *const module_types[MODULE_TYPE_COUNT] = {
    &json_value_type, &vector_set_type, &time_series_type, &bloom_type,    &valkey_bloom_type,
    &cuckoo_type,     &count_min_type,  &top_k_type,       &t_digest_type,
};

size_t module_type_index(const char *name)
{
    size_t index = 0;
    while (index < MODULE_TYPE_COUNT && strcmp(module_types[index]->name, name) != 0)
        index++;
    return index;
}

const char *module_title(const char *name)
{
    size_t index = module_type_index(name);
    return index < MODULE_TYPE_COUNT ? module_types[index]->title : NULL;
}
