/* The types of module value that can be priced. */
#include "model/modules/modules.h"

static const struct {
    const char *name, *title;
} types[] = {
    { "ReJSON-RL", "JSON" },
    { "vectorset", "vector set" },
    { "TSDB-TYPE", "time series" },
    { "MBbloom--", "Bloom filter" },
    { "bloomfltr", "Bloom filter" },
    { "MBbloomCF", "cuckoo filter" },
    { "CMSk-TYPE", "count-min sketch" },
    { "TopK-TYPE", "top-k" },
    { "TDIS-TYPE", "t-digest" },
};

const char *module_title(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(types); i++)
        if (strcmp(types[i].name, name) == 0)
            return types[i].title;
    return NULL;
}
