"""Stands in for a board, and measures what code costs on it.

A `processor` with `peripherals` and accelerometer `chips` makes a `machine`. `emulate` puts one
behind a serial port, by way of `in_unicorn`, `in_qemu`, `in_renode`, `in_wasmtime` or
`micropython`, and `terminal`. `instructions` counts what runs, `measure` does so for any C, and
`profile` for a model.
"""
