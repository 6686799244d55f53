/* Choosing the file to read in a server's data folder, an AOF folder or a folder of backups. */
#ifndef INPUT_FOLDER_H
#define INPUT_FOLDER_H

#include "base/error.h"

/* The path of a dump, an archive, an AOF or its manifest, which the caller frees. NULL if there is
 * none, or more than one of the best kind. *has_aof_beside says that a dump was chosen over an AOF.
 */
char *folder_choose(const char *folder, bool *has_aof_beside, rdblens_error *error);

#endif
