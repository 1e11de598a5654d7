import { apiView, csvRenderer, cursorPagination, functionView, jsonRenderer, modelViewSet } from 'diptych';
import { describe, expect, it } from 'vitest';
import { StartupError } from '../../src/errors/startup.js';
import { notebookApi, noteSerializer } from './notebook.js';

type Api = ReturnType<typeof notebookApi>;

const view = functionView(['GET'], () => null);

function refusal(options: Parameters<typeof notebookApi>[0], declare: (api: Api) => unknown = () => {}): string {
  try {
    const api = notebookApi(options);
    declare(api);
    api.compile('sqlite');
  } catch (error) {
    if (error instanceof StartupError) return error.message;
    throw error;
  }
  return 'started';
}

describe('start-up refuses', () => {
  it('a prefix that is no plain path', () => {
    expect(refusal({ prefix: '/api/:version' })).toMatch(/prefix.*plain path/);
  });

  it('a pagination that was not called, naming the viewset', () => {
    const pagination = cursorPagination as never;
    expect(refusal({}, (api) => api.register('notes', modelViewSet(noteSerializer, { pagination })))).toMatch(
      /"notes".*cursorPagination\(\)/,
    );
  });

  it('renderers that cannot show a row, or that share a format', () => {
    expect(refusal({ renderers: [csvRenderer] })).toMatch(/jsonRenderer/);
    expect(refusal({ renderers: [] })).toMatch(/jsonRenderer/);
    expect(refusal({ renderers: [jsonRenderer, jsonRenderer] })).toMatch(/format "json"/);
  });

  it('two routes at one path, or of one name', () => {
    const withNotes = (path: string, name: string): string =>
      refusal({}, (api) => {
        api.register('notes', modelViewSet(noteSerializer));
        api.route(path, view, name);
      });
    expect(withNotes('/notes/:number', 'twin')).toMatch(/note-detail and twin/);
    expect(withNotes('/other/', 'note-list')).toMatch(/both called note-list/);
    expect(withNotes('/notes/latest/', 'latest')).toBe('started');
  });

  it('a route that a version would hide', () => {
    expect(refusal({ versions: ['v1', 'v2'] }, (api) => api.route('/v2/status/', view))).toMatch(/name of a version/);
  });

  it('a wildcard in a path, a misspelt view option and a view without handlers', () => {
    expect(refusal({}, (api) => api.route('/files/*rest', view))).toMatch(/plain text or as one parameter/);
    expect(() => apiView({ get: () => null, permission: [] } as never)).toThrow(/no option "permission"/);
    expect(() => apiView({})).toThrow(/no handler/);
  });
});
