export * from '@prisma/client/runtime/query_compiler_small_bg.mysql.mjs';
export { wasm } from '@prisma/client/runtime/query_compiler_small_bg.mysql.wasm-base64.mjs';
