// Puts a file's statements in an order in which they can run, as close to the notebook's as that allows.
import { mentionsIn, reachedFrom, type Piece } from "./code.js";

const rankOf = ({ origin }: Piece) => origin?.rank ?? -1;
const asWritten = (a: Piece, b: Piece) => rankOf(a) - rankOf(b) || a.position - b.position;
const anchorOf = (piece: Piece) => (piece.above && asWritten(piece.above, piece) < 0 ? piece.above : piece);
const isMoved = (piece: Piece) => +(anchorOf(piece) !== piece);

export function inOrder(pieces: readonly Piece[]): Piece[] {
  const sorted = pieces.toSorted(
    (a, b) => asWritten(anchorOf(a), anchorOf(b)) || isMoved(b) - isMoved(a) || asWritten(a, b),
  );
  const here = new Set(sorted);
  const placed = new Set<Piece>();
  const started = new Set<Piece>();
  const ordered: Piece[] = [];
  const effects = sorted.filter(({ kind }) => kind === "effect");
  const needsOf = (piece: Piece): Piece[] => {
    // What a function's body names is needed only once something calls the function.
    const first = mentionsIn(piece.code).filter(
      ({ isType, isEager }) => !isType && (isEager || piece.kind !== "function"),
    );
    const direct = first
      .flatMap(({ name }) => name.pieces())
      .filter((each) => !piece.declares.some((own) => each.declares.includes(own)));
    const needs =
      piece.kind === "decoration"
        ? decorationNeeds(piece, direct)
        : [...reachedFrom(direct, ({ isType }) => !isType)];
    const changes = needs.flatMap(({ kind, origin }) =>
      kind === "variable" ? effects.filter((each) => each.origin === origin) : [],
    );
    return [...needs, ...changes].filter((each) => here.has(each) && each !== piece && each.kind !== "type");
  };
  const waiting = new Map(
    sorted.filter(({ kind }) => kind === "decoration").map((piece) => [piece, needsOf(piece)]),
  );

  const add = (piece: Piece) => {
    placed.add(piece);
    ordered.push(piece);
  };
  const place = (piece: Piece): void => {
    if (started.has(piece) || piece.kind === "decoration") return;
    started.add(piece);
    for (const need of needsOf(piece)) {
      // A module's top level ran in the order in which it is written.
      if (!need.origin?.module) place(need);
      else if (need.origin !== piece.origin)
        for (const each of sorted)
          if (each.origin === need.origin && each.position <= need.position) place(each);
    }
    add(piece);
    for (const [decoration, needs] of waiting) {
      if (!needs.every((need) => placed.has(need))) continue;
      waiting.delete(decoration);
      add(decoration);
    }
  };
  sorted.forEach(place);
  return [...ordered, ...waiting.keys()];
}

/** The function that is decorated does not run yet. Any other may, while the arguments are worked out. */
function decorationNeeds({ code }: Piece, direct: readonly Piece[]): Piece[] {
  const called = code.flatMap((part, index) => {
    const isSubject = index <= 2;
    return typeof part === "string" || part.isType || isSubject ? [] : part.name.pieces();
  });
  return [...direct, ...reachedFrom(called, ({ isType }) => !isType)];
}
