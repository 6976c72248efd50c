"""Cutting work into chunks, and sharing them out to threads, processes or a cluster."""
