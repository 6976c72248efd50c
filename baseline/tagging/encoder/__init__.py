"""A pretrained transformer as the tagger: fine-tuned with torch, and run as int8 in ONNX Runtime."""
