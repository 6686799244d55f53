#!/usr/bin/env bash
# Starts a three-node Redis cluster on 127.0.0.1, fills it, and leaves dumps/node-N.rdb and each
# node's key count in counts.txt. Takes six free ports. Exits 75 if a server did not start, as when
# its port has been taken since.
set -euo pipefail

ports=("$@")
slots=("0 5460" "5461 10922" "10923 16383")
servers=()
trap 'kill -KILL "${servers[@]}" 2>/dev/null || true; wait' EXIT

cli() {
    redis-cli -s "node-$1.sock" "${@:2}"
}

# await NODE TEXT COMMAND...
await() {
    until [[ $(cli "$1" "${@:3}" 2>/dev/null) == *"$2"* ]]; do
        kill -0 "${servers[$1]}" 2>/dev/null || exit 75
        ((SECONDS < 120)) || exit 1
        sleep 0.05
    done
}

commands() {
    local i
    for ((i = 0; i < 300; i++)); do
        echo "HSET user:$i name n$i age $i"
        echo "SET session:$i v EX 86400"
        echo "RPUSH inbox:$i a b c"
    done
    echo "SETRANGE big 99999 x"
}

rm -f node-*
mkdir -p dumps
for n in 0 1 2; do
    # Debian's redis-check-rdb is the server when called by that name.
    (exec -a redis-server "$(command -v redis-server || echo redis-check-rdb)" \
        --bind 127.0.0.1 --port "${ports[n]}" --cluster-port "${ports[n + 3]}" \
        --unixsocket "node-$n.sock" --cluster-enabled yes --cluster-config-file "node-$n.conf" \
        --save '' --dbfilename "node-$n.rdb" </dev/null >"node-$n.log" 2>&1) &
    servers+=("$!")
done
for n in 0 1 2; do
    await "$n" PONG PING
    read -ra range <<<"${slots[n]}"
    cli "$n" CLUSTER ADDSLOTSRANGE "${range[@]}"
    cli "$n" CLUSTER SET-CONFIG-EPOCH $((n + 1))
done
for n in 0 1 2; do
    next=$(((n + 1) % 3))
    cli "$n" CLUSTER MEET 127.0.0.1 "${ports[next]}" "${ports[next + 3]}"
done
for n in 0 1 2; do
    await "$n" cluster_state:ok CLUSTER INFO
done
# Each node is sent every command, and answers MOVED to those of the others.
for n in 0 1 2; do
    commands | cli "$n" >/dev/null
    cli "$n" SAVE >/dev/null
    mv "node-$n.rdb" dumps
    cli "$n" DBSIZE
done >counts.txt
