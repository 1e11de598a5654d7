import { execFileSync } from 'node:child_process';
import { cpus, totalmem } from 'node:os';
import { join } from 'node:path';
import { StartupError } from '../../src/errors/startup.js';
import { BenchError } from './failure.js';
import { runGrowth } from './growth.js';
import { type Options, readOptions } from './options.js';
import { installPeers, nodePath } from './peers.js';
import { Rig, type Server, type ServerName } from './servers.js';
import { runSpreadsheets } from './spreadsheets.js';
import { runThroughput } from './throughput.js';
import { checkResponse, loadOf, type Workload, workloads } from './workloads.js';
import { wrkArguments } from './wrk.js';

function workloadsOf(server: ServerName, options: Options): Workload[] {
  return workloads.filter(({ name, servers }) => options.workloads.includes(name) && servers.includes(server));
}

function describeRun({ seconds, rounds, warmUp }: Options): string {
  const node = execFileSync(nodePath, ['--version'], { encoding: 'utf8' }).trim();
  const machine = `${cpus().length} × ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${node}`;
  return `${machine}. Medians of ${rounds} × ${seconds} s, after a warm-up of ${warmUp} s.`;
}

/** Prints how to load each server by hand. Their processes keep this one alive. */
async function leaveUp(rig: Rig, options: Options, servers: readonly Server[]): Promise<never> {
  const [books = 0] = options.books;
  for (const server of servers) {
    console.log(`\n${server.name}: ${server.url}, pid ${server.pid}, ${server.store.url}`);
    for (const workload of workloadsOf(server.name, options)) {
      await checkResponse(workload, server, books);
      if (workload.writes) await server.store.reset();
      const file = join(rig.folder, `${server.name}-${workload.name}.tsv`);
      console.log(`  wrk ${wrkArguments(loadOf(workload, server, books), options.seconds, file).join(' ')}`);
    }
  }
  console.log(`\nLogs are in ${rig.folder}. Ctrl-C, or a SIGTERM to ${process.pid}, takes it all down.`);
  return new Promise(() => undefined);
}

async function run(rig: Rig, options: Options): Promise<void> {
  const wanted = options.servers.filter((name) =>
    options.growth || options.spreadsheets ? name.startsWith('diptych') : workloadsOf(name, options).length > 0,
  );
  if (wanted.length === 0) throw new BenchError('None of these servers takes part in these workloads.');
  const servers: Server[] = [];
  for (const name of wanted) {
    console.log(`Starting ${name}…`);
    servers.push(await rig.start(name));
  }
  if (options.spreadsheets) return runSpreadsheets(options, servers);
  if (options.growth && !options.serve) return runGrowth(rig, options, servers);
  for (const { store } of servers) await store.grow(options.books[0] ?? 0, options.growth);
  return options.serve ? leaveUp(rig, options, servers) : runThroughput(rig, options, servers);
}

async function main(): Promise<void> {
  const options = readOptions(process.argv.slice(2));
  if (!options) return;
  installPeers();
  console.log(describeRun(options));
  const rig = new Rig(options);
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => rig.close().then(() => process.exit(130)));
  await run(rig, options).finally(() => rig.close());
}

await main().catch((error: unknown) => {
  console.error(error instanceof BenchError || error instanceof StartupError ? error.message : error);
  process.exitCode = 1;
});
