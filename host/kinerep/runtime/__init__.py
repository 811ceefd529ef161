"""Runs a model on this computer.

`native` is the device's own C and `reference` is the same in numpy; each gives a `trace`.
`running` turns a trace into sets and repetitions, and `probes` makes inputs for parity.
"""
