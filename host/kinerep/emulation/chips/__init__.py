"""Register-level models of accelerometers, for emulated boards and tests of the drivers."""
