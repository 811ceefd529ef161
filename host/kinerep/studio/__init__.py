"""The local web app. The dataset folder is its only store.

`server` runs the `app`, whose `guards` pass a request on to the `routes`. The page is in `static`.
Everything else follows a patient through a `folder`: the `catalogue` lists people; `signals` and
`videos` open a recording; `suggestions` and `spans` label it; `training` makes `models` with their
`figures`; the `board` (or the `practice` session) records and gives `feedback`; then `reports`.
"""
