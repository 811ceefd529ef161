/* What any C compiler may call, for those that bring no freestanding copy of their own. */
#include <stddef.h>

/* The volatile stops each loop from being turned back into a call of its own function. */

void *memcpy(void *to, const void *from, size_t size)
{
    volatile unsigned char *bytes = to;
    for (size_t i = 0; i < size; i++)
        bytes[i] = ((const unsigned char *)from)[i];
    return to;
}

void *memset(void *to, int value, size_t size)
{
    volatile unsigned char *bytes = to;
    for (size_t i = 0; i < size; i++)
        bytes[i] = (unsigned char)value;
    return to;
}
