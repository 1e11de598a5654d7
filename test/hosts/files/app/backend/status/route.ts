export const GET = (): Response => new Response('the host');
