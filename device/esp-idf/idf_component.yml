version: "1.0.0"
description: "Recognises exercises and counts repetitions from an accelerometer. Model {{ hash }}."
dependencies:
  idf: ">=5.2"
