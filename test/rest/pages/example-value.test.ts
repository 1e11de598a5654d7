import { action, field, modelViewSet, plainSerializer } from 'diptych';
import { expect, it } from 'vitest';
import { exampleValue } from '../../../src/rest/pages/example-value.js';
import { openForum, serializer } from '../../support/forum.js';

it('prefills a body that the server accepts, for each type of field and inside an envelope', async () => {
  const line = plainSerializer('Line', { fields: { copies: field.integer({ min: 3 }) } });
  const typed = [
    'email',
    'url',
    'slug',
    'uuid',
    'bigInteger',
    'float',
    'decimal',
    'boolean',
    'date',
    'dateTime',
    'time',
    'json',
    'bytes',
  ];
  const fields = {
    ...Object.fromEntries(typed.map((type) => [type, field[type]()])),
    long: field.text({ minLength: 9 }),
    short: field.text({ maxLength: 2 }),
    kind: field.choice(['new', 'used'], { allowNull: true }),
    lines: field.nested(line, { many: true }),
  };
  const users = modelViewSet(serializer('User', { fields: ['id', 'name', 'email'] }), {
    envelope: true,
    actions: { order: action({ input: plainSerializer('Order', { fields }), run: () => 'taken' }) },
  });
  const { rest } = await openForum('sqlite', { users });
  const { paths, components } = (await rest('GET', '/api/openapi.json')).body;
  for (const [method, path] of [
    ['post', '/api/users/'],
    ['patch', '/api/users/{id}/'],
    ['post', '/api/users/order/'],
  ]) {
    const json = exampleValue(components.schemas, paths[path][method].requestBody.content['application/json'].schema);
    expect(Object.values(json.user)).not.toEqual([]);
    const { status, text } = await rest(method.toUpperCase(), path.replace('{id}', '4'), { json });
    expect(status, text).toBeLessThan(300);
  }
});
