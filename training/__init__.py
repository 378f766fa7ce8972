"""Offline work: scored data, classifiers, evaluation, reports and whole-night staging."""
