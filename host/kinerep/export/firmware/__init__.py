"""kinerep's own firmware: `boards` describes a board, `image` compiles, and `build` joins them."""
