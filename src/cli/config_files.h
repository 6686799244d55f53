/* --config and --info: from the files that they name to the settings of a scan. */
#ifndef CLI_CONFIG_FILES_H
#define CLI_CONFIG_FILES_H

#include "cli/command.h"

/* Adds each setting that is not at its default and that --set did not give. A later file wins over
 * an earlier one, and any over INFO. Complains if it fails. */
enum exit_status config_files_apply(struct invocation *invocation);

#endif
