export const RATES = { EU: 0.2, US: 0.07 };

export class Money {
  constructor(readonly cents: number) {}

  get euros(): number {
    return this.cents / 100;
  }
}
