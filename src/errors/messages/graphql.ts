import type { Texts } from './texts.js';

export const graphqlMessages = {
  graphqlCrossSite: [
    'A form from another site is refused. Send the header "GraphQL-Preflight: 1" with it.',
    '拒绝来自其他站点的表单。请同时发送请求头“GraphQL-Preflight: 1”。',
  ],
  graphqlNoSockets: [
    'This server takes no WebSockets. Subscribe with "Accept: text/event-stream".',
    '此服务器不接受 WebSocket。请使用“Accept: text/event-stream”订阅。',
  ],
  graphqlBadMultipart: [
    'An upload needs the parts "operations" and "map", and each path in "map" must lead to a null in the variables.',
    '上传需要“operations”和“map”两个部分，且“map”中的每个路径都须指向变量中的 null。',
  ],
} satisfies Texts;
