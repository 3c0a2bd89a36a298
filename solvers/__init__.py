"""The mathematics: arrays in, plans out. Internal; programs import `foresite`."""
