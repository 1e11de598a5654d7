// Pothos's Prisma plugin loads a field's `select` with a statement of its own. Our rows have every column already.
import PothosBuilder, {
  BasePlugin,
  type PluginName,
  type PothosOutputFieldConfig,
  type SchemaTypes,
} from '@pothos/core';
import { Decimal } from '@prisma/client/runtime/client';
import type { Model } from '../../models/metadata.js';
import { isPlainObject, own, type Row } from '../../models/values.js';
import type { Serializer } from '../../registry/compiled.js';

function asDecimal(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(asDecimal);
  return typeof value === 'string' ? new Decimal(value) : value;
}

function selectsColumnsOnly(select: unknown, { columns }: Model): boolean {
  return isPlainObject(select) && Object.keys(select).every((name) => own(columns, name));
}

class ColumnSelects extends BasePlugin<SchemaTypes> {
  override onOutputFieldConfig(config: PothosOutputFieldConfig<SchemaTypes>): PothosOutputFieldConfig<SchemaTypes> {
    const { pothosPrismaSelect: select, ...extensions } = config.extensions ?? {};
    const serializer = this.buildCache.getTypeConfig(config.parentType).extensions?.diptychSerializer;
    const model = (serializer as Serializer | undefined)?.model;
    const { resolve } = config;
    const isDeclared = select === (config.pothosOptions as { select?: unknown }).select;
    if (!model || !resolve || !isDeclared || !selectsColumnsOnly(select, model)) return config;
    // A field with `select` expects Prisma's row.
    const decimals = Object.values(model.columns).filter(({ type }) => type === 'Decimal');
    const asPrismaRow = (row: Row): Row => ({
      ...row,
      ...Object.fromEntries(decimals.map(({ name }) => [name, asDecimal(row[name])])),
    });
    return { ...config, extensions, resolve: (row, ...rest) => resolve(asPrismaRow(row as Row), ...rest) };
  }
}

/** It must be listed before the Prisma plugin, to see a field after that has. */
export const columnSelectsPlugin = 'diptychColumnSelects' as PluginName;

// A test runner may load this module again beside the same Pothos.
const { allowPluginReRegistration } = PothosBuilder;
PothosBuilder.allowPluginReRegistration = true;
PothosBuilder.registerPlugin(columnSelectsPlugin, ColumnSelects as never);
PothosBuilder.allowPluginReRegistration = allowPluginReRegistration;
