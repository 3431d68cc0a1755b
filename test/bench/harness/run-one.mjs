// Runs the benchmark at the given URL, and sends its rows to the parent process.
for (const event of ["SIGINT", "SIGTERM", "disconnect"]) process.on(event, () => process.exit(1));
const { default: benchmark } = await import(process.argv[2]);
process.send(await benchmark(), () => process.exit());
