import { collectDefaultMetrics, Histogram, Registry } from 'prom-client';
import { ApiError } from '../errors/client.js';

const buckets = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10];

/** Prometheus metrics. No label takes its value from a client, so the number of series is bounded. */
export class Metrics {
  readonly registry = new Registry();
  private readonly requests = this.histogram('http_request', 'HTTP requests', ['method', 'route', 'status']);
  private readonly actions = this.histogram('action', 'actions, on any surface', ['resource', 'action', 'outcome']);
  private readonly statements = this.histogram('statement', 'SQL statements, with the wait for a connection', []);

  constructor() {
    collectDefaultMetrics({ register: this.registry });
  }

  request(method: string, route: string, status: number, seconds: number): void {
    this.requests.observe({ method, route, status }, seconds);
  }

  async action<T>(resource: string, action: string, work: () => Promise<T>): Promise<T> {
    const end = this.actions.startTimer({ resource, action });
    try {
      const result = await work();
      end({ outcome: 'ok' });
      return result;
    } catch (error) {
      end({ outcome: error instanceof ApiError && error.status < 500 ? 'refused' : 'failed' });
      throw error;
    }
  }

  statement<T>(run: () => Promise<T>): Promise<T> {
    const end = this.statements.startTimer();
    return run().finally(end);
  }

  private histogram(name: string, subject: string, labelNames: string[]): Histogram {
    const help = `Seconds taken by ${subject}.`;
    const registers = [this.registry];
    return new Histogram({ name: `diptych_${name}_duration_seconds`, help, labelNames, buckets, registers });
  }
}
