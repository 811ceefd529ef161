/* HMAC-SHA-256 (RFC 2104, FIPS 180-4), written for size. Internal to kr_lock.c. */
#ifndef KR_HMAC_H
#define KR_HMAC_H

#include <stddef.h>
#include <stdint.h>

#define KR_HMAC_BYTES 32

/* Of `head` followed by `body`. The key has at most 64 bytes. */
void kr_hmac(uint8_t digest[KR_HMAC_BYTES], const uint8_t *key, size_t key_size,
             const uint8_t *head, size_t head_size, const uint8_t *body, size_t body_size);

#endif
