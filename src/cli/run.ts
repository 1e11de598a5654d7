import { parseArgs } from 'node:util';
import { StartupError } from '../errors/startup.js';
import { own } from '../models/values.js';
import type { Command, Flags } from './command.js';
import { commands } from './commands/index.js';
import { loadEnvironment } from './environment.js';
import { ownManifest } from './manifest.js';
import { table } from './table.js';

function overview(): string {
  const rows = Object.entries(commands).map(([name, { summary }]) => [name, summary]);
  return `Usage: diptych COMMAND [options]\n\n${table(rows, '  ')}\n\nRun \`diptych COMMAND --help\` for its options.`;
}

function help(name: string, { summary, options }: Command): string {
  const rows = Object.entries(options).map(([flag, option]) => [`--${flag} ${option.value ?? ''}`, option.help]);
  return `Usage: diptych ${name} [options]\n\n${summary}.\n\n${table([...rows, ['--help', 'show this']], '  ')}`;
}

function parseFlags(name: string, command: Command, args: string[]): Flags {
  const options = Object.entries(command.options).map(
    ([flag, { value, repeatable = false }]) =>
      [flag, { type: value ? 'string' : 'boolean', multiple: repeatable }] as const,
  );
  try {
    return parseArgs({ args, options: Object.fromEntries(options) }).values;
  } catch (error) {
    throw new StartupError(`${(error as Error).message}\n\n${help(name, command)}`);
  }
}

export async function runCommand([name = 'help', ...args]: string[]): Promise<void> {
  if (['help', '--help', '-h'].includes(name)) return console.log(overview());
  if (['--version', '-v'].includes(name)) return console.log(ownManifest().version);
  const command = own(commands, name);
  if (!command) throw new StartupError(`There is no command "${name}".\n\n${overview()}`);
  if (args.includes('--help') || args.includes('-h')) return console.log(help(name, command));
  const flags = parseFlags(name, command, args);
  // The watcher's servers read .env themselves, and would otherwise inherit its first values.
  if (!flags.watch) loadEnvironment();
  await (await command.load()).run(flags);
}
