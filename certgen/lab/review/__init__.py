"""Submitting, approving and issuing a job, under the rules of review."""
