"""Register-level models of each microcontroller's serial port, timer, I2C and flash controllers.

Each chip's module defines ``attach(machine)``.
"""
