import type { Texts } from './texts.js';

export const mcpMessages = {
  mcpOrigin: ['Pages of this origin may not use MCP here.', '此来源的页面不能在这里使用 MCP。'],
  mcpPostOnly: ['Connect with an MCP client, which sends POST.', '请使用 MCP 客户端连接，它会发送 POST 请求。'],
  mcpOneMessage: ['Send one JSON-RPC message in each request.', '每个请求请只提交一条 JSON-RPC 消息。'],
  mcpNoTool: ['There is no such tool. Use one of: {names}.', '没有这个工具。请使用以下之一：{names}。'],
  mcpNoResource: [
    'There is no resource "{name}". The tool "describe" lists them.',
    '没有名为“{name}”的资源。工具“describe”会列出所有资源。',
  ],
  mcpNoAction: [
    'The tool "{tool}" has no such action on "{resource}". Its actions, each with its tool, are: {names}.',
    '工具“{tool}”在“{resource}”上没有这个操作。可用的操作及其工具为：{names}。',
  ],
  mcpNoArgument: ['This call has no such argument. It takes: {names}.', '此调用没有这个参数。它接受：{names}。'],
  mcpNotText: ['Send a string.', '请提交一个字符串。'],
  mcpNotTexts: ['Send a list of strings.', '请提交一个字符串列表。'],
  mcpNotFlag: ['Send true or false.', '请提交 true 或 false。'],
  mcpNotSize: ['Send a whole number, 1 or more.', '请提交不小于 1 的整数。'],
  mcpBadKey: ['Send a string or a number for each of: {names}.', '请为以下每一项提交字符串或数字：{names}。'],
  mcpNotKey: ['Send a string, a number or an object.', '请提交字符串、数字或对象。'],
} satisfies Texts;
