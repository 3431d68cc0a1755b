"""Jupyter's own kernel tests, with a sample for every check, and a restart through Jupyter's manager."""

import unittest

import jupyter_kernel_test
from jupyter_client.manager import KernelManager


class Conformance(jupyter_kernel_test.KernelTests):
    kernel_name = "cellflow"
    language_name = "typescript"
    file_extension = ".ts"
    code_hello_world = 'console.log("hello, world")'
    code_stderr = 'console.error("oops")'
    completion_samples = [{"text": "Math.hyp", "matches": ["hypot"]}]
    complete_code_samples = ["1", "const a: number = 1", "%flow"]
    incomplete_code_samples = ["function f() {", "`open"]
    invalid_code_samples = ["1 +* 2"]
    code_page_something = "parseInt?"
    code_generate_error = 'throw new Error("oops")'
    code_execute_result = [
        {"code": "6 * 7", "result": "42"},
        {"code": "await Promise.resolve(true)", "result": "true"},
        {"code": "pl.DataFrame({ a: [1] })", "mime": "text/html"},
    ]
    code_display_data = [
        {"code": 'display.html("<b>bold</b>")', "mime": "text/html"},
        {"code": "display.png(Uint8Array.of(1))", "mime": "image/png"},
    ]
    code_history_pattern = "6 ? 7*"
    supported_history_operations = ("tail", "range", "search")
    code_inspect_sample = "parseInt"
    code_clear_output = "display.clear()"


class Welcome(jupyter_kernel_test.IopubWelcomeTests):
    kernel_name = "cellflow"
    support_iopub_welcome = True


class Restart(unittest.TestCase):
    def test_a_restart_forgets_the_variables(self):
        for transport in ("tcp", "ipc"):
            with self.subTest(transport=transport):
                manager = KernelManager(kernel_name="cellflow", transport=transport)
                manager.start_kernel()
                self.addCleanup(manager.shutdown_kernel)
                client = manager.client()
                client.start_channels()
                self.addCleanup(client.stop_channels)

                def status_of(code, client=client):
                    client.wait_for_ready(timeout=60)
                    return client.execute(code, reply=True, timeout=60)["content"]["status"]

                self.assertEqual([status_of("const kept = 1"), status_of("kept")], ["ok", "ok"])
                manager.restart_kernel()
                self.assertEqual(status_of("kept"), "error")


if __name__ == "__main__":
    unittest.main()
