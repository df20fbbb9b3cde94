"""Measuring corrected text against ground truth."""
