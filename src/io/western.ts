// Central European text in Windows-1250 also decodes as Windows-1252, but to words that no Western language has.

/** The letters beyond ASCII that one word may mix. */
const ALPHABETS = [
  "àâæçéèêëîïôœùûüÿ",
  "äöüßé",
  "áéíñóúüàèòïçªº",
  "áâãàçéêíóôõúüªº",
  "àèéìíòóùú",
  "æøåäöé",
  "áðéíóúýþæö",
  "äöõüšž",
];
/** In 1250 these signs are the letters ł, ą, ż, ľ, ź, Ł and others. Italian has ì and ù only at a word's end. */
const OUT_OF_PLACE = /\p{L}[³¹¿¾¯¼]\p{L}|(?<![\p{L}\d])[£¥¯]\p{Ll}{2}|\p{L}{3}¹|\p{L}[ìù]\p{L}|\p{Ll}Ÿ/u;
const WORD = /[\p{L}³¹¿¾£¥¯¼]+/gu;
const SAMPLE_CHARACTERS = 2 ** 20;

function isWestern(word: string): boolean {
  const letters = word.toLowerCase().match(/(?![a-zµ])\p{L}/gu) ?? [];
  return (
    !OUT_OF_PLACE.test(word) && ALPHABETS.some((alphabet) => letters.every((each) => alphabet.includes(each)))
  );
}

/** A word that shows `text`, from `start` on, to be misread as Windows-1252. One odd name among many does not. */
export function misreadWord(text: string, start: number): string | undefined {
  const from = Math.max(0, start - 40);
  const words = new Set(text.slice(from, from + SAMPLE_CHARACTERS).match(WORD));
  const accented = [...words].filter((word) => /[^a-z]/i.test(word));
  const odd = accented.filter((word) => !isWestern(word));
  return odd.length > accented.length / 10 ? odd[0] : undefined;
}
