"""From a model to source, or to a firmware image.

`header` writes the model as C. `folder` puts it in one of the formats: `c`, `arduino`, `zephyr`,
`platformio`, `esp_idf`, `micropython`, whose native modules `mpy` builds, or `web`, whose tracker
`wasm` builds. `firmware` compiles it for a board.
"""
