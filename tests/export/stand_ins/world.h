/* What the stand-ins of both platforms share. */
#pragma once
#include <fcntl.h>
#include <poll.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define WORLD_FLASH_BYTES 0x12000

static inline int world_radio(void)
{
    static int file;
    return file ? file : (file = open("radio", O_RDWR | O_NOCTTY));
}

/* Returns 0 at once if nothing waits. */
static inline int world_read(int file, uint8_t *bytes, size_t size)
{
    struct pollfd waiting = {file, POLLIN, 0};
    fflush(stdout);
    if (poll(&waiting, 1, 0) < 1)
        return 0;
    const int count = (int)read(file, bytes, size);
    if (count < 1)
        exit(0);
    return count;
}

static inline int world_notify(const void *packet, size_t size)
{
    if (size > 20)
        abort();
    return (int)write(world_radio(), packet, size);
}

static inline int world_advertise(const char *name, size_t size)
{
    FILE *file = fopen("advertised", "wb");
    fwrite(name, 1, size, file);
    return fclose(file);
}

static inline void world_sample(int16_t milli_g[3])
{
    static FILE *samples;
    static int16_t last[3];
    samples = samples ? samples : fopen("samples", "rb");
    if (fread(last, sizeof last, 1, samples) != 1) {
        if (world_radio() < 0)
            exit(0);
        poll(NULL, 0, 1);
    }
    memcpy(milli_g, last, sizeof last);
}

/* Reads into `in`, or programs `out`, or else erases. The file holds each byte inverted. */
static inline int world_flash(size_t offset, void *in, const void *out, size_t size)
{
    static int file;
    uint8_t bytes[4096] = {0};
    file = file ? file : open("flash", O_RDWR | O_CREAT, 0600);
    if (offset + size > WORLD_FLASH_BYTES || (offset | size) % 4 ||
        lseek(file, (off_t)offset, SEEK_SET) < 0 || read(file, bytes, size) < 0)
        abort();
    for (size_t i = 0; i < size; i++)
        if (in)
            ((uint8_t *)in)[i] = (uint8_t)~bytes[i];
        else
            bytes[i] = out ? bytes[i] | (uint8_t) ~((const uint8_t *)out)[i] : 0;
    return !in && (lseek(file, (off_t)offset, SEEK_SET) < 0 || write(file, bytes, size) < 0);
}
