/** The lower-case ASCII words of a name in any style. Both surfaces and Prisma can spell no others. */
export function words(name: string): string[] {
  const plain = name
    .normalize('NFKD')
    .replace(/\p{M}|'/gu, '')
    .replaceAll('ß', 'ss');
  const spaced = plain.replace(/([a-z\d])([A-Z])/g, '$1 $2').replace(/([A-Z])([A-Z](?!s\b)[a-z])/g, '$1 $2');
  return spaced.toLowerCase().match(/[a-z\d]+/g) ?? [];
}
