export * from '@prisma/client/runtime/query_compiler_small_bg.sqlite.mjs';
export { wasm } from '@prisma/client/runtime/query_compiler_small_bg.sqlite.wasm-base64.mjs';
