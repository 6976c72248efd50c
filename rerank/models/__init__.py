"""The models that rescore a list, or search with dependencies inside the chart."""
