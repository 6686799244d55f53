/* Any one allocation may fail. allocation/fail_each.c says what must then hold. */
#include <criterion/criterion.h>
#include <stdlib.h>

#include "support/shell.h"

#define EVERY_RECORD "\"$FIXTURES/good-every-record.rdb\""
#define ALL_TYPES "\"$FIXTURES/good-all-types.rdb\""
#define ODD_NAMES "\"$FIXTURES/good-odd-names.rdb\""
#define VALKEY "\"$FIXTURES/good-valkey-9.rdb\""

static void fail_each_in(int batch_bytes, const char *formats, const char *arguments)
{
    /* ASan is several times faster if it may use freed memory again soon. */
    struct outcome done =
        shell("ASAN_OPTIONS+=:quarantine_size_mb=4:malloc_context_size=6 fail-each %d %s %s || "
              "{ head -c 3000 run.err; false; }",
              batch_bytes, formats, arguments);
    cr_expect_eq(done.status, 0, "%s %s:\n%s%s", formats, arguments, done.out, done.err);
    cr_expect(done.status != 0 || strtol(done.out, NULL, 10) >= 5, "%s: nothing failed", arguments);
}

/* Small batches make the runs quick, and send the larger keys through in pieces. */
static void fail_each(const char *formats, const char *arguments)
{
    fail_each_in(128, formats, arguments);
}

Test(allocation, report)
{
    fail_each("json,text,markdown,html,folded,prometheus,ncdu",
              "report --threads 1 --top 1 " ODD_NAMES);
}

Test(allocation, report_of_every_type)
{
    fail_each("json", "report --threads 1 --top 1 --depth 1 --separator - " EVERY_RECORD);
}

Test(allocation, saved_report)
{
    shell_ok("rdblens --top 1 --type list " ODD_NAMES " >saved.json");
    fail_each("json", "report saved.json");
}

Test(allocation, listings)
{
    fail_each("json,csv,rdbtools-csv", "keys --threads 1 " EVERY_RECORD);
    fail_each("json,csv", "entries --threads 1 --values " EVERY_RECORD);
    fail_each("json,csv", "cascade --threads 1 " ODD_NAMES);
    fail_each("json,resp", "export --threads 1 " EVERY_RECORD);
}

Test(allocation, new_dumps_and_digests)
{
    fail_each("rdb", "export --threads 1 --db 0 --no-ttl " EVERY_RECORD);
    fail_each("rdb", "export --threads 1 --as redis-6.2 --add-prefix p " EVERY_RECORD);
    shell_ok("printf 'REDIS0004\\2\\1s\\2\\1m\\1m\\0\\1s\\1v\\xff' >repeats");
    fail_each("rdb", "export --threads 1 --salvage --to-db 1 repeats");
    fail_each("csv", "keys --threads 1 --digest " EVERY_RECORD);
}

Test(allocation, whole_keys)
{
    fail_each_in(4096, "json", "entries --threads 1 --values " EVERY_RECORD);
    fail_each_in(4096, "json,resp", "export --threads 1 " EVERY_RECORD);
}

Test(allocation, filters_and_redaction)
{
    fail_each("json", "keys --threads 1 --db 0 --match '*' --exclude 'z*' --min-bytes 60 "
                      "--redact " ALL_TYPES);
    fail_each("json", "keys --threads 1 --regex '^(set|hash):[a-z]+$' " ALL_TYPES);
    fail_each("json", "keys --threads 1 --row '=*' " ODD_NAMES);
}

Test(allocation, groups_and_config_files)
{
    shell_ok(
        "echo 'sets=set:*' >groups; printf '%%s\\n' 'hash-max-listpack-value 8' 'include x' >conf");
    fail_each("json",
              "report --threads 1 --top 1 --group 'h=hash:*' --groups groups --redact " VALKEY);
    fail_each("json", "keys --threads 1 --config conf " VALKEY);
    shell_ok("printf '%%s\\n' used_memory:9000000 used_memory_rss:90000000 maxmemory:1000 "
             "mem_replication_backlog:5000000 db0:keys=900,expires=0 >info");
    fail_each("json,text", "report --threads 1 --top 1 --info info $FIXTURES/good-empty.rdb");
    fail_each("json,csv", "keys --threads 1 --top 2 " ALL_TYPES);
}

Test(allocation, other_servers)
{
    fail_each("json", "keys --threads 1 --as redis-2.8 " EVERY_RECORD);
    fail_each("json", "keys --threads 1 --as redis-6.2 --set cluster-enabled=yes " EVERY_RECORD);
    fail_each("json", "keys --threads 1 --as valkey-9.0 " EVERY_RECORD);
#if HAVE_LZF
    fail_each("json", "keys --threads 1 --set list-compress-depth=1 "
                      "--set list-max-listpack-size=2 " ALL_TYPES);
#endif
}

Test(allocation, compressed_input_and_folders)
{
    shell_ok("gzip <" VALKEY " >dump.gz && mkdir data aof && cp " VALKEY " data/dump.rdb && "
             "cp " VALKEY " aof/a.1.base.rdb && echo '*1' >aof/a.1.incr.aof && "
             "printf 'file a.1.%%s seq 1 type %%s\\n' base.rdb b incr.aof i >aof/a.manifest");
    fail_each("json", "keys --threads 1 dump.gz");
    fail_each("json", "keys --threads 1 data");
    fail_each("json", "keys --threads 1 aof");
#if HAVE_ZSTD
    shell_ok("zstd <" VALKEY " >dump.zst");
    fail_each("json", "keys --threads 1 dump.zst");
#endif
}

#if HAVE_ARCHIVE && HAVE_LZMA && HAVE_BZIP2 && HAVE_LZ4
Test(allocation, archives)
{
    shell_ok("mkdir aof && lz4 <" VALKEY " >aof/a.1.base.rdb && echo '*1' >aof/a.1.incr.aof && "
             "echo log | bzip2 >aof/log && tar -c aof | xz -0 >a.txz && zip -q a.zip a.txz");
    fail_each("json", "keys --threads 1 a.zip");
    fail_each("json", "keys --threads 1 --member aof a.txz");
}
#endif

Test(allocation, explain)
{
    fail_each("json,text", "explain --threads 1 --key list-ziplist --insert 1=x " EVERY_RECORD);
    fail_each("json,text", "explain --threads 1 --key stream-3 " EVERY_RECORD);
    fail_each("json,text", "explain --hex 0c00000002008161020701ff");
}

Test(allocation, inspect)
{
    fail_each("json,text", "inspect --threads 1 --redact " EVERY_RECORD);
}

Test(allocation, prune)
{
    fail_each("json,text,resp", "prune --threads 1 --db 0 --delete " VALKEY);
    fail_each("json,resp", "prune --threads 1 --type stream --older-than 1h $FIXTURES/demo.rdb");
}

Test(allocation, verify)
{
    fail_each("json,text", "verify --threads 1 --as redis-6.2 " EVERY_RECORD);
}

Test(allocation, slots)
{
    fail_each("json,text", "slots --threads 1 --top 1 --shards 2 " ODD_NAMES " " VALKEY);
    fail_each("json,text",
              "slots --threads 1 --top 0 --nodes \"$FIXTURES/cluster-nodes.txt\" " VALKEY);
}

Test(allocation, check)
{
    shell_ok("echo '{\"rules\": [{\"max\": {\"bytes\": \"1kb\", \"growth\": \"5%%\"}}, "
             "{\"match\": \"*\", \"max\": {\"cascade_run\": 1}}]}' >budget.json; "
             "rdblens check --top 0 --budget budget.json --baseline " ODD_NAMES " " ODD_NAMES
             " >old.json; test -s old.json");
    fail_each("json,text,markdown,junit,github",
              "check --threads 1 --top 1 --budget budget.json --baseline " ODD_NAMES " " ODD_NAMES);
    fail_each("json", "check --threads 1 --budget budget.json --baseline old.json " ODD_NAMES);
}

Test(allocation, check_init)
{
    fail_each("json", "check --threads 1 --init " VALKEY);
}

Test(allocation, diff)
{
    shell_ok("rdblens --top 1 --type hash " ODD_NAMES " >new.json");
    fail_each("json,text,markdown,html", "diff --threads 1 \"$FIXTURES/good-empty.rdb\" new.json");
}

Test(allocation, merge)
{
    shell_ok("rdblens --top 1 --type hash " VALKEY " >a.json && "
             "rdblens --top 1 --type list " ODD_NAMES " >b.json");
    fail_each("json,text,markdown,html,folded,prometheus,ncdu", "merge a.json b.json");
}

Test(allocation, trend)
{
    shell_ok("for n in 1 2 3; do rdblens --top 0 --type hash " VALKEY
             " | jq \".source.saved_at_ms = $n * 86400000\" >$n.json; done");
    fail_each("json,text,html", "trend --redact 1.json 2.json 3.json");
}

Test(allocation, public_reader)
{
    fail_each("next", "library " EVERY_RECORD " as redis-7.4 exclude 'z*'");
    fail_each("report", "library " VALKEY " threads 1 top 1");
}
