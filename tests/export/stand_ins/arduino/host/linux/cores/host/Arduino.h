#pragma once
#include "../../../../../world.h"

enum { LOW, HIGH, OUTPUT, LED_BUILTIN };

inline uint32_t &clock_ms() {
  static uint32_t now;
  return now;
}
inline uint32_t millis() { return clock_ms(); }
inline void pinMode(int, int) {}
inline void digitalWrite(int, int) {}

static struct {
  void begin(unsigned long) {}
  int read() {
    uint8_t value;
    return world_read(0, &value, 1) ? value : -1;
  }
  void write(uint8_t value) { putchar(value); }
  void print(const char *text) { fputs(text, stdout); }
  void print(int number) { printf("%d", number); }
  void println(const char *text = "") { puts(text); }
} Serial __attribute__((unused));

#define F(text) (text)

inline void delay(unsigned long) {}
