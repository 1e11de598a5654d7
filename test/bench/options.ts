import { userInfo } from 'node:os';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { mysqlUrl } from '../support/mysql.js';
import { projectRoot } from '../support/paths.js';
import { BenchError } from './failure.js';
import { type ServerName, serverNames } from './servers.js';
import { workloads } from './workloads.js';

export interface Options {
  readonly growth: boolean;
  readonly spreadsheets: boolean;
  readonly serve: boolean;
  readonly workloads: readonly string[];
  /** Words in the titles of the probes that a growth run keeps. It keeps all without any. */
  readonly probes: readonly string[];
  readonly servers: readonly ServerName[];
  readonly seconds: number;
  readonly warmUp: number;
  readonly rounds: number;
  /** The numbers of books. Only a growth run takes more than one. */
  readonly books: readonly number[];
  readonly nodeFlags: readonly string[];
  readonly drfPath: string;
  readonly postgresUrl: string;
  readonly mysqlUrl: string;
}

const workloadNames = workloads.map(({ name }) => name);

const HELP = `npm run bench -- [flags]

  --workloads a,b   ${workloadNames.join(', ')}
  --servers a,b     ${serverNames.join(', ')}
  --seconds N       of each round (4; 1 with --growth)
  --warm-up N       seconds before a server's first round of each workload (4; 1 with --growth)
  --rounds N        (3; 1 with --growth)
  --books N,…       (2000; 2000,20000,1000000 with --growth)
  --growth          times single requests to Diptych as the tables grow
  --probes a,b      with --growth, only the probes whose titles contain one of these
  --spreadsheets    times exports at each number of books (20000,1000000), and imports of 50,000 rows
  --serve           loads the rows and leaves the servers up until Ctrl-C (Diptych alone, unless --servers)
  --node-flags=…    for Diptych's process, such as --node-flags="--cpu-prof --cpu-prof-dir=/tmp/profile"
  --drf PATH        a folder whose ./serve runs the bookstore on DRF (test/bench/drf-reference)
  --postgres URL    a server on which databases may be made (TEST_POSTGRES_URL, or this user's on 127.0.0.1)
  --mysql URL       the same for diptych-mysql (TEST_MYSQL_URL, or root's on 127.0.0.1)`;

function chosen<Name extends string>(flag: string, text: string | undefined, known: readonly Name[]): Name[] {
  const names = text?.split(',') ?? known;
  const unknown = names.find((name) => !known.some((each) => each === name));
  if (unknown !== undefined) throw new BenchError(`--${flag} has no "${unknown}". Use: ${known.join(', ')}.`);
  return known.filter((name) => names.includes(name));
}

function whole(flag: string, text: string, least: number): number {
  if (/^\d+$/.test(text) && Number(text) >= least) return Number(text);
  throw new BenchError(`--${flag} is "${text}". Give a whole number, ${least} or more.`);
}

function parse(args: string[]): Record<string, unknown> {
  const texts = [
    'workloads',
    'probes',
    'servers',
    'seconds',
    'warm-up',
    'rounds',
    'books',
    'node-flags',
    'drf',
    'postgres',
    'mysql',
  ];
  const options = Object.fromEntries([
    ...texts.map((name) => [name, { type: 'string' }] as const),
    ...['growth', 'spreadsheets', 'serve', 'help'].map((name) => [name, { type: 'boolean' }] as const),
  ]);
  try {
    return parseArgs({ args, options }).values;
  } catch (error) {
    throw new BenchError(`${(error as Error).message}\n\n${HELP}`);
  }
}

/** Undefined after `--help`. */
export function readOptions(args: string[]): Options | undefined {
  const flags = parse(args);
  if (flags.help) return void console.log(HELP);
  const text = (name: string): string | undefined => flags[name]?.toString();
  const [growth, serve] = [flags.growth === true, flags.serve === true];
  const spreadsheets = flags.spreadsheets === true;
  const books = (text('books') ?? (growth ? '2000,20000,1000000' : spreadsheets ? '20000,1000000' : '2000')).split(',');
  const ownUrl = `postgresql://${encodeURIComponent(userInfo().username)}@127.0.0.1:5432/postgres`;
  return {
    growth,
    spreadsheets,
    serve,
    workloads: chosen('workloads', text('workloads'), workloadNames),
    probes: text('probes')?.split(',') ?? [],
    servers: chosen('servers', text('servers') ?? (serve ? 'diptych' : undefined), serverNames),
    seconds: whole('seconds', text('seconds') ?? (growth ? '1' : '4'), 1),
    warmUp: whole('warm-up', text('warm-up') ?? (growth ? '1' : '4'), 0),
    rounds: whole('rounds', text('rounds') ?? (growth ? '1' : '3'), 1),
    books: books.map((size) => whole('books', size, 200)).sort((a, b) => a - b),
    nodeFlags: text('node-flags')?.split(/\s+/).filter(Boolean) ?? [],
    drfPath: resolve(text('drf') ?? resolve(projectRoot, 'test', 'bench', 'drf-reference')),
    postgresUrl: text('postgres') ?? process.env.TEST_POSTGRES_URL ?? ownUrl,
    mysqlUrl: text('mysql') ?? mysqlUrl,
  };
}
