/** A JSON number that a float would change, such as `9007199254740993` or `1e999`, kept as it was written. */
export class ExactNumber {
  constructor(readonly text: string) {}

  toString(): string {
    return this.text;
  }
}
