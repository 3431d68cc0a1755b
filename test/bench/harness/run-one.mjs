// Runs the benchmark at the given URL, and sends its rows to the parent process.
const { default: benchmark } = await import(process.argv[2]);
process.send(await benchmark(), () => process.exit());
