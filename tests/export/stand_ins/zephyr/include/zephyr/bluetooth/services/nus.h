#pragma once
#include <zephyr/kernel.h>

struct bt_conn;
static struct bt_nus_cb {
    void (*received)(struct bt_conn *, const void *, uint16_t, void *);
} *nus_listener;

static void poll_radio(void)
{
    uint8_t packet[20];
    for (int size; (size = world_read(world_radio(), packet, sizeof packet));)
        nus_listener->received(NULL, packet, (uint16_t)size, NULL);
}

#define bt_nus_cb_register(callbacks, context) (nus_listener = (callbacks), on_radio_poll = poll_radio, 0)
#define bt_nus_send(connection, packet, size) world_notify(packet, size)
