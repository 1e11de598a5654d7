// The types of `context.call`, which takes a viewset's name and gives JSON, or takes the viewset and knows its fields.
import type { CarriedBy } from '../models/inference.js';
import type { Json } from '../models/values.js';

/** A viewset, or the name that it is registered under. */
export type CallTarget = string | { readonly declares: 'viewSet'; readonly types?: object };

type CallsOf<Target> = Target extends { readonly declares: 'viewSet'; readonly types?: infer Types }
  ? CarriedBy<Types>
  : unknown;

export type CallName<Target> = unknown extends CallsOf<Target> ? string : keyof CallsOf<Target> & string;

type CallPart<Target, Name, Part, Otherwise> = Name extends keyof CallsOf<Target>
  ? CallsOf<Target>[Name][Part & keyof CallsOf<Target>[Name]]
  : Otherwise;

export type CallInput<Target, Name> = CallPart<Target, Name, 'input', unknown>;

type Selected<Result> = Result extends readonly (infer Item)[] ? Partial<Item>[] : Partial<Result>;

/** With `fields`, any of them may be left out. */
export type CallResult<Target, Name, Fields> =
  unknown extends CallsOf<Target>
    ? Json
    : [Fields] extends [never]
      ? CallPart<Target, Name, 'result', Json>
      : Selected<CallPart<Target, Name, 'result', Json>>;
