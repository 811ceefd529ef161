# kinerep: tracks exercises from power-on, and answers the host's commands. Ctrl-C gives the REPL.
import time

import kinerep_agent

import kinerep

MODEL = "model.table"
RATE_HZ = 50  # The accelerometer runs at its lowest rate of at least this.


def find_accelerometer() -> "kinerep.Accelerometer | None":
    time.sleep_ms(100)  # Chips take this long to wake after power comes on.
    for bus in 0, 1:
        try:
            from machine import I2C

            # For other pins: I2C(0, scl=Pin(5), sda=Pin(4))
            return kinerep.Accelerometer(I2C(bus), RATE_HZ)
        except (ImportError, OSError, TypeError, ValueError):
            pass
    print("kinerep: no accelerometer on the default I2C pins; set yours in main.py")
    return None


def on_event(event: kinerep.Event) -> None:
    """Light a LED, buzz or log here. Return within a sample period, or samples are lost."""
    if event.type == kinerep.REPETITION:
        print(event.label, event.count, event.technique or "")
    elif event.type == kinerep.SET_END:
        print(event.label, "set of", event.count)


kinerep_agent.serve(MODEL, find_accelerometer(), on_event)
