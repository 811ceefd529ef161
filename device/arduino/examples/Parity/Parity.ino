// Lets the host check that this board computes exactly what it does:
//   kinerep parity MODEL RECORDING --port PORT
#include <{{ name }}.h>
#include <kr_responder.h>
#ifdef USE_TINYUSB
#include <Adafruit_TinyUSB.h>  // Adafruit's nRF52 core links Serial only with this.
#endif

static {{ name }}_tracker tracker;
static kr_responder responder;

static int readByte(void *) { return Serial.read(); }

static void writeByte(void *, uint8_t value) { Serial.write(value); }

void setup() {
  Serial.begin(115200);
  kr_responder_init(&responder, readByte, writeByte);
  responder.name = "arduino";
  kr_responder_use(&responder, &{{ name }}_model, &tracker.core, tracker.memory,
                   {{ name | upper }}_MEMORY_WORDS);
}

void loop() { kr_responder_poll(&responder); }
