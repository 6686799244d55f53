#include "export/export.h"

bool export_prepare_batch(void *job, struct batch *batch, rdblens_error *error)
{
    const struct export_job *export = job;
    int64_t saved_at_ms = 0;
    if (export->elements.changes.expiry == EXPIRY_SHIFTED && batch->record_count > 0 &&
        !metadata_saved_at_ms(&batch->metadata, &saved_at_ms))
        return error_set(error, RDBLENS_ERR_ARGUMENT, RDBLENS_NO_OFFSET,
                         "--shift-ttl needs the time of the save, which this dump does not record; "
                         "--no-ttl needs none");
    return repeated_drop_keys(export->repeated, batch, error);
}

static bool has_passed(const struct elements *c, int64_t at_ms)
{
    return c->changes->now_ms > 0 && at_ms <= c->changes->now_ms;
}

static bool has_expired_field(const struct elements *c)
{
    uint64_t first = c->key->detail ? c->key->detail->earliest_field_expiry : 0;
    return first > 0 && c->key->type == TYPE_HASH && c->changes->expiry != EXPIRY_DROPPED &&
           !(c->so_far.losses >> LOSS_FIELD_EXPIRY & 1) &&
           has_passed(c, changes_time(c->changes, c->part->view, (int64_t)first));
}

void export_note_arrival(struct elements *c, bool is_left_out)
{
    const struct record *record = c->key->record;
    if (is_left_out)
        c->so_far.losses = 1U << (c->key->type == TYPE_MODULE ? LOSS_MODULE_VALUE : LOSS_WHOLE_KEY);
    else if (record->expires && has_passed(c, record->expires_at_ms))
        elements_lose(c, LOSS_EXPIRED, true);
    else
        elements_lose(c, LOSS_EXPIRED_FIELD, has_expired_field(c));
}
