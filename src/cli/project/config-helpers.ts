// What a config file imports from `prisma/config`, for an install that lacks Prisma's CLI, as production's often does.

export function defineConfig<Config>(config: Config): Config {
  return config;
}

export function env(name: string): string {
  const value = process.env[name];
  if (!value) throw new Error(`The variable ${name} is not set.`);
  return value;
}
