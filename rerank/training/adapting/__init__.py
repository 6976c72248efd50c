"""Adapting a trained model to a further treebank, without the data that it was trained on."""
