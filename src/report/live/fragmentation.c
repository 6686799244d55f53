/* mem_fragmentation_ratio misleads. It counts the program's own code, which is ten times an empty
 * server's used_memory, and on most servers Lua's heap. So the size of the waste is taken from
 * jemalloc's own figures, which also tell its two kinds apart:
 *
 *   allocated < active      holes in pages that are in use: only moving the values frees them
 *   active < resident       empty pages that jemalloc has not yet given back
 */
#include "report/live/fragmentation.h"

#include "report/live/account.h"

/* The first two are those of MEMORY DOCTOR. */
enum {
    LEAST_PERCENT = 40,
    LEAST_BYTES = 10 << 20,
    PROGRAM_BYTES = 16 << 20, /* code, stacks and libraries: 9 to 12 MiB on the releases tried */
};

static uint64_t less(uint64_t bytes, uint64_t taken)
{
    return bytes - min_u64(bytes, taken);
}

void advise_on_fragmentation(struct adviser *a)
{
    const struct server_info *info = &a->view->options->info;
    const uint64_t *of = info->of;
    uint64_t held = of[INFO_USED] + account_lua_outside(a->view);
    bool is_itemised = info->uses_jemalloc && of[INFO_ALLOCATED] > 0;
    uint64_t holes = less(of[INFO_ACTIVE], of[INFO_ALLOCATED]);
    uint64_t above = less(of[INFO_RSS], held);
    uint64_t waste = is_itemised ? min_u64(above, less(of[INFO_RESIDENT], of[INFO_ALLOCATED]))
                                 : less(above, PROGRAM_BYTES);
    if (waste < LEAST_BYTES || waste < held / 100 * LEAST_PERCENT)
        return;

    const char *cure =
        "This allocator cannot move values together, so only a restart frees it." RESTART_SAFELY;
    const char *command = "redis-cli MEMORY DOCTOR";
    if (is_itemised && holes > waste / 2) {
        cure = "Most is holes that deleted values left between others, and new values will fill "
               "them. CONFIG SET activedefrag yes closes them while the server runs, for up to a "
               "quarter of a core. It starts only above active-defrag-ignore-bytes, 100 MiB by "
               "default, and some builds refuse it.";
        command = "redis-cli CONFIG GET 'active*'";
    } else if (is_itemised) {
        cure = "Most is empty pages, which the allocator gives back by itself, usually within a "
               "minute. MEMORY PURGE does so at once, and blocks the server while it runs.";
    }
    json_t *text = doc_format(
        "The process takes %s of the machine's memory, for a used_memory of %s. About %s is "
        "fragmentation, which maxmemory does not limit. %s" ADVICE_NEXT "%s",
        units_size(of[INFO_RSS]).text, units_size(of[INFO_USED]).text, units_size(waste).text, cure,
        command);
    json_t *advice = advice_new("fragmentation", text, 0, 0, json_array());
    advice_set_stake(&advice, waste);
    doc_set(&advice, "command", json_string(command));
    adviser_insert(a, advice);
}
