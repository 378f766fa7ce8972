"""`nodoff station`: drive after drive in one process, with everything done from its page."""
