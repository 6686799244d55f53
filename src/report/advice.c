/* What would make the data smaller or safer. */
#include "report/adviser.h"
#include "report/report.h"

json_t *report_advice(const struct scan_view *view, const struct summary *summary, uint64_t bytes)
{
    struct adviser a = { view, summary, &view->pricing.models[0], bytes, json_array() };
    advise_on_server(&a);
    advise_on_keys(&a);
    return a.list;
}
