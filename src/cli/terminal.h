/* What is known of the terminal that a descriptor leads to. */
#ifndef CLI_TERMINAL_H
#define CLI_TERMINAL_H

enum { DEFAULT_COLUMNS = 80 };

/* Its width, or DEFAULT_COLUMNS for a pipe, a file, or a terminal that does not say. */
unsigned terminal_columns(int fd);

#endif
