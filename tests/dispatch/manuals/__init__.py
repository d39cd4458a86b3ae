"""Each county's manual, by section. The clock stands at 1200."""
