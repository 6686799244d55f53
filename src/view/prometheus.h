/* A report in Prometheus's text format, for node_exporter's textfile collector:
 *
 *   # HELP rdblens_prefix_bytes Memory after a restart, by prefix.
 *   # TYPE rdblens_prefix_bytes gauge
 *   rdblens_prefix_bytes{prefix="session:*"} 167936
 */
#ifndef VIEW_PROMETHEUS_H
#define VIEW_PROMETHEUS_H

#include <jansson.h>

#include "base/buffer.h"

enum { PROMETHEUS_MOST_ROWS = 100 };

/* A table gives series for its first `rows` rows, at most PROMETHEUS_MOST_ROWS, which 0 stands for
 * too. One more, "(other)", sums the rest. */
void prometheus_add(struct buffer *out, const json_t *report, size_t rows);

#endif
