// Types that make the compiler's message short, and have it name what is wrong. Where a declaration is right, they add nothing.

import type { OptionOf } from '../models/inference.js';

/** `T`. While that depends on a type parameter, all that the compiler knows of it is `unknown`. */
type OnceKnown<T> = [T] extends [T] ? T : unknown;

type Choice<T> = T extends unknown ? (unknown extends T ? 'plain' : 'checked') : never;

/** In a generic function a check has no outcome, and nothing would fit it. `Plain` then stands in its place. */
export type UnlessGeneric<Checked, Plain> = { checked: Checked; plain: Plain }[Choice<OnceKnown<Checked>>];

/** `Name` if it is among `Valid`. Otherwise the compiler lists those, and suggests the nearest. Plain `string` is left to start-up. */
export type OneOf<Name, Valid> = Name extends Valid ? Name : string extends Name ? string : Valid;

/** No value has this type. Its argument is what the compiler has to say. */
export interface Mistake<Message> {
  readonly mistake: Message;
}

type KindOf<Value> = Value extends string
  ? string
  : Value extends number
    ? number
    : Value extends boolean
      ? boolean
      : never;

/** A value of the right kind is left to the compiler, which then names that value. */
type IsWrongKind<Given, Wanted> = [Given] extends [string | number | boolean]
  ? [Given] extends [Wanted]
    ? false
    : [KindOf<Given> & KindOf<Wanted>] extends [never]
      ? true
      : false
  : false;

/** What an option takes, and its name if `Given` is text for a number or the like. */
export type OptionType<Name, Given, Wanted> = UnlessGeneric<
  IsWrongKind<Given, Wanted> extends true ? Mistake<`"${Name & string}" takes another type`> : Wanted,
  Wanted
>;

/** To intersect with `Options`, so that the compiler names an option whose value is of the wrong kind. */
export type WrongKinds<Stated, Options> = UnlessGeneric<WrongKindsIn<Stated, Options>, unknown>;

type WrongKindsIn<Stated, Options> = Stated extends unknown
  ? WrongKindsOf<
      {
        [Name in keyof Stated & keyof Options]: IsWrongKind<Stated[Name], Options[Name]> extends true ? Name : never;
      }[keyof Stated & keyof Options]
    >
  : never;

type WrongKindsOf<Names> = [Names] extends [never]
  ? unknown
  : { readonly [Name in Names & string]: Mistake<`"${Name}" takes another type`> };

type IfOtherWord<Given, Words, Name> = string extends Given
  ? never
  : [Given] extends [Words]
    ? never
    : [Given] extends [string]
      ? Name
      : never;

/** As `WrongKinds`, for options that take a list or an object, and no text but one of `Words`. */
export type WrongWords<Stated, Names extends string, Words> = UnlessGeneric<
  WrongKindsOf<{ [Name in Names]: IfOtherWord<OptionOf<Stated, Name>, Words, Name> }[Names]>,
  unknown
>;

type KeysOf<T> = T extends readonly unknown[] ? never : T extends object ? keyof T : never;

type Below<T, Key> = T extends readonly unknown[] ? never : Key extends keyof T ? T[Key] : never;

type ItemsOf<T> = T extends readonly (infer Item)[] ? Item : T;

/** The keys of a condition that Prisma's `Where` lacks. It stops at a value, and where the condition is typed as a `Where`. */
type UnknownKeys<Given, Where, Depth extends unknown[] = []> = Depth['length'] extends 8
  ? never
  : unknown extends Given
    ? never
    : Given extends string | number | bigint | boolean | Date | Uint8Array | { toFixed(): string }
      ? never
      : Given extends readonly (infer Item)[]
        ? UnknownKeys<Item, ItemsOf<Where>, [...Depth, 0]>
        : Given extends object
          ? 'AND' | 'OR' | 'NOT' extends keyof Given
            ? never
            : string extends keyof Given | KeysOf<Where>
              ? never
              : {
                  [Key in keyof Given & string]: Key extends KeysOf<Where>
                    ? UnknownKeys<Given[Key], Below<Where, Key>, [...Depth, 0]>
                    : Key;
                }[keyof Given & string]
          : never;

type ReturnedObject<Given> = unknown extends Given
  ? never
  : Given extends (...args: never[]) => infer Result
    ? Exclude<Result, boolean>
    : never;

type WrongValues<Given, Where> = Given extends object
  ? { [Key in keyof Given & keyof Where]: Given[Key] extends Where[Key] ? never : Key }[keyof Given & keyof Where]
  : never;

/** `Keys` is `any` where the function has an error of its own. */
type Unless<Keys, Fault extends string, Otherwise> = [Keys] extends [never]
  ? Otherwise
  : [string] extends [Keys]
    ? Otherwise
    : `In the condition, "${Keys & string}" ${Fault}`;

type CheckedCondition<Rule, Condition, Where> = Unless<
  UnknownKeys<Condition, Where>,
  'is not known to the model',
  [Condition] extends [Where] ? Rule : Unless<WrongValues<Condition, Where>, 'has a value of the wrong type', Rule>
>;

/** `Rule`, unless `Given` is a function whose condition is wrong. The compiler looks for no misspelt name in a returned object. */
export type CheckedRule<Rule, Given, Where> = UnlessGeneric<CheckedFunction<Rule, Given, Where>, Rule>;

type CheckedFunction<Rule, Given, Where> = [ReturnedObject<Given>] extends [never]
  ? Rule
  : [keyof Where] extends [never]
    ? Rule
    : CheckedCondition<Rule, ReturnedObject<Given>, Where>;

/** The word itself, and each that it gives with one letter dropped. */
type Shortened<Word, Before extends string = '', Found = never> = Word extends `${infer First}${infer Rest}`
  ? Shortened<Rest, `${Before}${First}`, Found | `${Before}${Rest}`>
  : Found | Before;

type OneSlipFrom<Name extends string, Valid> = Valid extends string
  ? [Shortened<Lowercase<Name>> & Shortened<Lowercase<Valid>>] extends [never]
    ? never
    : Valid
  : never;

/** The member that `Name` names. For a misspelt name it is the one that was meant, so that no more errors follow. */
export type Meant<Members, Name extends string> = (Members &
  Record<
    string,
    Members[[OneSlipFrom<Name, keyof Members>] extends [never]
      ? keyof Members
      : OneSlipFrom<Name, keyof Members> & keyof Members]
  >)[Name];
