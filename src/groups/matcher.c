/* The templates hang in a tree by their text before the first star. A node looks at just the byte
 * at which the templates under it differ, so a long shared start costs one step:
 *
 *   byte 0 --s--> sess:*                    user:42:cart looks at bytes 0 and 4, and is then
 *          --u--> byte 4 --:--> user:*      compared with the two templates that hang there.
 *                        |      user:*:cart
 *                        --s--> users:*
 *
 * A star ends at the first occurrence of the text that follows it, and there is no backtracking. */
#include "groups/matcher.h"

#include <stdlib.h>

#include "groups/vector.h"

enum { FANOUT = 64, SHORTEST_FIXED_ID = 8, QUICK_START = 32, QUICK_END = 16, QUICK_SIGNS = 4 };
enum { SHORTCUTS = 1024 };

/* Each ASCII sign has a bit of its own, after these. */
enum { KIND_DIGIT = 1, KIND_HEX_LETTER = 2, KIND_LETTER = 4, KIND_NOT_TEXT = 8, KIND_BITS = 4 };

#define KIND_OF(b)                                                                                 \
    ((b) < ' ' || (b) > '~'                   ? KIND_NOT_TEXT                                      \
     : (b) >= '0' && (b) <= '9'               ? KIND_DIGIT                                         \
     : ((b) | 32) >= 'a' && ((b) | 32) <= 'f' ? KIND_HEX_LETTER                                    \
     : ((b) | 32) >= 'a' && ((b) | 32) <= 'z'                                                      \
         ? KIND_LETTER                                                                             \
         : (uint64_t)1 << ((KIND_BITS + SIGN_NUMBER(b)) & 63))
#define SIGN_NUMBER(b) ((b) - ' ' - ((b) > '9') * 10 - ((b) > 'Z') * 26 - ((b) > 'z') * 26)

static const uint64_t kinds[256] = { TIMES_32(KIND_OF, 0),   TIMES_32(KIND_OF, 32),
                                     TIMES_32(KIND_OF, 64),  TIMES_32(KIND_OF, 96),
                                     TIMES_32(KIND_OF, 128), TIMES_32(KIND_OF, 160),
                                     TIMES_32(KIND_OF, 192), TIMES_32(KIND_OF, 224) };

struct node {
    uint16_t at;           /* the byte to look at */
    uint16_t first, end;   /* in `order`: the templates of its branch */
    uint16_t own_end;      /* of those whose first star is at `at` */
    bool has_digits;       /* in those, or at `at` in the others */
    uint16_t next[FANOUT]; /* 0 for none */
};

/* A template with one plain star, as vectors. Names of random lengths and families defeat the
 * branch predictor, so these test a name without a branch. */
struct quick {
    bytes16 start[QUICK_START / 16], end;
    signed16 digits, letters; /* how many of each the star allows, less 128 */
    bytes16 signs[QUICK_SIGNS];
    size_t start_len, end_len;
    size_t shortest, spread; /* of the star */
    bool is_usable;
};

struct matcher {
    size_t holders, count;
    struct template *templates;
    const struct template **order;
    struct quick *quick; /* in that order too */
    struct node *nodes;
    /* By a name's first two bytes: if only one template starts so, 1 more than its index in
     * `order`. */
    uint16_t shortcuts[SHORTCUTS];
};

static inline size_t shortcut_of(const uint8_t *start)
{
    return (size_t)(start[0] * 67 + start[1]) % SHORTCUTS;
}

bool template_init(struct template *t, struct slice pattern, size_t id)
{
    size_t stars = pattern_count_stars(pattern);
    if (stars == 0 || stars > TEMPLATE_STARS || pattern.len > TEMPLATE_TEXT)
        return false;
    *t = (struct template){ .id = id, .len = (uint8_t)pattern.len };
    memcpy(t->text, pattern.data, pattern.len);
    for (uint8_t at = 0; at < t->len; at++) {
        if (t->text[at] == '*')
            t->star_at[t->star_count++] = at;
        t->has_digits |= kinds[t->text[at]] == KIND_DIGIT;
    }
    t->star_at[t->star_count] = t->len;
    return true;
}

/* As memcmp, without the call: these texts are short. */
static ALWAYS_INLINE bool has_text(const uint8_t *at, struct slice text)
{
    size_t len = text.len;
    if (len >= 8) {
        uint64_t differs = load_le64(at + len - 8) ^ load_le64(text.data + len - 8);
        for (size_t i = 0; i + 8 < len; i += 8)
            differs |= load_le64(at + i) ^ load_le64(text.data + i);
        return differs == 0;
    }
    if (len >= 4)
        return ((load_le32(at) ^ load_le32(text.data)) |
                (load_le32(at + len - 4) ^ load_le32(text.data + len - 4))) == 0;
    return len == 0 || ((at[0] ^ text.data[0]) | (at[len / 2] ^ text.data[len / 2]) |
                        (at[len - 1] ^ text.data[len - 1])) == 0;
}

static ALWAYS_INLINE bool split(const struct template *t, struct slice name, struct slice *stars)
{
    struct slice first = template_piece(t, 0);
    struct slice last = template_piece(t, t->star_count);
    if (name.len < t->len || !has_text(name.data + name.len - last.len, last) ||
        !has_text(name.data, first))
        return false;
    const uint8_t *at = name.data + first.len;
    const uint8_t *end = name.data + name.len - last.len;
    for (size_t i = 1; i < t->star_count; i++) {
        struct slice piece = template_piece(t, i);
        size_t len = 1;
        while (len + piece.len < (size_t)(end - at) && !has_text(at + len, piece))
            len++;
        if (len + piece.len >= (size_t)(end - at))
            return false;
        stars[i - 1] = (struct slice){ at, len };
        at += len + piece.len;
    }
    stars[t->star_count - 1] = (struct slice){ at, (size_t)(end - at) };
    return true;
}

/* Eight bytes a round, the last of which overlap, so that lengths are seldom mispredicted. */
static ALWAYS_INLINE uint64_t kinds_in(struct slice text)
{
    uint64_t seen = 0;
    const uint8_t *at = text.data;
    if (text.len < 8) {
        for (size_t i = 0; i < text.len; i++)
            seen |= kinds[at[i]];
        return seen;
    }
    for (const uint8_t *last = at + text.len - 8;; at += 8) {
        const uint8_t *p = at < last ? at : last;
        seen |= kinds[p[0]] | kinds[p[1]] | kinds[p[2]] | kinds[p[3]] | kinds[p[4]] | kinds[p[5]] |
                kinds[p[6]] | kinds[p[7]];
        if (at >= last)
            return seen;
    }
}

void template_add_example(struct template *t, struct slice name)
{
    struct slice stars[TEMPLATE_STARS];
    if (name.len > UINT16_MAX || !split(t, name, stars))
        return;
    for (size_t i = 0; i < t->star_count; i++) {
        struct star_shape *shape = &t->shapes[i];
        uint64_t seen = kinds_in(stars[i]);
        uint16_t len = (uint16_t)stars[i].len;
        if (!t->has_examples)
            *shape = (struct star_shape){ 0, ~(uint64_t)(KIND_NOT_TEXT - 1), len, len };
        shape->allowed |= seen | (seen & KIND_LETTER ? KIND_HEX_LETTER | KIND_DIGIT : 0);
        /* Where no fixed text comes first, only such a sign as @ tells the family from others. */
        shape->required &= t->star_at[0] == 0 ? seen : 0;
        /* Only the length of an ID says anything. Numbers grow. */
        if (len != shape->longest || len < SHORTEST_FIXED_ID || seen == KIND_DIGIT) {
            shape->shortest = 0;
            shape->longest = UINT16_MAX;
        }
    }
    t->has_examples = true;
}

bool template_is_numeric(const struct template *t)
{
    uint64_t allowed = 0;
    for (size_t i = 0; i < t->star_count; i++)
        allowed |= t->shapes[i].allowed;
    return !(allowed & (KIND_LETTER | KIND_HEX_LETTER | KIND_NOT_TEXT)) && !t->has_digits;
}

bool template_allows(const struct template *t, size_t star, uint8_t byte)
{
    return t->shapes[star].allowed & kinds[byte];
}

static ALWAYS_INLINE bool fits(const struct template *t, struct slice name, struct slice *stars,
                               uint64_t *all_seen)
{
    if (!split(t, name, stars))
        return false;
    *all_seen = 0;
    for (size_t i = 0; i < t->star_count; i++) {
        const struct star_shape *shape = &t->shapes[i];
        uint64_t seen = kinds_in(stars[i]);
        if (seen & ~shape->allowed || ~seen & shape->required || stars[i].len < shape->shortest ||
            stars[i].len > shape->longest)
            return false;
        *all_seen |= seen;
    }
    return true;
}

static size_t next_node(const struct node *node, struct slice name)
{
    return node->at < name.len ? node->next[name.data[node->at] % FANOUT] : 0;
}

void matcher_find(const struct matcher *m, struct slice name, struct match *match)
{
    match->index = MATCH_NONE;
    match->is_numeric = false;
    if (!m || m->count == 0)
        return;
    const struct template *best = m->templates + m->count;
    uint64_t best_seen = KIND_LETTER;
    bool has_digits = false;
    size_t index = 0;
    do {
        const struct node *node = &m->nodes[index];
        has_digits |= node->has_digits;
        for (size_t i = node->first; i < node->own_end && m->order[i] < best; i++) {
            struct slice spare[TEMPLATE_STARS];
            struct slice *stars = match->index == MATCH_NONE ? match->stars : spare;
            uint64_t seen = 0;
            if (!fits(m->order[i], name, stars, &seen))
                continue;
            best = m->order[i];
            best_seen = seen;
            match->index = (size_t)(best - m->templates);
            if (stars == spare)
                memcpy(match->stars, spare, best->star_count * sizeof *spare);
        }
        index = next_node(node, name);
    } while (index != 0);
    match->is_numeric = !has_digits && !(best_seen & (KIND_LETTER | KIND_HEX_LETTER));
}

static ALWAYS_INLINE bytes16 find_strangers(const struct quick *q, const uint8_t *star, size_t len,
                                            size_t at)
{
    bytes16 text = vector_load(star + at);
    signed16 known = ((signed16)(text + (128 - '0')) < q->digits) |
                     ((signed16)((text | 32) + (128 - 'a')) < q->letters);
    for (size_t i = 0; i < QUICK_SIGNS; i++)
        known |= text == q->signs[i];
    return ~(bytes16)known & vector_mask(len, at);
}

static ALWAYS_INLINE bool fits_quickly(const struct quick *q, struct slice name, size_t len)
{
    const uint8_t *star = name.data + q->start_len;
    bytes16 wrong = (vector_load(name.data) ^ q->start[0]) & vector_mask(q->start_len, 0);
    wrong |= (vector_load(name.data + 16) ^ q->start[1]) & vector_mask(q->start_len, 16);
    wrong |= (vector_load(star + len) ^ q->end) & vector_mask(q->end_len, 0);
    wrong |= find_strangers(q, star, len, 0) | find_strangers(q, star, len, 16) |
             find_strangers(q, star, len, 32);
    return vector_is_zero(wrong) & (len - q->shortest <= q->spread);
}

static __attribute__((noinline)) bool fits_slowly(const struct template *t, struct slice name)
{
    struct slice stars[TEMPLATE_STARS];
    uint64_t seen = 0;
    return fits(t, name, stars, &seen);
}

size_t matcher_find_quickly(const struct matcher *m, struct slice name)
{
    size_t best = MATCH_NONE;
    if (!m)
        return best;
    /* The walk down the tree takes turns that no processor can predict. */
    size_t sole = m->shortcuts[shortcut_of(name.data)];
    if (sole > 0) {
        const struct quick *q = &m->quick[sole - 1];
        size_t len = name.len - q->start_len - q->end_len;
        if (LIKELY(len <= VECTOR_TEXT && fits_quickly(q, name, len)))
            return (size_t)(m->order[sole - 1] - m->templates);
    }
    size_t index = 0;
    do {
        const struct node *node = &m->nodes[index];
        for (size_t i = node->first; i < node->own_end; i++) {
            const struct quick *q = &m->quick[i];
            size_t len = name.len - q->start_len - q->end_len; /* may wrap */
            if (LIKELY(q->is_usable && len <= VECTOR_TEXT) ? fits_quickly(q, name, len)
                                                           : fits_slowly(m->order[i], name)) {
                best = (size_t)min_u64(best, (size_t)(m->order[i] - m->templates));
                break;
            }
        }
        index = next_node(node, name);
    } while (index != 0);
    return best;
}

size_t matcher_shared_len(const struct matcher *m, struct slice name)
{
    size_t most = 0;
    for (size_t index = 0; m && m->count > 0;) {
        const struct node *node = &m->nodes[index];
        struct slice start = template_piece(m->order[node->first], 0);
        size_t len = 0;
        while (len < start.len && len < name.len && start.data[len] == name.data[len])
            len++;
        most = max_u64(most, len);
        index = next_node(node, name);
        if (index == 0)
            break;
    }
    return most;
}

static size_t count_shared(const struct template *a, const struct template *b)
{
    size_t len = 0;
    while (len < a->star_at[0] && len < b->star_at[0] &&
           a->text[len] % FANOUT == b->text[len] % FANOUT)
        len++;
    return len;
}

/* By their text as the tree sees it, and then by age. */
static int compare_templates(const void *a, const void *b)
{
    const struct template *left = *(const struct template *const *)a;
    const struct template *right = *(const struct template *const *)b;
    size_t at = count_shared(left, right);
    int left_byte = at < left->star_at[0] ? left->text[at] % FANOUT : -1;
    int right_byte = at < right->star_at[0] ? right->text[at] % FANOUT : -1;
    return left_byte != right_byte ? left_byte - right_byte : (left > right) - (left < right);
}

static void make_quick(struct quick *q, const struct template *t)
{
    const struct star_shape *shape = &t->shapes[0];
    struct slice start = template_piece(t, 0);
    struct slice end = template_piece(t, 1);
    if (t->star_count > 1 || start.len > QUICK_START || end.len > QUICK_END || shape->required ||
        shape->allowed & KIND_NOT_TEXT || shape->allowed == 0)
        return;
    size_t signs = 0;
    for (int byte = ' '; byte <= '~'; byte++) {
        if (!(shape->allowed & kinds[byte]))
            continue;
        if (kinds[byte] >= 1 << KIND_BITS && signs == QUICK_SIGNS)
            return;
        /* Those that are not needed repeat an allowed byte. */
        for (size_t i = signs; i < QUICK_SIGNS; i++)
            memset(&q->signs[i], byte, sizeof q->signs[i]);
        signs += kinds[byte] >= 1 << KIND_BITS;
    }
    int letters = shape->allowed & KIND_LETTER ? 26 : shape->allowed & KIND_HEX_LETTER ? 6 : 0;
    memset(&q->letters, 128 + letters, sizeof q->letters);
    memset(&q->digits, shape->allowed & KIND_DIGIT ? 128 + 10 : 128, sizeof q->digits);
    memcpy(q->start, start.data, q->start_len = start.len);
    memcpy(&q->end, end.data, q->end_len = end.len);
    q->shortest = shape->shortest > 0 ? shape->shortest : 1;
    q->spread = shape->longest - q->shortest;
    q->is_usable = true;
}

static void build_tree(struct matcher *m)
{
    size_t node_count = 1;
    m->nodes[0].end = (uint16_t)m->count;
    for (struct node *node = m->nodes; node < m->nodes + node_count; node++) {
        node->at = (uint16_t)count_shared(m->order[node->first], m->order[node->end - 1]);
        node->own_end = node->first;
        for (uint16_t i = node->first; i < node->end; i++) {
            const struct template *t = m->order[i];
            if (t->star_at[0] == node->at) {
                node->own_end++;
                node->has_digits |= t->has_digits;
                continue;
            }
            node->has_digits |= kinds[t->text[node->at]] == KIND_DIGIT;
            uint16_t *next = &node->next[t->text[node->at] % FANOUT];
            if (*next == 0) {
                *next = (uint16_t)node_count++;
                m->nodes[*next].first = i;
            }
            m->nodes[*next].end = (uint16_t)(i + 1);
        }
    }
}

static void make_shortcuts(struct matcher *m)
{
    uint8_t is_taken[SHORTCUTS] = { 0 };
    for (size_t i = 0; i < m->count; i++)
        if (template_piece(m->order[i], 0).len < 2)
            return;
    for (size_t i = 0; i < m->count; i++) {
        size_t at = shortcut_of(template_piece(m->order[i], 0).data);
        m->shortcuts[at] = is_taken[at] || !m->quick[i].is_usable ? 0 : (uint16_t)(i + 1);
        is_taken[at] = 1;
    }
}

struct matcher *matcher_new(const struct buffer *templates)
{
    struct matcher *m = calloc(1, sizeof *m);
    if (!m)
        return NULL;
    m->holders = 1;
    m->count = templates->len / sizeof *m->templates;
    m->templates = calloc(m->count + 1, sizeof *m->templates);
    m->order = (const struct template **)calloc(m->count + 1, sizeof(const struct template *));
    m->nodes = calloc(2 * m->count + 1, sizeof *m->nodes);
    m->quick = calloc(m->count + 1, sizeof *m->quick);
    if (templates->failed || !m->quick || !m->templates || !m->order || !m->nodes) {
        matcher_assign(&m, NULL);
        return NULL;
    }
    if (m->count == 0)
        return m;
    memcpy(m->templates, templates->data, templates->len);
    for (size_t i = 0; i < m->count; i++)
        m->order[i] = &m->templates[i];
    qsort((void *)m->order, m->count, sizeof(const struct template *), compare_templates);
    for (size_t i = 0; i < m->count; i++)
        make_quick(&m->quick[i], m->order[i]);
    build_tree(m);
    make_shortcuts(m);
    return m;
}

void matcher_assign(struct matcher **holder, struct matcher *m)
{
    struct matcher *old = *holder;
    if (m)
        m->holders++;
    *holder = m;
    if (!old || --old->holders > 0)
        return;
    free(old->templates);
    free((void *)old->order);
    free(old->quick);
    free(old->nodes);
    free(old);
}

size_t matcher_count(const struct matcher *m)
{
    return m ? m->count : 0;
}

const struct template *matcher_template(const struct matcher *m, size_t index)
{
    return &m->templates[index];
}
