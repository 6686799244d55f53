#include "report/warnings.h"

json_t *report_warnings(const struct scan_view *view)
{
    json_t *warnings = json_array();
    warn_of_dump(&warnings, view);
    warn_of_model(&warnings, view);
    warn_of_keys(&warnings, view);
    return warnings;
}
