/* What each server can load. Its magic is only a gate (see layout_reads): behind it, a server reads
 * every type and opcode that it knows, whatever version the dump claims. */
#ifndef SERVER_LOADING_H
#define SERVER_LOADING_H

#include "model/layout.h"
#include "rdb/header_footer.h"
#include "rdb/numbers.h"
#include "rdb/record.h"

/* The default of `databases` in redis.conf. Selecting one past it stops the server, even if that
 * database has no key. */
enum { DEFAULT_DATABASES = 16 };

/* Whether the server's own dumps start with "VALKEY". Valkey 7.2 to 8.1 write "REDIS0011". */
bool loading_has_valkey_magic(const struct layout *server);

/* The magic that the server writes, such as "REDIS0012" or "VALKEY080". */
void loading_magic(const struct layout *server, char magic[MAGIC_BYTES + 1]);

/* Whether the server knows a record's first byte: an enum rdb_type or enum rdb_opcode. Past the
 * numbers that the families share, `valkey_magic` says whose number it is. */
bool loading_knows(const struct layout *server, bool valkey_magic, uint8_t first_byte);

/* Whether the server knows a value of this dump as it is stored. Unlike loading_knows, it tells
 * Dragonfly's types from those of Redis with the same numbers. */
bool loading_knows_kind(const struct layout *server, const struct rdb_metadata *dump,
                        const struct value_kind *kind);

/* Whether a module's type, such as "ReJSON-RL", is built in, or is among those that --modules
 * lists. `listed` may be NULL. */
bool loading_has_module(const struct layout *server, const char *listed, const char *type_name);

/* The form of backlen that the server fails on, at the few sizes where there are two. */
enum backlen_form loading_fatal_backlen(const struct layout *server);

/* Whether it has `sanitize-dump-payload`. */
bool loading_has_deep_checks(const struct layout *server);

/* Whether it refuses a stream whose stored length is not the count of its live entries. */
bool loading_checks_stream_length(const struct layout *server);

#endif
