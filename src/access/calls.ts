// The types of `context.call`, which takes a viewset's name and gives JSON, or takes the viewset and knows its fields.
import type { Carried } from '../models/inference.js';
import type { Json } from '../models/values.js';

/** A viewset, or the name that it is registered under. */
export type CallTarget<Calls = unknown> = string | { readonly declares: 'viewSet'; readonly types?: Carried<Calls> };

export type CallName<Calls> = unknown extends Calls ? string : keyof Calls & string;

type CallPart<Calls, Name, Part, Otherwise> = Name extends keyof Calls
  ? Calls[Name][Part & keyof Calls[Name]]
  : Otherwise;

export type CallInput<Calls, Name> = CallPart<Calls, Name, 'input', unknown>;

type Selected<Result> = Result extends readonly (infer Item)[] ? Partial<Item>[] : Partial<Result>;

/** With `fields`, any of them may be left out. */
export type CallResult<Calls, Name, Fields> = unknown extends Calls
  ? Json
  : [Fields] extends [never]
    ? CallPart<Calls, Name, 'result', Json>
    : Selected<CallPart<Calls, Name, 'result', Json>>;
