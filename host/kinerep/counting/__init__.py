"""Sets, repetitions and technique: what is learned, how, and how well it does."""
