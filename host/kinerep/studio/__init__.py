"""The local web app. The dataset folder is its only store.

`server` runs the `app`, whose `guards` pass a request on to the `routes`. The page is in `static`.
The rest follows a patient through a `folder`, whose `catalogue` lists people:

1. The `board` (or a `practice` session) is recorded by `capturing`.
2. `signals` and `videos` open the recording, and `suggestions` and `spans` label it.
3. `training` makes `models` with their `figures`, and the board gives live `feedback`.
4. `syncing` collects what was done at home, and those `sessions` become `reports`.
"""
