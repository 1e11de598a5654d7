// The client that is generated in another's project runs on these, as the project's own Prisma may be another version.
export * from '@prisma/client/runtime/client';
