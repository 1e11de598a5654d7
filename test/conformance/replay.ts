import { ScenarioClient } from './client.js';
import { compare, observe } from './compare.js';
import { fill, readScenarios, type Step } from './scenario.js';

export interface Report {
  readonly passed: number;
  /** For each step that failed: its name, its request and the differences. */
  readonly failures: readonly string[];
}

async function differencesOf(step: Step, client: ScenarioClient): Promise<string[]> {
  try {
    const response = await client.play(step);
    // A repeated step only builds data, so its bodies are not recorded.
    const actual = step.repeat ? { status: response.status } : observe(response);
    return await compare(fill(step.expect, client.variables), actual, client);
  } catch (error) {
    return [String(error)];
  }
}

/** Plays the named scenarios, or else all, against the bookstore at `url`. */
export async function replay(url: string, adminPassword: string, names: readonly string[] = []): Promise<Report> {
  const failures: string[] = [];
  let passed = 0;
  for (const scenario of readScenarios().filter(({ name }) => names.length === 0 || names.includes(name))) {
    const client = new ScenarioClient(new URL(url), scenario, adminPassword);
    await client.open();
    for (const step of scenario.steps) {
      const differences = await differencesOf(step, client);
      if (differences.length === 0) passed++;
      else
        failures.push(
          [`${scenario.name}: ${step.name} (${step.method} ${step.path})`, ...differences.slice(0, 5)].join('\n  '),
        );
    }
    await client.close();
  }
  return { passed, failures };
}
