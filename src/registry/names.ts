export function pascalCase(name: string): string {
  return name.replace(/(?:^|[^\p{L}\p{N}]+)(.?)/gu, (_, first: string) => first.toUpperCase());
}

export function camelCase(name: string): string {
  return pascalCase(name).replace(/^\p{Lu}+(?=\p{Lu}\p{Ll}|$)|^\p{Lu}/u, (head) => head.toLowerCase());
}

/** Whether both surfaces can spell it. */
export function isName(name: string): boolean {
  return /^(?!__)[A-Za-z_]\w*$/.test(name);
}
