/* What m2cgen's and emlearn's output want of a C library. The compiler's runtime supplies it. */
#ifndef PEER_LIBC_H
#define PEER_LIBC_H

#define INFINITY __builtin_inff()
#define NAN __builtin_nanf("")
#define expf __builtin_expf
#define fabsf __builtin_fabsf
#define logf __builtin_logf
#define memcpy __builtin_memcpy
#define tanhf(x) (1 - 2 / (expf(2 * (x)) + 1)) /* Linked, but never called. */

#endif
