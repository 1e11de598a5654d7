// Ways to steer the compiler's inference. Nothing here exists at run time.

/** Reads an object member by member, so that its plain values are known before its functions get their parameter types. */
export type Partly<T> = { [Key in keyof T]: T[Key] & Partly<T[Key]> };

/**
 * Infers type arguments from an argument as `Pattern` would, but asks nothing of it and stays out of error messages.
 * `Parameter` is one of them: the compiler looks into both branches until it is known.
 */
export type InferOnly<Parameter, Pattern = Parameter> = [Parameter] extends [Parameter] ? unknown : Pattern;

/** Infers `Stated` as an options object, and `Keys` as its keys, which are known even where no value is yet. */
export type Observed<Stated, Keys extends PropertyKey> = InferOnly<
  Stated,
  Stated & Partly<Stated> & { [Key in Keys]: unknown }
>;

/** The type of one option, or `unknown` if the compiler has not inferred it yet. */
export type OptionOf<Stated, Key> = [Stated] extends [never]
  ? unknown
  : Stated extends unknown
    ? Key extends keyof Stated
      ? Stated[Key]
      : unknown
    : never;

/** Carries a type that can be read back, yet leaves values that carry different ones assignable to each other. */
export type Carried<T> = { readonly carried: T } | object;

export type CarriedBy<Carrier> = [NonNullable<Carrier>] extends [Carried<infer T>] ? T : unknown;
