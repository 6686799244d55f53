/* ISA-L does the work where it is built in. Otherwise tables do, 16 bytes a step. A CRC is linear:
 * that of the XOR of two messages is the XOR of theirs. So each byte can be looked up apart, by its
 * distance from the end, with no wait for the one before:
 *
 *   crc("ab") = crc("a\0") ^ crc("b") = table[1]['a'] ^ table[0]['b']
 *
 * Combining pieces uses the same fact: crc(AB) = crc(A and as many zeros as B is long) ^ crc(B). */
#include "input/crc64.h"

#if HAVE_ISAL
#include <isa-l/crc64.h>
#endif

/* The CRC of a byte is the XOR of those of its bits. So the compiler can spread the values for the
 * eight bits, lowest first, over a row of 256. */
#define ROW2(x, a) (x), (x) ^ (a)
#define ROW4(x, a, b) ROW2(x, a), ROW2((x) ^ (b), a)
#define ROW8(x, a, b, c) ROW4(x, a, b), ROW4((x) ^ (c), a, b)
#define ROW16(x, a, b, c, d) ROW8(x, a, b, c), ROW8((x) ^ (d), a, b, c)
#define ROW32(x, a, b, c, d, e) ROW16(x, a, b, c, d), ROW16((x) ^ (e), a, b, c, d)
#define ROW64(x, a, b, c, d, e, f) ROW32(x, a, b, c, d, e), ROW32((x) ^ (f), a, b, c, d, e)
#define ROW128(x, a, b, c, d, e, f, g)                                                             \
    ROW64(x, a, b, c, d, e, f), ROW64((x) ^ (g), a, b, c, d, e, f)
#define ROW256(x, a, b, c, d, e, f, g, h)                                                          \
    ROW128(x, a, b, c, d, e, f, g), ROW128((x) ^ (h), a, b, c, d, e, f, g)

/* table[n][byte] is the CRC of that byte followed by n zero bytes. */
static const uint64_t table[16][256] = {
    { ROW256(0, 0x7ad870c830358979U, 0xf5b0e190606b12f2U, 0xc038e5739841b68fU, 0xab28ecb46814fe75U,
             0x7d08ff3b88be6f81U, 0xfa11fe77117cdf02U, 0xdf7adabd7a6e2d6fU, 0x95ac9329ac4bc9b5U) },
    { ROW256(0, 0x89e99ffd73bddf69U, 0x388a19a9bfec2db9U, 0x711433537fd85b72U, 0xe22866a6ffb0b6e4U,
             0xef09eb1ea7f6fea3U, 0xf54af06e177a6e2dU, 0xc1ccc68f76634f31U, 0xa8c0ab4db4510d09U) },
    { ROW256(0, 0xf4125129ce4038beU, 0xc37d8400c417e217U, 0xada22e52d0b85745U, 0x701d7af6f9e73de1U,
             0xe03af5edf3ce7bc2U, 0xeb2ccd88bf0b64efU, 0xfd00bd4226815ab5U, 0xd1585cd715952601U) },
    { ROW256(0, 0x8ce168638c796306U, 0x329bf69440655567U, 0x6537ed2880caaaceU, 0xca6fda510195559cU,
             0xbf8692f15bbd3853U, 0x545403b1efede3cdU, 0xa8a80763dfdbc79aU, 0x7a092894e7201c5fU) },
    { ROW256(0, 0x3504e58b9ba6dd1eU, 0x6a09cb17374dba3cU, 0xd413962e6e9b7478U, 0x837e0a0f85a17b9bU,
             0x2da5324c53d5645dU, 0x5b4a6498a7aac8baU, 0xb694c9314f559174U, 0x4670b431c63cb183U) },
    { ROW256(0, 0xe39d1389931b9354U, 0xec6301407ea0b5c3U, 0xf39f24d3a5d6f8edU, 0xcc676ff4133a62b1U,
             0xb397f9bb7ee35609U, 0x4c76d525a5513f79U, 0x98edaa4b4aa27ef2U, 0x1a8272c5cdd36e8fU) },
    { ROW256(0, 0x62a95de6e302eff2U, 0xc552bbcdc605dfe4U, 0xa1fc51c8d49c2ca3U, 0x68a185c2f1afca2dU,
             0xd1430b85e35f945aU, 0x89df31589e28bbdfU, 0x38e744e264c6e4d5U, 0x71ce89c4c98dc9aaU) },
    { ROW256(0, 0x381d0015c96f4444U, 0x703a002b92de8888U, 0xe074005725bd1110U, 0xebb126fd13edb14bU,
             0xfc3b6ba97f4cf1fdU, 0xd32ff101a60e7091U, 0x8d06c450148b7249U, 0x3154aef3718177f9U) },
    { ROW256(0, 0x1f7a22cef7e6f4a4U, 0x3ef4459defcde948U, 0x7de88b3bdf9bd290U, 0xfbd11677bf37a520U,
             0xdcfb0abc26f8d92bU, 0x92af332b1566213dU, 0x0e074005725bd111U, 0x1c0e800ae4b7a222U) },
    { ROW256(0, 0xaf9af20feb8146ccU, 0x746cc24c8f951ef3U, 0xe8d984991f2a3de6U, 0xfaea2f6166c3e8a7U,
             0xde8d789195104225U, 0x9643d77072b71721U, 0x07de88b3bdf9bd29U, 0x0fbd11677bf37a52U) },
    { ROW256(0, 0x2169daa1299b2d66U, 0x42d3b54253365accU, 0x85a76a84a66cb598U, 0x2017f35a144ef85bU,
             0x402fe6b4289df0b6U, 0x805fcd68513be16cU, 0x2be6bc83fae051b3U, 0x57cd7907f5c0a366U) },
    { ROW256(0, 0x10c249f33211cd3dU, 0x218493e664239a7aU, 0x430927ccc84734f4U, 0x86124f99908e69e8U,
             0x277db960798b40bbU, 0x4efb72c0f3168176U, 0x9df6e581e62d02ecU, 0x10b4ed5094cd96b3U) },
    { ROW256(0, 0x96c1ba0aaa9060cdU, 0x06da52460db752f1U, 0x0db4a48c1b6ea5e2U, 0x1b69491836dd4bc4U,
             0x36d292306dba9788U, 0x6da52460db752f10U, 0xdb4a48c1b6ea5e20U, 0x9dcdb7d035432f2bU) },
    { ROW256(0, 0x5b88f1211cefb539U, 0xb711e24239df6a72U, 0x457ae2d72b29478fU, 0x8af5c5ae56528f1eU,
             0x3eb2ad0ff4328d57U, 0x7d655a1fe8651aaeU, 0xfacab43fd0ca355cU, 0xdecc4e2cf903f9d3U) },
    { ROW256(0, 0x56b215c1e0ff283aU, 0xad642b83c1fe5074U, 0x71917154db6b3383U, 0xe322e2a9b6d66706U,
             0xed1ce300353b5d67U, 0xf160e05332e129a5U, 0xc998e6f53d55c021U, 0xb868ebb9223c1329U) },
    { ROW256(0, 0xd9d7be7d505da32cU, 0x98f65aa9f82cd533U, 0x1ab59300a8ce390dU, 0x356b2601519c721aU,
             0x6ad64c02a338e434U, 0xd5ac98054671c868U, 0x80001659d47403bbU, 0x2b590ae0f07f941dU) },
};

/* The CRC of the eight bytes of `word` followed by `zeros` zero bytes. */
static inline uint64_t crc_of_word(uint64_t word, size_t zeros)
{
    const uint64_t(*rows)[256] = table + zeros;
    return rows[7][word & 255] ^ rows[6][word >> 8 & 255] ^ rows[5][word >> 16 & 255] ^
           rows[4][word >> 24 & 255] ^ rows[3][word >> 32 & 255] ^ rows[2][word >> 40 & 255] ^
           rows[1][word >> 48 & 255] ^ rows[0][word >> 56];
}

uint64_t crc64_update_by_table(uint64_t crc, struct slice bytes)
{
    size_t at = 0;
    for (; bytes.len - at >= 16; at += 16)
        crc = crc_of_word(load_le64(bytes.data + at + 8), 0) ^
              crc_of_word(load_le64(bytes.data + at) ^ crc, 8);
    for (; at < bytes.len; at++)
        crc = table[0][(crc ^ bytes.data[at]) & 255] ^ crc >> 8;
    return crc;
}

uint64_t crc64_update(uint64_t crc, struct slice bytes)
{
#if HAVE_ISAL
    /* ISA-L inverts the value on the way in and out; the dump's checksum does not. */
    return ~crc64_jones_refl(~crc, bytes.data, bytes.len);
#else
    return crc64_update_by_table(crc, bytes);
#endif
}

#define POLYNOMIAL UINT64_C(0x95ac9329ac4bc9b5)

/* A CRC is the remainder of a polynomial, with x^0 in its highest bit. Appending n zero bytes
 * multiplies it by x^(8n), and zero_bytes[k] is that factor for n = 2^k. */
static const uint64_t zero_bytes[64] = {
    0x0080000000000000U, 0x0000800000000000U, 0x0000000080000000U, 0x95ac9329ac4bc9b5U,
    0x1c0e800ae4b7a222U, 0x779e8e8c76c44f69U, 0x7a4bc2531a780a72U, 0xaeed23808adf3f30U,
    0x4a38d29c484aff22U, 0x28be1b2d6abb38fbU, 0xff5c4e9b5134f1c5U, 0x399f80eef2e1d9c9U,
    0x99d0e73488b65b59U, 0x45cb7616fdf1d10bU, 0xfe07899c8c654606U, 0x7cb583cec2a4933dU,
    0x61ebd40e2f02be32U, 0xbdbb1f8c03f9b4d9U, 0x0eda49a9d1a3d260U, 0xa1b4fddbc5d66a23U,
    0xb0b612b4b38cadf0U, 0x4ee882d5ce88a44dU, 0xc9008982aea49a55U, 0xc1b17e2058bc0186U,
    0xee35e8d4cd88732fU, 0x8a2c6667240aeabdU, 0x6851c93a305bacaeU, 0x5feb0e28a26e5219U,
    0xf81d22d5d2744a06U, 0x6b8c76508b524d09U, 0x8dc938f25a307d7bU, 0xf0d2082a57d20ee7U,
    0xfba8df1db3220720U, 0x05bdf77687d4f696U, 0xef65ce910f59671bU, 0x948a7d6843f17f4fU,
    0x2dfebc657443ae4dU, 0x0eba5073997edcfeU, 0x316fcb1df40a8386U, 0x512fcec633c5b1fdU,
    0x7e44b3d8c2b30e0dU, 0x352332f19ff14778U, 0x74d9b90f4536b81dU, 0xd23c71dcdab7bb34U,
    0x572860867ffaab48U, 0x7ffa7f77afd220ccU, 0x3974d35667151e70U, 0x0557caf302ac85ffU,
    0xa765d66b90f99ab2U, 0xe4a018139c714d44U, 0x444c661126bbb3d6U, 0xf671339c1b4a0af0U,
    0xf5b7bb3f793440a8U, 0x0aa4f0b7a4209960U, 0x80bdc51cad474f27U, 0x91b7aa901d8c3165U,
    0xaac8db2a7e67fa73U, 0x393dd35d2ac17780U, 0x4c2cdbe37f04580fU, 0x05647800bc9ba299U,
    0xfadf7c93e6bddf32U, 0x4000000000000000U, 0x2000000000000000U, 0x0800000000000000U,
};

static uint64_t multiply(uint64_t a, uint64_t b)
{
    uint64_t product = 0;
    for (; a; a <<= 1) {
        product ^= b & -(a >> 63);
        b = b >> 1 ^ (POLYNOMIAL & -(b & 1));
    }
    return product;
}

uint64_t crc64_combine(uint64_t first, uint64_t second, uint64_t second_len)
{
    for (size_t k = 0; second_len; k++, second_len >>= 1)
        if (second_len & 1)
            first = multiply(first, zero_bytes[k]);
    return first ^ second;
}

/* A step forward shifts a zero in at the top, so a one there shows that it added the polynomial. */
uint64_t crc64_undo(uint64_t crc, struct slice bytes)
{
    for (size_t i = bytes.len; i-- > 0;) {
        for (int bit = 0; bit < 8; bit++)
            crc = crc >> 63 ? (crc ^ POLYNOMIAL) << 1 | 1 : crc << 1;
        crc ^= bytes.data[i];
    }
    return crc;
}
