// Counts the places in a buffer that pass a test, sixteen at a time. JavaScript has no way to say that, so this
// writes the test as a small WebAssembly function. The numbers are the opcodes of its binary format.

/** Code that leaves sixteen lanes on the stack, each all ones where its place passes the test. */
export type Test = readonly number[];

export const LANES = 16;
export const PAGE_BYTES = 2 ** 16;
/** How many bytes beyond its place a test may look. */
export const REACH = 3;

/** Locals: the parameter, which counts down through the places; the count; and the bytes at each distance ahead. */
const [PLACE, COUNT, BYTES] = [0, 1, 2];
const [I32, V128] = [0x7f, 0x7b];

const get = (local: number) => [0x20, local];
const set = (local: number) => [0x21, local];
const simd = (opcode: number) => [0xfd, ...unsigned(opcode)];
/** Done once for all tests: V8 does not merge equal loads, and would run out of registers. */
const load = (ahead: number) => [...get(PLACE), ...simd(0x00), 0, ahead, ...set(BYTES + ahead)];
const repeated = (byte: number) => [...simd(0x0c), ...Array<number>(LANES).fill(byte)];
const joined = (opcode: number, tests: readonly Test[]) =>
  tests.flatMap((test, index) => (index === 0 ? test : [...test, ...simd(opcode)]));

export const allOf = (...tests: Test[]): Test => joined(0x4e, tests);
export const anyOf = (...tests: Test[]): Test => joined(0x50, tests);

/** The byte that lies `ahead` of the place is one of these. */
export const isOneOf = (ahead: number, characters: string): Test =>
  anyOf(
    ...[...Buffer.from(characters)].map((byte) => [...get(BYTES + ahead), ...repeated(byte), ...simd(0x23)]),
  );

/** Moves the digits to the ten lowest signed values, since x64 has no unsigned comparison. */
export function isDigit(ahead: number): Test {
  const [add, isLessSigned] = [simd(0x6e), simd(0x25)];
  return [...get(BYTES + ahead), ...repeated(0x80 - 0x30), ...add, ...repeated(0x80 + 10), ...isLessSigned];
}

function unsigned(number: number): number[] {
  return number < 0x80 ? [number] : [(number & 0x7f) | 0x80, ...unsigned(number >>> 7)];
}

const sized = (bytes: readonly number[]) => [...unsigned(bytes.length), ...bytes];
const named = (name: string) => sized([...Buffer.from(name)]);
/** Each section of the module holds one item. */
const section = (id: number, item: readonly number[]) => [id, ...sized([1, ...item])];

/** The counter takes the number of places, from the start of `memory`: a positive multiple of `LANES`. */
export function counterOf(test: Test, memory: WebAssembly.Memory): (places: number) => number {
  const [loop, repeatIf, end] = [[0x03, 0x40], [0x0d, 0], 0x0b];
  const [constant, subtract, add, countBits, laneBits] = [0x41, 0x6b, 0x6a, 0x69, simd(0x64)];
  const body = [
    loop,
    [...get(PLACE), constant, LANES, subtract, ...set(PLACE)],
    ...Array.from({ length: REACH + 1 }, (_, ahead) => load(ahead)),
    [...test, ...laneBits, countBits, ...get(COUNT), add, ...set(COUNT)],
    [...get(PLACE), ...repeatIf, end],
    [...get(COUNT), end],
  ].flat();
  const binary = [
    [0, ...Buffer.from("asm"), 1, 0, 0, 0],
    section(1, [0x60, 1, I32, 1, I32]), // Type: from one integer to another.
    section(2, [...named("host"), ...named("memory"), 2, 0, 1]), // Import: a memory of a page or more.
    section(3, [0]), // Function: of that type.
    section(7, [...named("count"), 0, 0]), // Export: that function.
    section(10, sized([2, 1, I32, REACH + 1, V128, ...body])), // Code: the other locals, and the body.
  ].flat();
  const module = new WebAssembly.Module(Uint8Array.from(binary));
  return new WebAssembly.Instance(module, { host: { memory } }).exports.count as (places: number) => number;
}
