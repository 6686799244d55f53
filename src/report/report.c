#include "report/report.h"

#include "report/sections.h"

json_t *report_build(const struct scan_view *view, struct summary *summary)
{
    struct building b = { .view = view, .summary = summary };
    bool is_estimate = false;
    if (summary->gathered.failed ||
        !keyspace_bytes(&view->keyspace, &view->pricing.models[0], &b.keyspace_bytes, &is_estimate))
        return NULL;
    if (!keyspace_live_bytes(&view->keyspace, &view->pricing.models[0], &b.live_keyspace_bytes))
        return NULL;
    b.warnings = report_warnings(view);
    if (is_estimate)
        report_add_warning(&b.warnings, "keyspace-estimated",
                           json_string("An index in keyspace_bytes was too large to hold, and was "
                                       "priced from a sample of it."));
    b.report = json_pack("{sisssb}", "schema", REPORT_SCHEMA, "kind", "report", "complete",
                         (int)view->complete);
    for (size_t i = 0; i < SECTION_COUNT; i++) {
        b.section = sections[i].section;
        b.gathered = summary->gathered.states[i];
        if (b.section->build)
            b.section->build(&b);
    }
    json_decref(b.warnings);
    return b.report;
}
