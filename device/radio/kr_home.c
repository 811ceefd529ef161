#include "kr_home.h"

#include "kr_keep.h"

enum { KEY = 4, NAME = KEY + KR_KEY_BYTES };

static int read_cable(void *context)
{
    return ((kr_home *)context)->settings->read_cable(NULL);
}

static void write_cable(void *context, uint8_t byte)
{
    ((kr_home *)context)->settings->write_cable(NULL, byte);
}

static int read_radio(void *context)
{
    kr_home *home = context;
    for (int byte; home->unread == 0 && (byte = home->settings->read_radio(NULL)) >= 0;)
        home->unread = kr_lock_receive(&home->lock, (uint8_t)byte, &home->plain);
    if (home->unread == 0)
        return -1;
    home->unread--;
    return *home->plain++;
}

static void write_radio(void *context, uint8_t byte)
{
    kr_lock_send(&((kr_home *)context)->lock, byte);
}

/* The count of these calls is the lock's seed, so the key is used only once the count is saved. */
static bool save_and_use_key(kr_home *home)
{
    const kr_home_settings *settings = home->settings;
    uint8_t seed[KR_SEED_BYTES] = {0};
    kr_put_word(home->kept, kr_get_word(home->kept) + 1);
    kr_put_word(seed, kr_get_word(home->kept));
    const bool saved = kr_keep_save(settings->key_flash, home->kept, sizeof home->kept - 1);
    const bool keyed = saved && home->kept[NAME] != '\0';
    kr_lock_init(&home->lock, settings->write_radio, NULL, seed);
    kr_lock_set_key(&home->lock, keyed ? home->kept + KEY : NULL);
    settings->advertise(keyed ? (const char *)home->kept + NAME : "");
    return saved;
}

static uint8_t answer(kr_responder *responder, const kr_request *request)
{
    kr_home *home = responder->context;
    const size_t size = request->size;
    if (request->kind != KR_SET_KEY)
        return kr_journal_answer(&home->journal, responder, request);
    if (responder != &home->cable)
        return KR_STATUS_LOCKED;
    if (size > 0 && (size <= KR_KEY_BYTES || size > KR_KEY_BYTES + KR_RADIO_NAME_BYTES))
        return KR_STATUS_MALFORMED;
    for (size_t i = 0; i < sizeof home->kept - KEY; i++)
        home->kept[KEY + i] = i < size ? request->body[i] : 0;
    return save_and_use_key(home) ? KR_OK : KR_STATUS_FLASH;
}

static void start(kr_home *home, kr_responder *responder, kr_read_byte read, kr_write_byte write)
{
    const kr_home_settings *settings = home->settings;
    kr_responder_init(responder, read, write);
    responder->context = home;
    responder->name = settings->name;
    responder->extension = answer;
    kr_responder_use(responder, settings->model, settings->tracker, settings->memory,
                     settings->words);
}

void kr_home_open(kr_home *home, const kr_home_settings *settings, uint32_t now_ms)
{
    home->settings = settings;
    home->unread = 0;
    kr_journal_open(&home->journal, settings->journal_flash, now_ms);
    start(home, &home->cable, read_cable, write_cable);
    start(home, &home->radio, read_radio, write_radio);
    for (size_t i = 0; i < sizeof home->kept; i++)
        home->kept[i] = 0;
    kr_keep_load(settings->key_flash, home->kept, sizeof home->kept - 1);
    save_and_use_key(home);
}

void kr_home_poll(kr_home *home, uint32_t now_ms)
{
    kr_journal_step(&home->journal, now_ms);
    kr_responder_poll(&home->cable);
    kr_responder_poll(&home->radio);
    kr_lock_flush(&home->lock);
}
