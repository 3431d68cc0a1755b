"""A Ray cluster in a process of its own. `ray start` has no switch for its calls to cloud metadata services."""

import signal
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[3] / "src/adapters/python"))

from on_ray import ray, start_on_loopback

start_on_loopback(2, sys.argv[1])
print(f"address {ray.get_runtime_context().gcs_address} ", flush=True)
signal.pause()
