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

static void warn_of_skips(json_t **warnings, const struct scan_view *view)
{
    enum { LISTED = 100 };
    uint64_t bytes = 0;
    for (size_t i = 0; i < view->skip_count; i++) {
        const struct skip *skip = &view->skips[i];
        bytes += skip->to - skip->from;
        if (i < LISTED)
            report_add_warning(
                warnings, "salvage",
                doc_format("Skipped %s bytes, from offset %" PRIu64 " to %" PRIu64 ".",
                           units_count(skip->to - skip->from).text, skip->from, skip->to));
    }
    report_add_warning(
        warnings, "salvage",
        doc_format("The keys in %s skipped bytes are lost (places: %s). If a database's selector "
                   "was among them, its keys now count as part of the database before it. Records "
                   "have no checksum of their own, so damage inside a value that was kept cannot "
                   "be seen.",
                   units_count(bytes).text, units_count(view->skip_count).text));
}

void warn_of_dump(json_t **warnings, const struct scan_view *view)
{
    const struct rdb_metadata *metadata = &view->metadata;
    if (view->skip_count > 0)
        warn_of_skips(warnings, view);
    else if (view->error.code == RDBLENS_ERR_CHECKSUM && view->options->salvage)
        report_add_warning(
            warnings, "salvage",
            json_string("The checksum is wrong, but the dump's structure is whole, so nothing was "
                        "skipped. Records have no checksum of their own, so the damage cannot be "
                        "located: any name, value or expiry may be wrong."));
    else if (view->error.code == RDBLENS_ERR_CHECKSUM)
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
        report_add_warning(
            warnings, "aof-commands",
            doc_format("%" PRIu64 " bytes of later commands in the AOF are not counted; "
                       "BGREWRITEAOF or BGSAVE gives a current snapshot. If the server is "
                       "down, a throwaway one can replay a copy of the AOF.",
                       metadata->later_command_bytes));
    if (metadata->has_aof_beside)
        report_add_warning(
            warnings, "aof-beside",
            json_string("The folder holds an AOF as well as this dump. A server with `appendonly "
                        "yes` loads only the AOF, and the dump may be far older; the files' times "
                        "cannot tell. Run BGSAVE for a current dump, or name the file to read."));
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
