"""Fits the classifier of closing eyes, to real wake and made-up movements of the lids."""
