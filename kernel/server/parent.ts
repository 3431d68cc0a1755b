const CHECK_EVERY_MS = 500;

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

/** Calls `onGone` when the process that started the kernel has ended. */
export function watchParent(onGone: () => void): void {
  const parent = process.ppid;
  // Jupyter names itself, in case a wrapper stands between. On Windows the variable holds a handle instead.
  const jupyter = (process.platform !== "win32" && Number(process.env.JPY_PARENT_PID)) || parent;
  const timer = setInterval(() => {
    if (process.ppid === parent && isAlive(jupyter)) return;
    clearInterval(timer);
    onGone();
  }, CHECK_EVERY_MS);
}
