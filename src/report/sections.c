#include "report/sections.h"

#define SECTION_ROW(name, rank) { &name##_section, rank },

const struct section_row sections[SECTION_COUNT] = { REPORT_SECTIONS(SECTION_ROW) };
