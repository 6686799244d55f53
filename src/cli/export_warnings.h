/* Tells the user what an export lacks, and what a server will do with it. */
#ifndef CLI_EXPORT_WARNINGS_H
#define CLI_EXPORT_WARNINGS_H

#include "cli/operand.h"
#include "export/rdb_file.h"

/* `file` is NULL unless the export is a dump. */
void export_warn(const struct operand *operand, const struct elements_job *job,
                 const struct rdb_file *file);

/* Prints each that is named, and how many more there are. `noun` is such as "keys". */
void export_name_repeats(const struct operand *operand, const struct repeat_list *list,
                         const char *noun);

#endif
