"""Times an engine's own empty tasks, "in turn" or "at once" as each line of the standard input asks."""

import importlib
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[3] / "src/adapters/python"))


def main(name, count, scratch):
    def empty():
        return None

    engine = importlib.import_module(f"on_{name}")
    cluster = engine.start_on_loopback(2, scratch)
    if name == "ray":
        submit, gather, stops = engine.ray.remote(empty).remote, engine.ray.get, [engine.ray.shutdown]
    else:
        client = cluster.get_client()
        submit, gather, stops = lambda: client.submit(empty, pure=False), client.gather, [client.close, cluster.close]

    for line in sys.stdin:
        # A fan-out has a node before it and one after it.
        batches = [1] * count if line.strip() == "in turn" else [1, count, 1]
        started = time.perf_counter()
        for size in batches:
            gather([submit() for _ in range(size)])
        print((time.perf_counter() - started) * 1000, flush=True)
    for stop in stops:
        stop()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="cf", dir="/tmp", ignore_cleanup_errors=True) as folder:
        main(sys.argv[1], int(sys.argv[2]), folder)
