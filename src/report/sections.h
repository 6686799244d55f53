/* The one list of a report's sections. */
#ifndef REPORT_SECTIONS_H
#define REPORT_SECTIONS_H

#include "report/section.h"

/* In the order of the JSON. The number is the section's rank on a page of text, lowest first; 0 is
 * for one that has no block of its own there. ROW(x, n) stands for x_section. */
/* clang-format off */
#define REPORT_SECTIONS(ROW) \
    ROW(source, 0) \
    ROW(model, 0) \
    ROW(filters, 0) \
    ROW(options, 0) \
    ROW(total, 30) \
    ROW(live_server, 40) \
    ROW(shards, 50) \
    ROW(by_db, 80) \
    ROW(by_type, 0) \
    ROW(by_encoding, 70) \
    ROW(by_module, 75) \
    ROW(by_prefix, 11) \
    ROW(by_group, 10) \
    ROW(prefix_tree, 0) \
    ROW(top_keys, 90) \
    ROW(expiry, 0) \
    ROW(expiry_peaks, 95) \
    ROW(expiry_timeline, 0) \
    ROW(ziplist, 31) \
    ROW(listpack, 32) \
    ROW(cascade, 100) \
    ROW(advice, 20) \
    ROW(warnings, 0)
/* clang-format on */

#define DECLARE_SECTION(name, rank) extern const struct section name##_section;
REPORT_SECTIONS(DECLARE_SECTION)

#define NUMBER_SECTION(name, rank) SECTION_##name,
enum { REPORT_SECTIONS(NUMBER_SECTION) SECTION_COUNT };

struct section_row {
    const struct section *section;
    unsigned page_rank;
};

extern const struct section_row sections[SECTION_COUNT];

#endif
