#include "report/live/live.h"

#include "json/document.h"

bool report_has_live_bytes(const json_t *report)
{
    return json_object_get(json_object_get(report, "total"), "live_bytes") != NULL;
}

static bool differs(const json_t *sums)
{
    uint64_t bytes = doc_unsigned(sums, "bytes");
    uint64_t live = doc_unsigned(sums, "live_bytes");
    return json_object_get(sums, "live_bytes") &&
           max_u64(bytes, live) - min_u64(bytes, live) > bytes / 100;
}

bool report_live_differs(const json_t *report)
{
    return differs(json_object_get(report, "total"));
}

static bool used_less(const json_t *server, const json_t *sums)
{
    const json_t *used = json_object_get(server, "used_memory");
    return json_is_integer(used) && json_integer_value(used) < doc_integer(sums, "live_bytes");
}

bool shard_was_restarted(const json_t *shard)
{
    return differs(shard) && used_less(shard, shard);
}

bool report_was_restarted(const json_t *report)
{
    const json_t *shards = json_object_get(report, "shards");
    bool any = used_less(json_object_get(report, "live_server"), json_object_get(report, "total"));
    for (size_t i = 0; i < json_array_size(shards); i++) {
        const json_t *shard = json_array_get(shards, i);
        if (differs(shard) && !used_less(shard, shard))
            return false;
        any |= differs(shard);
    }
    return any;
}

bool report_leads_with_live(const json_t *report)
{
    return report_live_differs(report) && !report_was_restarted(report);
}

bool report_server_holds_more(const json_t *report)
{
    enum { LARGEST_EMPTY_SERVER = 3 << 20 }; /* a node of a cluster */
    const json_t *server = json_object_get(report, "live_server");
    return json_object_get(server, "rss_bytes") ||
           doc_integer(server, "gap_bytes") > LARGEST_EMPTY_SERVER;
}

bool report_drop_live_bytes(json_t *document)
{
    json_t *waiting = json_pack("[O]", document);
    for (size_t at = 0; at < json_array_size(waiting); at++) {
        json_t *value = json_array_get(waiting, at);
        json_object_del(value, "live_bytes");
        json_object_del(value, "live_keyspace_bytes");
        for (void *m = json_object_iter(value); m; m = json_object_iter_next(value, m))
            if (json_is_object(json_object_iter_value(m)) ||
                json_is_array(json_object_iter_value(m)))
                doc_append(&waiting, json_incref(json_object_iter_value(m)));
        for (size_t i = 0; i < json_array_size(value); i++)
            doc_append(&waiting, json_incref(json_array_get(value, i)));
    }
    bool ok = waiting != NULL;
    json_decref(waiting);
    return ok;
}
