#include "kr_hmac.h"

typedef struct {
    uint32_t state[8];
    uint32_t words[16]; /* Of the block being filled. */
    uint32_t size;      /* Messages here are far shorter than 2^29 bytes. */
} sha256;

/* The fractions of the square roots of the first 8 primes, and of the cube roots of the first 64. */
static const uint32_t initial[8] = {
    0x6A09E667, 0xBB67AE85, 0x3C6EF372, 0xA54FF53A, 0x510E527F, 0x9B05688C, 0x1F83D9AB, 0x5BE0CD19,
};
static const uint32_t rounds[64] = {
    0x428A2F98, 0x71374491, 0xB5C0FBCF, 0xE9B5DBA5, 0x3956C25B, 0x59F111F1, 0x923F82A4, 0xAB1C5ED5,
    0xD807AA98, 0x12835B01, 0x243185BE, 0x550C7DC3, 0x72BE5D74, 0x80DEB1FE, 0x9BDC06A7, 0xC19BF174,
    0xE49B69C1, 0xEFBE4786, 0x0FC19DC6, 0x240CA1CC, 0x2DE92C6F, 0x4A7484AA, 0x5CB0A9DC, 0x76F988DA,
    0x983E5152, 0xA831C66D, 0xB00327C8, 0xBF597FC7, 0xC6E00BF3, 0xD5A79147, 0x06CA6351, 0x14292967,
    0x27B70A85, 0x2E1B2138, 0x4D2C6DFC, 0x53380D13, 0x650A7354, 0x766A0ABB, 0x81C2C92E, 0x92722C85,
    0xA2BFE8A1, 0xA81A664B, 0xC24B8B70, 0xC76C51A3, 0xD192E819, 0xD6990624, 0xF40E3585, 0x106AA070,
    0x19A4C116, 0x1E376C08, 0x2748774C, 0x34B0BCB5, 0x391C0CB3, 0x4ED8AA4A, 0x5B9CCA4F, 0x682E6FF3,
    0x748F82EE, 0x78A5636F, 0x84C87814, 0x8CC70208, 0x90BEFFFA, 0xA4506CEB, 0xBEF9A3F7, 0xC67178F2,
};

static uint32_t turn(uint32_t word, int bits)
{
    return word >> bits | word << (32 - bits);
}

static void compress(sha256 *hash)
{
    uint32_t v[8], *w = hash->words;
    for (int i = 0; i < 8; i++)
        v[i] = hash->state[i];
    for (unsigned i = 0; i < 64; i++) {
        if (i >= 16) {
            const uint32_t far = w[(i + 1) % 16], near = w[(i + 14) % 16];
            w[i % 16] += w[(i + 9) % 16] + (turn(far, 7) ^ turn(far, 18) ^ far >> 3) +
                         (turn(near, 17) ^ turn(near, 19) ^ near >> 10);
        }
        const uint32_t a = v[0], e = v[4];
        const uint32_t mixed = v[7] + (turn(e, 6) ^ turn(e, 11) ^ turn(e, 25)) +
                               ((e & v[5]) ^ (~e & v[6])) + rounds[i] + w[i % 16];
        const uint32_t majority = (a & v[1]) ^ (a & v[2]) ^ (v[1] & v[2]);
        for (int j = 7; j > 0; j--)
            v[j] = v[j - 1];
        v[4] += mixed;
        v[0] = mixed + (turn(a, 2) ^ turn(a, 13) ^ turn(a, 22)) + majority;
    }
    for (int i = 0; i < 8; i++)
        hash->state[i] += v[i];
}

static void add_byte(sha256 *hash, uint8_t byte)
{
    uint32_t *word = &hash->words[hash->size / 4 % 16];
    *word = (hash->size % 4 ? *word << 8 : 0) | byte;
    if (++hash->size % 64 == 0)
        compress(hash);
}

static void add(sha256 *hash, const uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        add_byte(hash, bytes[i]);
}

static void begin(sha256 *hash, const uint8_t *key, size_t size, uint8_t pad)
{
    for (int i = 0; i < 8; i++)
        hash->state[i] = initial[i];
    hash->size = 0;
    for (size_t i = 0; i < 64; i++)
        add_byte(hash, (uint8_t)((i < size ? key[i] : 0) ^ pad));
}

static void end(sha256 *hash, uint8_t *digest)
{
    const uint32_t bits = 8 * hash->size;
    add_byte(hash, 0x80);
    while (hash->size % 64 != 56)
        add_byte(hash, 0);
    for (int shift = 56; shift >= 0; shift -= 8)
        add_byte(hash, (uint8_t)(shift < 32 ? bits >> shift : 0));
    for (unsigned i = 0; i < KR_HMAC_BYTES; i++)
        digest[i] = (uint8_t)(hash->state[i / 4] >> (24 - 8 * (i % 4)));
}

void kr_hmac(uint8_t digest[KR_HMAC_BYTES], const uint8_t *key, size_t key_size,
             const uint8_t *head, size_t head_size, const uint8_t *body, size_t body_size)
{
    sha256 hash;
    begin(&hash, key, key_size, 0x36);
    add(&hash, head, head_size);
    add(&hash, body, body_size);
    end(&hash, digest);
    begin(&hash, key, key_size, 0x5C);
    add(&hash, digest, KR_HMAC_BYTES);
    end(&hash, digest);
}
