import type { Provider } from './metadata.js';

/** What a database makes of a Prisma schema. Its SQL is in the dialects of the store and of migrations. */
interface ProviderTraits {
  /** The schema of a table that names none. Absent where there are no schemas. */
  readonly defaultSchema?: string;
  /** Equal for two spellings of one table's or column's name. */
  foldName(name: string): string;
  /** The most digits of a decimal that it keeps, if fewer than a column may declare. */
  readonly significantDigits?: number;
  /** Whether it numbers any integer key, asked or not. */
  readonly numbersIntegerKeys: boolean;
  /** Whether an `Int` column may be unsigned, and so hold more than GraphQL's `Int`. */
  readonly hasUnsignedIntegers?: boolean;
  /** Whether the delete rules `NoAction` and `SetDefault` are the same as `Restrict`. */
  readonly restrictsAlways?: boolean;
  /** Whether the values of an `Unsupported` column can be read and written as text. */
  readonly castsUnsupportedTypes: boolean;
  /** Whether another database's schema gets a client and migrations for this one only once the application uses it. */
  readonly derivedOnRequest?: boolean;
  /** The native type of text of any length, where a plain `String` has a limit. */
  readonly longText?: string;
  /** What a built server leaves out, if the application does not run on this database. */
  readonly optionalPackages?: readonly string[];
}

export const providerTraits: Record<Provider, ProviderTraits> = {
  postgresql: {
    defaultSchema: 'public',
    foldName: (name) => name,
    numbersIntegerKeys: false,
    castsUnsupportedTypes: true,
  },
  sqlite: {
    foldName: (name) => name.replace(/[A-Z]+/g, (capitals) => capitals.toLowerCase()),
    // It keeps a decimal as a float.
    significantDigits: 15,
    numbersIntegerKeys: true,
    castsUnsupportedTypes: false,
  },
  mysql: {
    // Whether the letter case of a table's name counts depends on the server.
    foldName: (name) => name.toLowerCase(),
    hasUnsignedIntegers: true,
    restrictsAlways: true,
    numbersIntegerKeys: false,
    castsUnsupportedTypes: false,
    derivedOnRequest: true,
    longText: 'LongText',
    optionalPackages: ['mariadb', '@prisma/adapter-mariadb'],
  },
};

export const providers = Object.keys(providerTraits) as readonly Provider[];
