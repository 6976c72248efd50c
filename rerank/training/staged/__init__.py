"""The long stages of training, which can be resumed: fine-tuning an encoder, and learning from raw text."""
