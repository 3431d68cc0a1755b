import type Polars from "nodejs-polars";
import type { DataType } from "nodejs-polars";
import { polars } from "./load.js";
import "./types.js";

/** nodejs-polars with cellflow's corrections. It loads at its first use. */
export const pl = new Proxy({} as typeof Polars, {
  get: (_, name): unknown => Reflect.get(polars(), name),
  has: (_, name) => name in polars(),
  ownKeys: () => Reflect.ownKeys(polars()),
  getOwnPropertyDescriptor(_, name) {
    const descriptor = Object.getOwnPropertyDescriptor(polars(), name);
    return descriptor && { ...descriptor, configurable: true };
  },
});

/* eslint-disable @typescript-eslint/no-namespace, @typescript-eslint/no-explicit-any -- the types of the binding's own namespace, with its defaults */
export declare namespace pl {
  type DataFrame<Schema extends Record<string, DataType> = any> = Polars.DataFrame<Schema>;
  type LazyDataFrame<Schema extends Record<string, DataType> = any> = Polars.LazyDataFrame<Schema>;
  type Series<Type extends DataType = any, Name extends string = string> = Polars.Series<Type, Name>;
  type Expr = Polars.Expr;
  type Field = Polars.Field;
  type Config = Polars.Config;
  type LazyGroupBy = Polars.LazyGroupBy;
  type When = Polars.When;
  type Then = Polars.Then;
  type ChainedWhen = Polars.ChainedWhen;
  type ChainedThen = Polars.ChainedThen;
  type Categorical = Polars.Categorical;
  type Int8 = Polars.Int8;
  type Int16 = Polars.Int16;
  type Int32 = Polars.Int32;
  type Int64 = Polars.Int64;
  type UInt8 = Polars.UInt8;
  type UInt16 = Polars.UInt16;
  type UInt32 = Polars.UInt32;
  type UInt64 = Polars.UInt64;
  type Float32 = Polars.Float32;
  type Float64 = Polars.Float64;
  type Bool = Polars.Bool;
  type Utf8 = Polars.Utf8;
  type String = Polars.String;
  type List = Polars.List;
  type FixedSizeList = Polars.FixedSizeList;
  type Date = Polars.Date;
  type Datetime = Polars.Datetime;
  type Time = Polars.Time;
  type Duration = Polars.Duration;
  type Object = Polars.Object;
  type Null = Polars.Null;
  type Struct = Polars.Struct;
  type Decimal = Polars.Decimal;
}
