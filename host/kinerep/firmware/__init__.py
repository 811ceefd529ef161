"""Firmware for boards: building it, measuring it, emulating it and flashing it."""
