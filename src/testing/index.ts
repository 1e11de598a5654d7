export { type TestClient, testClient } from './client.js';
export type { ParityQuery, ParityResult, Question, Verdict } from './parity.js';
