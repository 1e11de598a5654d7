export * from '@prisma/client/runtime/query_compiler_small_bg.postgresql.mjs';
export { wasm } from '@prisma/client/runtime/query_compiler_small_bg.postgresql.wasm-base64.mjs';
