export { type TestClient, testClient } from './client.js';
export type { Question, Verdict } from './question.js';
