"""One wearer's trials, and the thresholds that suit them."""
