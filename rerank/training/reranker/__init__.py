"""Training the learned reranker, and tuning every reranker on dev data."""
