#include "cli/reports.h"

#include <inttypes.h>

#include "base/units.h"
#include "base/words.h"
#include "cli/messages.h"
#include "report/live/live.h"
#include "saved/saved.h"
#include "json/document.h"
#include "json/json.h"
#include "json/load.h"

bool reports_is_saved(const struct operand *operand)
{
    return load_looks_like_json(input_peek(operand->input));
}

enum exit_status reports_load(const struct operand *operand, json_t **report)
{
    rdblens_error error = { 0 };
    *report = saved_load(operand->input, &error);
    return *report ? EXIT_DONE : complain_of(operand->name, &error);
}

enum exit_status reports_refuse_flags(const struct operand *operand)
{
    return complain_of_usage(
        "%s is a saved report, so flags that select, group, rank, redact or price keys cannot "
        "apply. Give them when you make the report from its dump",
        operand->name);
}

enum exit_status reports_read(struct operand *operand, const struct invocation *invocation,
                              json_t **report)
{
    *report = NULL;
    if (!reports_is_saved(operand))
        return operand_report(operand, report);
    if (invocation->has_scan_flags)
        return reports_refuse_flags(operand);
    enum exit_status status = reports_load(operand, report);
    if (!*report || !invocation->has_top)
        return status;
    int64_t made_with = doc_integer(json_object_get(*report, "options"), "top");
    if ((uint64_t)made_with < invocation->scan.top)
        complain("%s: warning: it was saved with --top %" PRId64
                 ", so no list has more rows than that",
                 operand->name, made_with);
    saved_cut_lists(*report, invocation->scan.top);
    return status;
}

void reports_warn(const json_t *document)
{
    const json_t *warnings = json_object_get(document, "warnings");
    for (size_t i = 0; i < json_array_size(warnings); i++) {
        const json_t *warning = json_array_get(warnings, i);
        bool is_from_a_dump =
            json_object_get(warning, "side") || json_object_get(warning, "example");
        if (!is_from_a_dump || strcmp(doc_string(warning, "id"), "incomplete") == 0)
            complain("warning: %s", doc_string(warning, "text"));
    }
}

bool reports_format_hides_warnings(const struct invocation *invocation)
{
    static const char *const formats[] = { "folded", "prometheus", "ncdu" };
    return words_find(WORDS_OF(formats), invocation->format) >= 0;
}

void reports_warn_of_flags(const struct invocation *invocation)
{
    if (invocation_wants(invocation, "folded") || invocation_wants(invocation, "ncdu"))
        invocation_warn_ignored(invocation, OBEYS_TOP | OBEYS_TOP_BY | OBEYS_GROUPS,
                                "in this format, which has only the tree of prefixes");
}

void reports_warn_of_all(const struct invocation *invocation, const char *file,
                         const json_t *report)
{
    const char *colon = file ? ": " : "";
    file = file ? file : "";
    if (!json_is_true(json_object_get(report, "complete")))
        complain("%s%swarning: the report is INCOMPLETE, so do not rely on its figures", file,
                 colon);
    const json_t *warnings = json_object_get(report, "warnings");
    for (size_t i = 0; i < json_array_size(warnings); i++)
        complain("%s%swarning: %s", file, colon, doc_string(json_array_get(warnings, i), "text"));
    const json_t *total = json_object_get(report, "total");
    if (report_leads_with_live(report) && !invocation_wants(invocation, "prometheus"))
        complain(
            "%s%snote: these sizes are after a restart, %s in all. The running server needs %s. %s",
            file, colon, units_size(doc_unsigned(total, "bytes")).text,
            units_size(doc_unsigned(total, "live_bytes")).text,
            invocation_wants(invocation, "ncdu") ? "Press a in ncdu to see that."
                                                 : "-f text or -f html shows where.");
}

enum exit_status reports_put(struct destination *destination, const struct invocation *invocation,
                             json_t *document,
                             void (*add_page)(struct buffer *, const json_t *, bool, size_t))
{
    if (!document)
        return complain_of_memory();
    struct buffer text = { 0 };
    if (invocation_wants(invocation, "json"))
        json_add_document(&text, document);
    else
        add_page(&text, document, invocation_wants(invocation, "markdown"),
                 invocation->has_top ? invocation->scan.top : 0);
    json_decref(document);
    return destination_put(destination, &text);
}
