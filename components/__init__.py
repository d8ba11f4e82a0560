"""The page: its state, controls, figures and views. The mathematics is in `demography`."""
