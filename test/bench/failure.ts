/** A wrong flag, a missing tool or a wrong response. Its message says it all. */
export class BenchError extends Error {}
