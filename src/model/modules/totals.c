/* A value that counts at its size in the dump shares nothing with others. */
#include <stdlib.h>

#include "model/modules/modules.h"

bool module_totals_add(struct module_totals **totals, const struct module_meter *meter)
{
    (void)totals;
    (void)meter;
    return true;
}

bool module_totals_merge(struct module_totals **totals, struct module_totals *from)
{
    (void)totals;
    (void)from;
    return true;
}

bool module_totals_bytes(const struct module_totals *totals, const struct model *m, uint64_t *bytes)
{
    (void)totals;
    (void)m;
    (void)bytes;
    return true;
}

void module_totals_free(struct module_totals *totals)
{
    free(totals);
}
