name: kinerep
build:
  cmake: .
  kconfig: Kconfig
samples:
  - samples
