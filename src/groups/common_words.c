/* The words that developers put in the names of keys. Customers, users and projects have proper
 * names, which are seldom among them. This list is only evidence, and so is generous; the one that
 * decides what --redact may show is closed, and is kept apart so that neither changes the other. */
#include "groups/common_words.h"

#include "groups/thresholds.h"

enum { LONGEST_STEM = 16 };

/* In order, for a binary search. One of three letters is a whole word, which may take an s. A
 * longer one is the start of a word: archiv stands for archive, archived and archiving. */
/* clang-format off */
static const char stems[][LONGEST_STEM] = {
    "abandon", "abilit", "abort", "about", "absolut", "abstract", "abuse", "accept", "access",
    "account", "accumulat", "achiev", "ack", "acked", "acknowledg", "acl", "acquir", "act",
    "action", "activ", "actor", "actual", "adapter", "added", "addon", "address", "adjust", "admin",
    "ads", "advanc", "advert", "affiliat", "after", "age", "agenda", "agent", "aggregat",
    "agreement", "alarm", "album", "alert", "algorithm", "alias", "alive", "all", "allocat",
    "allow", "alpha", "alread", "alternat", "amount", "analysis", "analytics", "analyz", "ancestor",
    "and", "android", "annotat", "announc", "annual", "anon", "answer", "antenna", "api", "apike",
    "app", "append", "apple", "applicant", "application", "applied", "apply", "appoint", "approv",
    "archiv", "area", "argument", "array", "arrival", "articl", "artifact", "artist", "aspect",
    "assembl", "assess", "asset", "assign", "assist", "associat", "async", "atomic", "attach",
    "attack", "attempt", "attend", "attribut", "auction", "audienc", "audio", "audit", "auth",
    "auto", "availabl", "avatar", "averag", "avg", "await", "award", "back", "badge", "balanc",
    "ban", "bank", "banned", "banner", "base", "basic", "basket", "batch", "battl", "beacon",
    "befor", "begin", "behavior", "benchmark", "benefit", "best", "beta", "bid", "bill", "bin",
    "binar", "bind", "birth", "bitmap", "black", "blank", "blob", "block", "blog", "bloom", "board",
    "body", "bonus", "book", "boost", "boot", "bot", "bottom", "bounc", "bound", "box", "branch",
    "brand", "bread", "break", "bridg", "broad", "broken", "broker", "brows", "bucket", "budget",
    "buffer", "bug", "build", "built", "bulk", "bull", "bundl", "burst", "bus", "business", "busy",
    "button", "buy", "buyer", "bypass", "byte", "cache", "calculat", "calendar", "call", "camera",
    "campaign", "cancel", "candidat", "capabilit", "capacit", "captcha", "caption", "captur",
    "card", "career", "carrier", "cart", "case", "cash", "catalog", "categor", "cdn", "celer",
    "cell", "census", "center", "certificat", "cfg", "chain", "challeng", "chang", "channel",
    "chapter", "character", "charg", "chart", "chat", "check", "child", "choic", "chunk", "cipher",
    "circl", "circuit", "citation", "cities", "city", "claim", "class", "clean", "clear", "click",
    "client", "clip", "clock", "clone", "close", "cloud", "club", "cluster", "cmd", "code",
    "cohort", "coin", "cold", "collaborat", "collect", "color", "column", "combin", "command",
    "comment", "commerc", "commission", "commit", "common", "communit", "compact", "compan",
    "compar", "compat", "compil", "complet", "component", "compos", "compress", "comput", "concept",
    "concurrent", "condition", "conf", "connect", "consent", "consol", "constant", "consum",
    "contact", "contain", "content", "contest", "context", "continu", "contract", "contrib",
    "control", "conversation", "conversion", "convert", "cooki", "cool", "coordinat", "copy",
    "core", "correlat", "cost", "count", "coupon", "cours", "cover", "cpu", "crash", "crawl",
    "creat", "credential", "credit", "criteria", "critical", "cron", "cross", "crypto", "csrf",
    "css", "csv", "ctx", "currenc", "current", "cursor", "custom", "cycle", "daemon", "daily",
    "dashboard", "data", "date", "day", "dead", "deal", "debit", "debounc", "debug", "decision",
    "declar", "decod", "decorator", "dedup", "def", "default", "defer", "defin", "delay", "delegat",
    "delet", "deliver", "delta", "demand", "demo", "denied", "deny", "depart", "depend", "deplo",
    "deposit", "depth", "deriv", "describ", "description", "design", "desk", "destination",
    "destro", "detail", "detect", "dev", "develop", "devic", "diagnostic", "dialog", "dictionar",
    "diff", "digest", "dimension", "direct", "dirty", "disabl", "discard", "discount", "discover",
    "discuss", "disk", "dispatch", "displa", "disput", "distanc", "distinct", "distribut",
    "district", "django", "dns", "doc", "document", "domain", "donation", "done", "doubl", "down",
    "draft", "drain", "draw", "driver", "drop", "dummy", "dump", "duplicat", "duration", "dynamic",
    "earn", "edge", "edit", "education", "effect", "election", "element", "eligibl", "email",
    "embed", "emoji", "emplo", "empty", "enabl", "encod", "encrypt", "end", "ended", "ending",
    "endpoint", "engag", "engin", "enqueu", "enrich", "enroll", "enter", "entit", "entries",
    "entry", "enum", "env", "envelop", "environment", "episod", "epoch", "equip", "err", "error",
    "escalat", "estimat", "etag", "evaluat", "event", "evict", "exact", "exam", "exceed", "except",
    "exchang", "exclud", "exclusiv", "execut", "exhaust", "exist", "exit", "expand", "expect",
    "expens", "experienc", "experiment", "expir", "explor", "export", "expos", "express", "extend",
    "extension", "external", "extra", "face", "facial", "facilit", "factor", "fail", "fallback",
    "false", "famil", "fanout", "faq", "fast", "fatal", "fault", "favorit", "favour", "featur",
    "federat", "fee", "feed", "fence", "fetch", "field", "figur", "file", "fill", "filter", "final",
    "financ", "find", "finger", "finish", "fire", "first", "fixed", "fixtur", "flag", "flash",
    "flask", "flat", "fleet", "flight", "flipper", "float", "flood", "flow", "flush", "focus",
    "folder", "follow", "font", "food", "footer", "for", "force", "forecast", "foreign", "forget",
    "forgot", "fork", "form", "forum", "forward", "found", "fragment", "frame", "fraud", "free",
    "frequenc", "fresh", "friend", "from", "front", "frozen", "fulfil", "full", "function", "fund",
    "futur", "galler", "game", "garbag", "gate", "gather", "gauge", "gen", "gender", "general",
    "generat", "generic", "genre", "geo", "geocod", "geoip", "get", "gift", "git", "global", "goal",
    "good", "grade", "grant", "graph", "green", "grid", "group", "grow", "guard", "guest", "guide",
    "guild", "handl", "handshak", "hangfir", "hard", "has", "hash", "head", "health", "heap",
    "heart", "heat", "heavy", "height", "held", "help", "hidden", "hide", "hierarch", "high",
    "hint", "histogram", "histor", "hit", "hits", "hold", "holida", "home", "hook", "horizon",
    "host", "hot", "hotel", "hour", "house", "html", "http", "hub", "human", "icon", "idempotent",
    "identifier", "identit", "idle", "ids", "idx", "ignor", "image", "img", "immediat",
    "impersonat", "import", "impression", "inactiv", "inbound", "inbox", "incident", "includ",
    "incoming", "increment", "index", "indices", "individual", "inflight", "info", "ingest",
    "inherit", "init", "inlin", "inner", "input", "insert", "insight", "inspect", "install",
    "instanc", "instant", "instrument", "insuranc", "integer", "integrat", "intent", "interact",
    "interest", "interfac", "internal", "interval", "intro", "invalid", "inventor", "invest",
    "invit", "invocation", "invoic", "invok", "issue", "item", "iterat", "java", "job", "join",
    "journal", "journe", "json", "jump", "junk", "jwt", "keep", "kernel", "key", "keys", "keyword",
    "kick", "kill", "kind", "knowledg", "known", "kombu", "label", "land", "lane", "lang",
    "laravel", "large", "last", "late", "launch", "layer", "layout", "lazy", "lead", "leagu",
    "learn", "lease", "least", "leave", "ledger", "left", "legac", "legal", "length", "lesson",
    "letter", "level", "lib", "librar", "licenc", "licens", "life", "light", "like", "limit",
    "line", "link", "list", "literal", "live", "load", "loan", "lobby", "local", "location", "lock",
    "log", "logged", "logger", "logging", "logic", "login", "logo", "logs", "long", "look", "loop",
    "lost", "lotter", "low", "lower", "loyalt", "machin", "macro", "mail", "main", "major", "manag",
    "manifest", "manual", "many", "map", "mapped", "mapper", "mapping", "maps", "margin", "mark",
    "mask", "mass", "master", "match", "material", "matrix", "max", "maximum", "meal", "mean",
    "measur", "media", "medium", "meet", "mem", "member", "memo", "mention", "menu", "merchant",
    "merge", "messag", "meta", "meter", "method", "metric", "micro", "middl", "migrat", "mileston",
    "mime", "min", "mini", "minor", "minut", "mirror", "misc", "miss", "mixed", "mobil", "mock",
    "mod", "modal", "mode", "modif", "modul", "moment", "money", "monitor", "month", "most",
    "mount", "move", "movie", "msg", "multi", "music", "mutation", "mute", "muting", "mutual",
    "name", "nativ", "navigat", "near", "negativ", "neighbor", "nest", "net", "network", "neutral",
    "new", "newest", "news", "next", "night", "node", "noise", "nonce", "none", "normal", "not",
    "note", "notic", "notif", "null", "number", "numeric", "oauth", "object", "observ", "occurrenc",
    "offer", "offic", "offlin", "offset", "oidc", "old", "older", "oldest", "onboard", "once",
    "onlin", "only", "opaqu", "open", "operat", "opinion", "opportunit", "ops", "opt", "optimi",
    "option", "orchestrat", "order", "org", "organization", "origin", "orphan", "other", "otp",
    "out", "outbound", "outbox", "outcom", "outgoing", "outlin", "output", "outstanding", "over",
    "own", "owned", "owner", "pack", "page", "paginat", "paid", "pair", "panel", "paper",
    "paragraph", "parallel", "param", "parcel", "parent", "park", "parse", "part", "pass", "past",
    "patch", "path", "patient", "pattern", "pause", "pay", "payee", "payer", "payload", "payment",
    "payout", "payroll", "pdf", "peak", "peer", "penalt", "pending", "peopl", "per", "percent",
    "perform", "period", "permalink", "permanent", "permission", "permit", "persist", "person",
    "phase", "phone", "photo", "phpredis", "phras", "physical", "pick", "pictur", "piece", "pin",
    "ping", "pinned", "pipe", "pivot", "pixel", "place", "plain", "plan", "platform", "play",
    "pleas", "plugin", "pod", "podcast", "point", "polic", "poll", "pool", "popular", "populat",
    "popup", "port", "position", "positiv", "post", "power", "predict", "prefer", "prefetch",
    "prefix", "preheat", "preload", "premium", "prepar", "presenc", "present", "preset", "preview",
    "previous", "price", "pricing", "primar", "principal", "print", "prior", "privac", "privat",
    "privileg", "prize", "probe", "problem", "procedur", "process", "prod", "profil", "profit",
    "program", "progress", "project", "promis", "promo", "prompt", "proof", "propagat", "propert",
    "proposal", "protect", "proto", "provid", "provision", "proxy", "prune", "pub", "public",
    "publish", "pubsub", "pull", "purchas", "purge", "purpos", "push", "put", "puzzl", "qualif",
    "qualit", "quantit", "quarantin", "quarter", "queries", "query", "quest", "queue", "quick",
    "quiet", "quiz", "quota", "quote", "race", "rack", "radio", "radius", "rails", "random",
    "range", "rank", "rate", "rating", "ratio", "raw", "reach", "react", "read", "real", "reaper",
    "reason", "reblog", "rebuild", "recall", "receipt", "receiv", "recent", "recip", "recogni",
    "recommend", "reconcil", "record", "recover", "recruit", "recur", "redeem", "redirect", "redis",
    "redlock", "reduc", "ref", "refer", "refin", "reflect", "refresh", "refund", "region",
    "register", "registr", "regular", "reindex", "reject", "relat", "relay", "releas", "relevant",
    "reliabl", "reload", "remain", "remark", "remember", "remind", "remot", "remov", "renam",
    "render", "renew", "rent", "reorder", "repair", "repeat", "repla", "replica", "replies",
    "reply", "repo", "represent", "reputation", "req", "request", "requir", "res", "rescu",
    "research", "reserv", "reset", "resident", "resiz", "resolution", "resolv", "resourc",
    "respond", "respons", "resqu", "rest", "result", "resum", "retail", "retain", "retention",
    "retir", "retries", "retriev", "retry", "return", "reuse", "rev", "revenu", "revers", "revert",
    "review", "revision", "revocation", "revok", "reward", "rewrit", "rich", "ride", "right",
    "ring", "risk", "robot", "role", "roll", "room", "root", "roster", "rotat", "round", "route",
    "routing", "rows", "rpc", "rss", "rule", "run", "runner", "running", "runs", "runtim", "safe",
    "salar", "sale", "salt", "same", "sampl", "sandbox", "saniti", "save", "scale", "scan",
    "scenario", "scene", "schedul", "schema", "school", "scope", "score", "scrap", "scratch",
    "screen", "script", "scroll", "seal", "search", "season", "seat", "sec", "second", "secret",
    "section", "sector", "secur", "seed", "seek", "seen", "segment", "select", "self", "sell",
    "semantic", "semaphor", "send", "sensitiv", "sensor", "sent", "seo", "separat", "seq",
    "sequenc", "serial", "series", "serve", "servic", "sess", "set", "sets", "setting", "settl",
    "setup", "sever", "sha", "shadow", "shape", "shard", "share", "sheet", "shelf", "shell",
    "shift", "ship", "shop", "short", "shot", "should", "show", "shuffl", "shut", "side", "sign",
    "silenc", "similar", "simpl", "simulat", "since", "singl", "sink", "site", "size", "sketch",
    "skill", "skin", "skip", "sku", "slack", "slave", "sleep", "slice", "slide", "slot", "slow",
    "slug", "small", "smart", "sms", "smtp", "snapshot", "snippet", "snooz", "social", "socket",
    "soft", "sold", "solution", "sort", "sound", "sourc", "space", "spam", "span", "spatial",
    "spawn", "speak", "spec", "speech", "speed", "spell", "spend", "spent", "split", "sponsor",
    "spool", "sport", "spot", "spread", "spring", "sprint", "sql", "squad", "src", "sso", "stabl",
    "stack", "staff", "stage", "staging", "stale", "stall", "stamp", "stand", "star", "stash",
    "stat", "step", "stick", "stock", "stop", "storag", "store", "stories", "story", "strateg",
    "streak", "stream", "street", "stress", "strict", "string", "strip", "structur", "stub",
    "stuck", "student", "studio", "study", "style", "sub", "subject", "submission", "submit",
    "subnet", "subscrib", "subset", "subtask", "subtitl", "success", "suffix", "suggest", "suite",
    "sum", "summar", "super", "suppl", "support", "suppress", "surve", "suspend", "suspicious",
    "svc", "swap", "sweep", "switch", "symbol", "sync", "syntax", "sys", "system", "tab", "table",
    "tag", "tagged", "tagging", "tags", "tail", "take", "talk", "tally", "target", "tariff", "task",
    "tax", "taxes", "taxonom", "teach", "team", "technical", "telemetr", "temp", "tenant", "term",
    "territor", "test", "text", "theme", "theming", "thing", "third", "thread", "threat",
    "threshold", "throttl", "through", "thumb", "tick", "tier", "tile", "time", "timing", "title",
    "tmp", "today", "todo", "toggl", "token", "tomb", "tool", "top", "topic", "topolog", "total",
    "touch", "tour", "trace", "track", "trade", "trading", "traffic", "trail", "train", "trait",
    "transaction", "transcod", "transcript", "transfer", "transform", "transient", "transit",
    "translat", "transmit", "transport", "trash", "travel", "tree", "trend", "trial", "trigger",
    "trim", "trip", "true", "trust", "try", "ttl", "tube", "tunnel", "tuple", "turn", "tutorial",
    "tweet", "txn", "type", "typing", "unack", "unassign", "unauth", "unavailabl", "unblock",
    "unconfirm", "undefined", "under", "undo", "unfollow", "uniqu", "unit", "universal", "unknown",
    "unlisted", "unlock", "unmerg", "unpaid", "unprocess", "unpublish", "unread", "unregister",
    "unresolved", "unseen", "unsent", "unsubscrib", "until", "unused", "unverified", "upcoming",
    "updat", "upgrad", "upload", "upper", "upsert", "upstream", "uptim", "upvot", "urgent", "uri",
    "url", "urls", "usage", "use", "used", "user", "usr", "util", "uuid", "vacanc", "val", "valid",
    "value", "var", "variabl", "variant", "variation", "vault", "vector", "vehicl", "velocit",
    "vendor", "venue", "verb", "verif", "version", "vertex", "video", "view", "violation",
    "virtual", "visibl", "visit", "voice", "void", "volatil", "volum", "vote", "voting", "voucher",
    "vulnerabl", "wait", "wake", "walk", "wall", "want", "warehous", "warm", "warn", "watch",
    "water", "wave", "weak", "weather", "web", "webauthn", "webhook", "webpush", "websit",
    "websocket", "week", "weight", "welcom", "wheel", "when", "where", "white", "whole", "wide",
    "widget", "width", "wiki", "wild", "win", "window", "winner", "wire", "wish", "with", "wizard",
    "word", "work", "world", "wrap", "write", "written", "wrong", "xml", "yaml", "year", "yesterda",
    "yield", "zero", "zone", "zoom",
};
/* clang-format on */

static uint32_t first_four(const char *word)
{
    return load_be32((const uint8_t *)word);
}

/* `word` is in lower case, has three letters or more, and ends with a NUL. */
static bool is_listed(const char *word)
{
    uint32_t start = first_four(word);
    size_t at = 0;
    for (size_t left = COUNT_OF(stems); left > 1; left -= left / 2)
        at += first_four(stems[at + left / 2 - 1]) < start ? left / 2 : 0;
    for (; at < COUNT_OF(stems) && first_four(stems[at]) == start; at++)
        if (strncmp(stems[at], word, strnlen(stems[at], LONGEST_STEM)) == 0)
            return true;
    return false;
}

static bool is_capital(uint8_t byte)
{
    return byte >= 'A' && byte <= 'Z';
}

static bool is_letter(uint8_t byte)
{
    return is_capital(byte & 0xdf);
}

bool word_is_common(struct slice word)
{
    for (size_t at = 0; at < word.len && is_letter(word.data[at]);) {
        char part[LONGEST_STEM + 1];
        size_t len = 0;
        do {
            if (len < LONGEST_STEM)
                part[len++] = (char)(word.data[at] | 32);
            at++;
        } while (at < word.len && is_letter(word.data[at]) &&
                 (!is_capital(word.data[at]) || is_capital(word.data[at - 1])));
        part[len] = 0;
        if (len >= SHORT_WORD && is_listed(part))
            return true;
        if (len != SHORT_WORD + 1 || part[SHORT_WORD] != 's')
            continue;
        part[SHORT_WORD] = 0;
        if (is_listed(part))
            return true;
    }
    return false;
}
