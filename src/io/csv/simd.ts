// Counts the places in a buffer that pass a test, sixteen at a time. JavaScript has no way to say that, so this
// writes the test as a small WebAssembly function. The numbers are the opcodes of its binary format.

/** Code that leaves sixteen lanes on the stack, each all ones where its place passes the test. */
export type Test = readonly number[];

const LANES = 16;
export const PAGE_BYTES = 2 ** 16;
/** How many bytes beyond its place a test may look. */
const REACH = 3;

/** Locals: the two parameters; the place reached; the count; the places in quotes; and the bytes at each distance ahead. */
const [PLACES, QUOTED, PLACE, COUNT, ODD, BYTES] = [0, 1, 2, 3, 4, 5];
const [I32, V128] = [0x7f, 0x7b];
const [ADD, AND, OR, XOR, SHIFT_LEFT, SHIFT_RIGHT] = [0x6a, 0x71, 0x72, 0x73, 0x74, 0x75];

const get = (local: number) => [0x20, local];
const set = (local: number) => [0x21, local];
/** From -64 to 63. */
const integer = (value: number) => [0x41, value & 0x7f];
const simd = (opcode: number) => [0xfd, ...unsigned(opcode)];
/** Done once for all tests: V8 does not merge equal loads, and would run out of registers. */
const load = (ahead: number) => [...get(PLACE), ...simd(0x00), 0, ahead, ...set(BYTES + ahead)];
const repeated = (byte: number) => [...simd(0x0c), ...Array<number>(LANES).fill(byte)];
const joined = (opcode: number, tests: readonly Test[]) =>
  tests.flatMap((test, index) => (index === 0 ? test : [...test, ...simd(opcode)]));

export const allOf = (...tests: Test[]): Test => joined(0x4e, tests);
export const anyOf = (...tests: Test[]): Test => joined(0x50, tests);
export const not = (test: Test): Test => [...test, ...simd(0x4d)];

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

/** A bit for each lane. */
const bitsOf = (test: Test) => [...test, ...simd(0x64)];

/** Keeps the bits of the places that an even number of quotes have led up to. */
function unquotedBitsOf(test: Test, quote: string): number[] {
  const spread = (distance: number) => [...get(ODD), ...integer(distance), SHIFT_LEFT, ...get(ODD), XOR];
  return [
    [...bitsOf(isOneOf(0, quote)), ...set(ODD)],
    ...[1, 2, 4, 8].map((distance) => [...spread(distance), ...set(ODD)]),
    // The state after the last sixteen places comes in last, so that the processor need not wait for it.
    [...get(ODD), ...get(QUOTED), XOR, ...set(ODD)],
    [...get(ODD), ...integer(32 - LANES), SHIFT_LEFT, ...integer(31), SHIFT_RIGHT, ...set(QUOTED)],
    [...bitsOf(test), ...get(ODD), ...integer(-1), XOR, AND],
  ].flat();
}

/**
 * Takes the number of places, from the start of the memory: a positive multiple of `LANES`.
 * `quoted` is -1 inside quotes: before the first place as it is given, and after the last as it comes back.
 */
export type Counter = (places: number, quoted?: number) => [count: number, quoted: number];

/** A place counts if it passes `test`, or lies outside quotes and passes `unquoted.test`. */
export function counterOf(
  test: Test,
  memory: WebAssembly.Memory,
  unquoted?: { quote: string; test: Test },
): Counter {
  const [loop, repeatIf, end, countBits, isLess] = [[0x03, 0x40], [0x0d, 0], 0x0b, 0x69, 0x49];
  const body = [
    loop,
    ...Array.from({ length: REACH + 1 }, (_, ahead) => load(ahead)),
    bitsOf(test),
    unquoted ? [...unquotedBitsOf(unquoted.test, unquoted.quote), OR] : [],
    [countBits, ...get(COUNT), ADD, ...set(COUNT)],
    [...get(PLACE), ...integer(LANES), ADD, ...set(PLACE)],
    [...get(PLACE), ...get(PLACES), isLess, ...repeatIf, end],
    [...get(COUNT), ...get(QUOTED), end],
  ].flat();
  const binary = [
    [0, ...Buffer.from("asm"), 1, 0, 0, 0],
    section(1, [0x60, 2, I32, I32, 2, I32, I32]), // Type: from two integers to two.
    section(2, [...named("host"), ...named("memory"), 2, 0, 1]), // Import: a memory of a page or more.
    section(3, [0]), // Function: of that type.
    section(7, [...named("count"), 0, 0]), // Export: that function.
    section(10, sized([2, 3, I32, REACH + 1, V128, ...body])), // Code: the other locals, and the body.
  ].flat();
  const module = new WebAssembly.Module(Uint8Array.from(binary));
  return new WebAssembly.Instance(module, { host: { memory } }).exports.count as Counter;
}
