#pragma once
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static struct {
  void begin(unsigned long) {}
  int read() {
    fflush(stdout);
    const int value = getchar();
    if (value == EOF) exit(0);
    return value;
  }
  void write(uint8_t value) { putchar(value); }
  void print(const char *text) { fputs(text, stdout); }
  void print(int number) { printf("%d", number); }
  void println(const char *text = "") { puts(text); }
} Serial __attribute__((unused));

inline void delay(unsigned long) {}
