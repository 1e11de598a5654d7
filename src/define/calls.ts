// What `context.call` takes and gives for each action of a viewset.
import type { CarriedBy, OptionOf } from '../models/inference.js';
import type { Json } from '../models/values.js';
import type { Flat, ShapePart } from './representation.js';

/** Stands for the serializer of the viewset that an action is put in. */
type OwnSerializer = 'viewSet';

type Stating<Stated, Key, Otherwise> = Key extends keyof Stated ? Stated[Key] : Otherwise;

type OutputOption<Stated, Status> = [Status] extends [204]
  ? false
  : Stating<
      Stated,
      'output',
      true extends Stating<Stated, 'detail', false> | Stating<Stated, 'many', false> ? OwnSerializer : false
    >;

/** The serializer that shows what an action returns, or false for none. */
export type OutputOf<Stated, Status, Own> =
  OutputOption<Stated, Status> extends OwnSerializer ? Own : OutputOption<Stated, Status>;

export type IsMany<Stated> = unknown extends Stated ? boolean : Stating<Stated, 'many', false>;

export type CustomCall<Stated, Status> = Stated extends unknown
  ? {
      input: 'input' extends keyof Stated ? ShapePart<Stated['input'], 'input', unknown> : undefined;
      result: OutputOption<Stated, Status> extends OwnSerializer
        ? 'viewSet'
        : ShapePart<OutputOption<Stated, Status>, 'result', Json>;
      many: IsMany<Stated>;
    }
  : never;

export type OwnOutput<Stated> = Stating<Stated, 'serializer', OwnSerializer>;

/** A link is two actions, and `undo` names the second. */
export type LinkCall<Stated> = Stated extends unknown
  ? {
      input: ShapePart<OptionOf<Stated, 'input'>, 'input', unknown>;
      result: 'viewSet';
      many: false;
      undo: Stating<Stated, 'undo', true>;
    }
  : never;

type ResolvedCall<Call, Shape> = Call extends { input: infer Input; result: infer Result; many: infer Many }
  ? {
      input: Input;
      result: ([Result] extends [OwnSerializer] ? ResultIn<Shape> : Result) extends infer One
        ? Many extends true
          ? One[]
          : One
        : never;
    }
  : { input: unknown; result: Json };

type ResultIn<Shape> = unknown extends OptionOf<Shape, 'result'> ? Json : OptionOf<Shape, 'result'>;

/** The shape of an override's serializer, for the first of `Names` that has one. */
type ShapeFor<Actions, Names, Shape> = Names extends [infer Name, ...infer Rest]
  ? OptionOf<Actions, Name> extends { readonly serializer: { readonly shape?: infer Own } }
    ? CarriedBy<Own>
    : ShapeFor<Actions, Rest, Shape>
  : Shape;

type Read<Shape> = { input: undefined; result: ResultIn<Shape> };
type Write<Shape> = { input: OptionOf<Shape, 'input'>; result: ResultIn<Shape> };
type BulkWrite<Shape> = { input: readonly OptionOf<Shape, 'input'>[]; result: ResultIn<Shape>[] };

type BuiltInCalls<Actions, Shape> = {
  list: { input: undefined; result: ResultIn<ShapeFor<Actions, ['list'], Shape>>[] };
  aggregate: { input: undefined; result: Record<string, Json>[] };
  retrieve: Read<ShapeFor<Actions, ['retrieve'], Shape>>;
  create: Write<ShapeFor<Actions, ['create'], Shape>>;
  update: Write<ShapeFor<Actions, ['update', 'partialUpdate'], Shape>>;
  partialUpdate: Write<ShapeFor<Actions, ['partialUpdate', 'update'], Shape>>;
  destroy: { input: undefined; result: Json };
  restore: Read<ShapeFor<Actions, ['restore', 'destroy'], Shape>>;
  bulkCreate: BulkWrite<ShapeFor<Actions, ['bulkCreate', 'create'], Shape>>;
  bulkUpdate: BulkWrite<ShapeFor<Actions, ['bulkUpdate', 'partialUpdate', 'update'], Shape>>;
  bulkDestroy: { input: readonly Json[]; result: Json[] };
};

type CallOf<Action> = CarriedBy<OptionOf<Action, 'call'>>;

type NamesOf<Name, Action> = Action extends { readonly declares: 'action' }
  ? Name | (CallOf<Action> extends { undo: infer Undo } ? (Undo extends true ? `un${Name & string}` : never) : never)
  : never;

type CustomCalls<Actions, Shape> = {
  [Name in keyof Actions as NamesOf<Name, Actions[Name]> & string]-?: ResolvedCall<CallOf<Actions[Name]>, Shape>;
};

/** By name. `BuiltIn` is false for a viewset without a model. */
export type CallsOf<Actions, Shape, BuiltIn = true> = Flat<
  CustomCalls<Actions, Shape> &
    (BuiltIn extends true ? Omit<BuiltInCalls<Actions, Shape>, keyof CustomCalls<Actions, Shape>> : unknown)
>;
