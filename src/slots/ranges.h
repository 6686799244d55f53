/* Cuts the cluster's slots into a range for each shard. Each function fills `ends` with one more
 * than each shard's last slot. There are 1 to CLUSTER_SLOTS shards, and none is left without a
 * slot. */
#ifndef SLOTS_RANGES_H
#define SLOTS_RANGES_H

#include "model/cluster.h"

/* As `redis-cli --cluster create` does. */
void ranges_even(unsigned shards, unsigned *ends);

/* So that the heaviest shard is as light as it can be. before[s] is the weight of the slots below
 * s. */
void ranges_balanced(const uint64_t before[CLUSTER_SLOTS + 1], unsigned shards, unsigned *ends);

#endif
