// Apollo's protocol for subscriptions over HTTP: a multipart response whose parts each hold a `payload`.
import type { ExecutionResult } from 'graphql';
import { asSent } from './errors.js';

export type Parts = AsyncIterator<ExecutionResult> | Iterator<ExecutionResult>;

const HEARTBEAT_MS = 5000;
const BOUNDARY = '\r\n--graphql';
const encoder = new TextEncoder();

export function acceptsMultipartSubscription(accept: string): boolean {
  return /(^|,)\s*multipart\/mixed\s*;[^,]*subscriptionSpec="?1\.0/i.test(accept);
}

/** A client hands a part on when it meets the next boundary, so that goes out with it. */
function part(body: object): string {
  return `\r\nContent-Type: application/json; charset=utf-8\r\n\r\n${JSON.stringify(body)}${BOUNDARY}`;
}

export function multipartSubscription(results: Parts): Response {
  let heartbeat: NodeJS.Timeout | undefined;
  const body = new ReadableStream<Uint8Array>({
    start(controller) {
      controller.enqueue(encoder.encode(BOUNDARY + part({})));
      heartbeat = setInterval(() => {
        if (controller.desiredSize) controller.enqueue(encoder.encode(part({})));
      }, HEARTBEAT_MS).unref();
    },
    async pull(controller) {
      let goesOn = false;
      try {
        const { done, value } = await results.next();
        controller.enqueue(encoder.encode(done ? '--\r\n' : part({ payload: asSent(value) })));
        if (done) controller.close();
        goesOn = !done;
      } finally {
        if (!goesOn) clearInterval(heartbeat);
      }
    },
    cancel: () => clearInterval(heartbeat),
  });
  return new Response(body, {
    headers: { 'Content-Type': 'multipart/mixed; boundary="graphql"; subscriptionSpec=1.0' },
  });
}
