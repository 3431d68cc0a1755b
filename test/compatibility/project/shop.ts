import { config, decorate, mutate } from "cellflow";
import { RATES } from "./rates.js";

const _round = (amount: number): number => Math.round(amount * 100) / 100;

/** Before tax. */
export function gross(units: number, price: number): number {
  return _round(units * price);
}

export const net__eu = decorate((gross: number) => gross * (1 - RATES.EU), config.when({ region: "EU" }));
export const net__us = decorate((gross: number) => gross * (1 - RATES.US), config.when({ region: "US" }));
export const voucher = decorate((it: number) => it - 2, mutate("gross"));
