"""Makes the benchmark's own dumps with a real server."""
from collections.abc import Iterator
from pathlib import Path

from scripts.redis_server import running_server

# Lua, so that the server fills itself. A round adds a few hundred KB under names of its own.
PRELUDE = """
local round, call, random = tonumber(ARGV[1]), redis.call, math.random
math.randomseed(round)
local words = {'amber', 'basket', 'candle', 'delivery', 'express', 'gift', 'kettle', 'order'}
local function hex() return string.format('%08x%08x', random(2^30), random(2^30)) end
local function text(n)
    local picked = {}
    for i = 1, n do picked[i] = words[random(#words)] end
    return table.concat(picked, ' ')
end
local function several(n, make)
    local items = {}
    for i = 1, n do
        for _, item in ipairs({make(i)}) do items[#items + 1] = item end
    end
    return unpack(items)
end
local function number() return random(100000) end
local function field(i) return 'field' .. i, i % 2 == 0 and number() or text(2) end
local function scored() return number(), 'item:' .. number() end
"""

WORKLOADS = {
    "mixed": """
        for id = round * 200, round * 200 + 199 do
            call('SET', 'session:' .. hex(), hex() .. text(20), 'PXAT', '4102444800000')
            call('SET', 'cache:page:' .. id, text(random(20, 400)))
            call('SET', 'counter:' .. id, number())
            call('HSET', 'user:' .. id, several(random(4, 20), field))
            call('ZADD', 'user:' .. id .. ':viewed', several(random(60), scored))
            call('SADD', 'user:' .. id .. ':follows', several(random(60), number))
            call('RPUSH', 'inbox:' .. id, several(random(30), function() return text(6) end))
            call('XADD', 'events:' .. round, (id + 1) .. '-0', several(4, field))
        end
        call('HSET', 'index:' .. round, several(1000, field))
        call('ZADD', 'ranking:' .. round, several(1000, scored))
        call('SADD', 'seen:' .. round, several(1000, hex))
    """,
    "listpacks": """
        for id = round * 200, round * 200 + 199 do
            call('HSET', 'hash:' .. id, several(random(10, 100), field))
            call('ZADD', 'zset:' .. id, several(random(10, 100), scored))
            call('RPUSH', 'list:' .. id, several(random(10, 300), number))
        end
    """,
    "tiny-keys": """
        for id = round * 10000, round * 10000 + 9999 do
            call('SET', words[id % #words + 1] .. ':' .. id, number())
        end
    """,
}


def make(script: str, megabytes: int, path: Path) -> None:
    unfinished = path.with_suffix(".part")
    with running_server() as server:
        server.send([("EVAL", script, 0, 0)])
        server.save(unfinished)
        rounds = round(megabytes * 10**6 / unfinished.stat().st_size)
        server.send(("EVAL", script, 0, number) for number in range(1, rounds))
        server.save(unfinished)
    unfinished.rename(path)


def dumps(folder: Path, megabytes: int) -> Iterator[Path]:
    """A dump of about this size for each workload, kept in `folder` for the next run."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, script in WORKLOADS.items():
        path = folder / f"{name}-{megabytes}mb.rdb"
        if not path.exists():
            make(PRELUDE + script, megabytes, path)
        yield path
