"""What a model is, and its stored forms.

`ticks`, `events`, `arithmetic`, `features` and `mirroring` say what the C library computes with.
A `recognizer` and a `counter` make up the `contents` that a device holds, and `table` packs those.
`model` adds how they were made and scored, and `file` saves and reads the whole.
"""
