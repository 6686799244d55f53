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
local function letters(set, n)
    local picked = {}
    for i = 1, n do
        local at = random(#set)
        picked[i] = set:sub(at, at)
    end
    return table.concat(picked)
end
local function name() return letters('bdklmnprst', 1) .. letters('aeioulmnrs', random(4, 9)) end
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
    "real-names": """
        local base64 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_'
        for id = round * 1000, round * 1000 + 999 do
            local address = string.format('2001:db8:%x:%x::%x', random(65535), random(65535), id)
            call('SET', 'sess:' .. letters(base64, 32), text(3), 'PXAT', 4102444800000 + id * 1000)
            call('SET', 'profile:' .. name() .. '.' .. name(), text(2))
            call('SET', 'article:' .. text(3):gsub(' ', '-') .. '-' .. name(), number())
            call('SET', 'reset:' .. name() .. '@' .. name() .. '.example.com', hex())
            call('SET', 'limit:' .. address, random(100))
        end
    """,
    "repositories": """
        for id = round * 1000, round * 1000 + 999 do
            local path = name() .. '/' .. name() .. '-' .. words[id % #words + 1]
            call('SET', 'cache:branch_names:' .. path .. ':' .. id, text(2))
            call('SET', 'cache:tree:' .. path .. ':' .. hex() .. ':size', number())
            call('SET', 'etag:/' .. path .. '/pipelines/' .. id .. '.json', hex())
            call('SET', 'feed:home:' .. id .. ':reposts:' .. number(), 1)
        end
    """,
    "tenants": """
        for id = round * 1000, round * 1000 + 999 do
            local tenant = words[random(#words)] .. '_' .. words[random(3)]
            call('SET', tenant .. ':user-last-seen:' .. id, number())
            call('SET', tenant .. ':topic-read:' .. id .. ':' .. name(), 1)
            call('SET', tenant .. ':_cache:preview:' .. hex(), text(4))
        end
    """,
    "json-cache": """
        for id = round * 100, round * 100 + 99 do
            local items = {}
            for i = 1, random(10, 200) do
                items[i] = {id = number(), sku = hex(), title = text(4), price = number() / 100}
            end
            call('SET', 'cache:search:' .. id, cjson.encode(items))
        end
    """,
    "big-collections": """
        for id = round * 10, round * 10 + 9 do
            call('HSET', 'index:' .. id, several(random(600, 2000), field))
            call('ZADD', 'ranking:' .. id, several(random(200, 2000), scored))
            call('SADD', 'seen:' .. id, several(random(200, 2000), hex))
        end
    """,
    "streams": """
        local log = 'log:' .. round
        for id = round * 2000, round * 2000 + 1999 do
            call('XADD', log, (id + 1) .. '-0', several(4, field))
            if id % 8 == 0 then call('XADD', 'result:' .. id, '1-0', several(3, field)) end
        end
        call('XGROUP', 'CREATE', log, 'workers', '0')
        call('XREADGROUP', 'GROUP', 'workers', 'first', 'COUNT', 500, 'STREAMS', log, '>')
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
