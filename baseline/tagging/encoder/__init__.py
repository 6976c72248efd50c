"""A pretrained transformer as the tagger: fine-tuned with torch, and run as int8 in ONNX Runtime."""

import os

# On import, ONNX Runtime would store a device id and start sending usage data. Only this package's modules import
# that library, so the switch is set before all of them.
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
