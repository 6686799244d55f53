#include "report/report.h"

#include "report/sections.h"

json_t *report_build(const struct scan_view *view, struct summary *summary)
{
    struct building b = { .view = view, .summary = summary };
    if (summary->gathered.failed)
        return NULL;
    b.warnings = report_warnings(view);
    b.report = json_pack("{sisssb}", "schema", REPORT_SCHEMA, "kind", "report", "complete",
                         (int)view->complete);
    for (size_t i = 0; b.report && i < SECTION_COUNT; i++) {
        b.section = sections[i].section;
        b.gathered = summary->gathered.states[i];
        if (b.section->build)
            b.section->build(&b);
    }
    json_decref(b.warnings);
    return b.report;
}
