import { setTimeout as delay } from 'node:timers/promises';
import type { Options } from './options.js';
import { type Rig, residentMegabytes, type Server, type ServerName } from './servers.js';
import { figure, median, printTable } from './tables.js';
import { checkResponse, loadOf, type Workload, workloads } from './workloads.js';
import { type Round, runWrk } from './wrk.js';

interface Result {
  readonly workload: Workload;
  readonly server: ServerName;
  readonly rounds: (Round & { readonly megabytes: number })[];
}

/** Each side is a workload and a server. */
type Target = readonly [ours: `${string} ${ServerName}`, peer: `${string} ${ServerName}`, must?: number, aim?: number];

const TARGETS: readonly Target[] = [
  ['rest-list diptych', 'rest-list drf', 7],
  ['rest-list diptych', 'rest-list limit', 0.65, 0.9],
  ['rest-one diptych', 'rest-one drf', 10],
  ['rest-one diptych', 'rest-one limit', 0.4, 0.75],
  ['graphql-list diptych', 'graphql-list postgraphile', 1.25, 2],
  ['graphql-list diptych', 'graphql-list pothos'],
  ['graphql-one diptych', 'graphql-one postgraphile', 1.1, 2],
  ['graphql-one diptych', 'graphql-one pothos'],
  ['resolver-list diptych', 'resolver-list postgraphile', 1.5, 2.5],
  ['resolver-one diptych', 'resolver-one postgraphile', 1.5, 2.5],
  ['rest-list diptych-mysql', 'rest-list diptych', 0.5],
  ['rest-one diptych-mysql', 'rest-one diptych', 0.5],
  ['graphql-list diptych-mysql', 'graphql-list diptych', 0.5],
  ['graphql-one diptych-mysql', 'graphql-one diptych', 0.5],
  ['graphql-list plugin', 'graphql-list diptych', 0.8, 0.95],
  ['mcp-list diptych', 'rest-list diptych'],
  ['mcp-one diptych', 'rest-one diptych'],
  ['create diptych', 'create drf', 2, 4],
  ['create diptych', 'create limit', 0.6, 0.9],
  ['update diptych', 'update limit', 0.6, 0.9],
  ['create diptych-far', 'create limit-far', 0.8, 1.3],
  ['update diptych-far', 'update limit-far', 0.8, 1.3],
  ['hook-4 slow-hook', 'hook-1 slow-hook', 3, 4],
  ['bulk diptych', 'bulk limit', 0.6, 0.9],
  ['bulk diptych', 'create diptych', 5, 20],
];
const MOST_MEGABYTES = 300;

/** Few bulk requests fit in a round, so counting the finished ones would be coarse. */
function ratesOf({ workload: { rows }, rounds }: Result): number[] {
  return rounds.map((round) => (rows ? (rows * 1000) / round.median : round.perSecond));
}

function verdict(must: boolean, aim: boolean): string {
  if (!must) return 'MISSED';
  return aim ? 'aim reached' : 'reached';
}

function printRatios(results: readonly Result[]): void {
  const rate = (side: string): number => {
    const result = results.find((each) => `${each.workload.name} ${each.server}` === side);
    return result ? median(ratesOf(result)) : Number.NaN;
  };
  const times = (ratio: number | undefined): string => (ratio === undefined ? '' : `${ratio} ×`);
  const rows = TARGETS.flatMap(([ours, peer, must, aim]) => {
    const ratio = rate(ours) / rate(peer);
    const outcome = must === undefined ? '' : verdict(ratio >= must, ratio >= (aim ?? Number.POSITIVE_INFINITY));
    return Number.isNaN(ratio) ? [] : [[ours, peer, `${figure(ratio, 2)} ×`, times(must), times(aim), outcome]];
  });
  const peak = (server: ServerName): number =>
    Math.max(
      0,
      ...results.flatMap((each) => (each.server === server ? each.rounds.map((round) => round.megabytes) : [])),
    );
  const [ours, theirs] = [peak('diptych'), peak('postgraphile')];
  const aim = theirs ? `under ${figure(theirs)} MB` : '';
  const memory = ['memory', 'postgraphile', `${figure(ours)} MB`, `under ${MOST_MEGABYTES} MB`, aim];
  if (ours) rows.push([...memory, verdict(ours < MOST_MEGABYTES, ours < theirs)]);
  printTable(['Work', 'Against', 'Diptych', 'Must reach', 'Aim', ''], rows);
}

function printResults(results: readonly Result[]): void {
  const rows = results.map((result, index) => [
    results[index - 1]?.workload === result.workload ? '' : result.workload.title,
    result.server,
    figure(median(ratesOf(result))),
    ratesOf(result)
      .map((rate) => figure(rate))
      .join(' '),
    figure(median(result.rounds.map(({ p99 }) => p99)), 1),
    figure(Math.max(...result.rounds.map(({ megabytes }) => megabytes))),
  ]);
  printTable(['Work', 'Server', 'A second', 'Rounds', 'p99, ms', 'Peak MB'], rows);
}

/** Runs `work` while it samples the server's memory. */
async function watched(server: Server, work: Promise<Round>): Promise<Result['rounds'][number]> {
  let megabytes = 0;
  for (;;) {
    const round = await Promise.race([work, delay(1000)]);
    megabytes = Math.max(megabytes, await residentMegabytes(server));
    if (round) return { ...round, megabytes };
  }
}

async function measure(rig: Rig, options: Options, workload: Workload, servers: readonly Server[]): Promise<Result[]> {
  const [books = 0] = options.books;
  async function round(server: Server, seconds: number): Promise<Result['rounds'][number]> {
    const timed = await watched(server, runWrk(loadOf(workload, server, books), seconds, rig.folder));
    // Requests that were under way when wrk left must end before the next server has the cores.
    await delay(Math.max(100, 1.5 * timed.p99));
    if (workload.writes) await server.store.reset();
    return timed;
  }
  for (const server of servers) {
    await checkResponse(workload, server, books);
    if (workload.writes) await server.store.reset();
    if (options.warmUp > 0) await round(server, options.warmUp);
  }
  const results = servers.map((server) => ({
    server,
    result: { workload, server: server.name, rounds: [] } as Result,
  }));
  for (let count = 0; count < options.rounds; count++) {
    for (const { server, result } of results) {
      // While the others had their turn, its pool may have closed its idle connections.
      if (options.warmUp > 0 && servers.length > 1) await round(server, 1);
      result.rounds.push(await round(server, options.seconds));
    }
  }
  return results.map(({ result }) => result);
}

export async function runThroughput(rig: Rig, options: Options, servers: readonly Server[]): Promise<void> {
  const results: Result[] = [];
  for (const workload of workloads.filter(({ name }) => options.workloads.includes(name))) {
    console.log(`Timing ${workload.name}…`);
    const entrants = servers.filter(({ name }) => workload.servers.includes(name));
    results.push(...(await measure(rig, options, workload, entrants)));
  }
  printResults(results);
  printRatios(results);
}
