/* Warnings about the file, and the server that wrote it. */
#include <inttypes.h>

#include "base/units.h"
#include "report/warnings/warnings.h"

static void warn_of_dialect(json_t **warnings, const struct scan_view *view)
{
    const struct rdb_metadata *metadata = &view->metadata;
    if (metadata->dialect == DIALECT_DRAGONFLY)
        report_add_warning(
            warnings, "dragonfly",
            doc_format("Dragonfly wrote this dump, and its use of memory is not "
                       "modelled. The figures are what %s would take for these keys.",
                       view->pricing.models[0].layout->name));
    if (metadata->templates > 0 && view->pricing.models[0].layout->has_templates)
        report_add_warning(
            warnings, "hash-templates",
            doc_format("The server's hash templates belong to no one key, and are not counted "
                       "(templates: %s, with %s bytes of field names).",
                       units_count(metadata->templates).text,
                       units_count(metadata->template_bytes).text));
    if (metadata->keys_with_member_expiries > 0)
        report_add_warning(warnings, "member-expiries",
                           doc_format("The memory that KeyDB takes to expire members is not "
                                      "counted (keys: %s).",
                                      units_count(metadata->keys_with_member_expiries).text));
}

void warn_of_dump(json_t **warnings, const struct scan_view *view)
{
    const struct rdb_metadata *metadata = &view->metadata;
    if (view->error.code == RDBLENS_ERR_CHECKSUM)
        report_add_warning(warnings, "incomplete",
                           json_string("The checksum is wrong, so any key here may be damaged."));
    else if (!view->complete)
        report_add_warning(warnings, "incomplete",
                           doc_format("Only the keys before offset %" PRIu64 " are counted: %s.",
                                      view->error.offset, view->error.what));
    if (metadata->checksum == CHECKSUM_DISABLED)
        report_add_warning(
            warnings, "no-checksum",
            json_string("The dump was saved without a checksum, so damage that leaves "
                        "its structure whole cannot be seen."));
    if (metadata->later_command_bytes > 0)
        report_add_warning(warnings, "aof-commands",
                           doc_format("%" PRIu64
                                      " bytes of later commands in the AOF are not counted; "
                                      "BGREWRITEAOF or BGSAVE gives a current snapshot.",
                                      metadata->later_command_bytes));
    if (metadata->trailing_bytes > 0 && metadata->is_padded)
        report_add_warning(warnings, "trailing-bytes",
                           doc_format("The file has padding after the end of the dump, which a "
                                      "server ignores too (bytes: %s).",
                                      units_count(metadata->trailing_bytes).text));
    else if (metadata->trailing_bytes > 0)
        report_add_warning(warnings, "trailing-bytes",
                           doc_format("%" PRIu64
                                      " bytes after the checksum are not part of the dump, "
                                      "and are not counted.",
                                      metadata->trailing_bytes));
    if (metadata->keys_with_metadata > 0)
        report_add_warning(warnings, "key-metadata",
                           doc_format("Modules' metadata on keys is not counted (keys: %s).",
                                      units_count(metadata->keys_with_metadata).text));
    warn_of_dialect(warnings, view);
}
