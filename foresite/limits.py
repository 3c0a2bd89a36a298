"""The most that Foresite takes. Input beyond these is refused before it can exhaust the machine."""

FILE_BYTES = 300 * 2**20
UNPACKED_BYTES = 1024 * 2**20
NESTING = 32
CUSTOMERS = 200_000
SITES = 10_000
PAIRS = 50_000_000
SWEEP_CELLS = 2_500
LARGEST_NUMBER = 1e18
