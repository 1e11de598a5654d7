import { context, isSpanContextValid, type Span, SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import { ApiError } from '../errors/client.js';
import type { Provider } from '../models/metadata.js';

const MAX_STATEMENT_TEXT = 4000;

async function within<T>(span: Span, work: () => Promise<T>): Promise<T> {
  try {
    return await context.with(trace.setSpan(context.active(), span), work);
  } catch (error) {
    // Only the kind is told, as a message may quote the client's values.
    span.setAttribute('error.type', error instanceof ApiError ? error.code : String((error as Error)?.name));
    if (!(error instanceof ApiError) || error.status >= 500) span.setStatus({ code: SpanStatusCode.ERROR });
    throw error;
  } finally {
    span.end();
  }
}

/** OpenTelemetry spans. Until the application registers an SDK, spans are invalid and the work runs bare. */
export class Tracing {
  private readonly tracer = trace.getTracer('diptych');

  constructor(private readonly provider: Provider) {}

  action<T>(resource: string, action: string, work: () => Promise<T>): Promise<T> {
    const span = this.tracer.startSpan(`${resource}.${action}`);
    if (!isSpanContextValid(span.spanContext())) return work();
    return within(span.setAttributes({ 'diptych.resource': resource, 'diptych.action': action }), work);
  }

  statement<T>(sql: string, run: () => Promise<T>): Promise<T> {
    const span = this.tracer.startSpan('statement', { kind: SpanKind.CLIENT });
    if (!isSpanContextValid(span.spanContext())) return run();
    const verb = /\w+/.exec(sql)?.[0].toUpperCase();
    span.updateName(verb === 'WITH' ? 'SELECT' : (verb ?? this.provider));
    span.setAttributes({ 'db.system.name': this.provider, 'db.query.text': sql.slice(0, MAX_STATEMENT_TEXT) });
    return within(span, run);
  }
}
