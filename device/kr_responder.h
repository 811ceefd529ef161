/* Answers kinerep's serial protocol, so that `kinerep parity --port` can test any firmware.
 * Add kr_responder.c to the build and give it two byte functions. Like the library, it has no
 * globals and no heap. docs/protocol.md specifies the bytes.
 */
#ifndef KR_RESPONDER_H
#define KR_RESPONDER_H

#include "kinerep.h"

#ifdef __cplusplus
extern "C" {
#endif

#define KR_PROTOCOL_VERSION 1

/* The longest request or reply body, from 64 to 4096 bytes. It costs twice this much RAM, and
 * must be the same in every file of a program. */
#ifndef KR_BODY_BYTES
#define KR_BODY_BYTES 256
#endif

/* A reply's status is a kr_error or one of these. */
enum {
    KR_STATUS_UNKNOWN = 16,   /* No such request in this firmware. */
    KR_STATUS_MALFORMED = 17, /* The body has the wrong length or an impossible value. */
    KR_STATUS_NO_MODEL = 18,
    KR_STATUS_NOT_BEGUN = 19, /* It continues something that was not begun since the last reset. */
    KR_STATUS_TOO_BIG = 20,
    KR_STATUS_FLASH = 21,
    KR_STATUS_SENSOR = 22,
    KR_STATUS_LOCKED = 23 /* The radio has no key, or this cannot be done by radio. */
};

typedef struct kr_responder kr_responder;

typedef struct {
    uint8_t kind;
    uint16_t number;
    const uint8_t *body;
    size_t size;
} kr_request;

typedef int (*kr_read_byte)(void *context); /* The next byte, or -1 at once if there is none. */
typedef void (*kr_write_byte)(void *context, uint8_t byte); /* May wait, but must not drop it. */

struct kr_responder {
    /* These three may be set after kr_responder_init. */
    void *context;    /* Passed to the byte functions. */
    const char *name; /* Of the board or product, in UTF-8. */
    /* Answers further kinds of request with kr_responder_put, and returns the status. */
    uint8_t (*extension)(kr_responder *responder, const kr_request *request);

    /* The rest is internal. */
    kr_read_byte read;
    kr_write_byte write;
    const kr_model *model;
    kr_tracker *tracker;
    int32_t *memory;
    size_t words;
    uint8_t stream;
    uint8_t shift; /* Bits of `partial` that have arrived. */
    bool escaped;
    bool answered; /* `reply` answers the request whose checksum is `checksum`. */
    uint16_t received;
    uint16_t replied;
    uint16_t column; /* The next value of the sample or row being fed. */
    uint32_t partial;
    uint32_t checksum;
    uint32_t sent; /* Values of the current record that have gone into a reply, */
    uint32_t total; /* and its length. */
    kr_event event;
    int16_t sample_mg[3 * KR_MAX_SENSORS];
    uint8_t request[3 + KR_BODY_BYTES + 4];
    uint8_t reply[KR_BODY_BYTES];
};

void kr_responder_init(kr_responder *responder, kr_read_byte read, kr_write_byte write);

/* Lends the responder a model (or NULL for none) and a tracker with its memory, ending any stream.
 * The host restarts this tracker at will, so give it one that the firmware is not also feeding. */
void kr_responder_use(kr_responder *responder, const kr_model *model, kr_tracker *tracker,
                      int32_t *memory, size_t words);

/* Reads the bytes that are waiting and answers at most one request. Returns true if it did. Call
 * it often enough that the serial port's buffer does not overflow. */
bool kr_responder_poll(kr_responder *responder);

/* Whether the host has begun a stream, and so may have been using the tracker. */
bool kr_responder_streaming(const kr_responder *responder);

/* For extensions: appends the low `bytes` bytes of `value` to the reply, least significant first. */
void kr_responder_put(kr_responder *responder, uint32_t value, size_t bytes);

/* For extensions: appends as much of `text` as fits, without its zero byte. */
void kr_responder_put_text(kr_responder *responder, const char *text);

/* For extensions: the little-endian number in `bytes` bytes at `offset` of the request's body. */
uint32_t kr_request_number(const kr_request *request, size_t offset, size_t bytes);

/* For extensions: an event's last three fields, as the protocol carries them. */
uint16_t kr_event_marks(const kr_event *event);

/* For extensions: sends one frame. */
void kr_responder_send(const kr_responder *responder, uint8_t kind, uint16_t number,
                       const uint8_t *body, size_t size);

/* The same, to any byte function. */
void kr_send_frame(kr_write_byte write, void *context, uint8_t kind, uint16_t number,
                   const uint8_t *body, size_t size);

#ifdef __cplusplus
}
#endif

#endif
