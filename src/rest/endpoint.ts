import type { Action } from '../registry/compiled.js';
import type { Renderer, RestOptions, Route } from './contracts.js';
import { checkEnvelope, type Envelope, envelopeOf, ownEnvelope } from './envelope.js';
import { ownParameters } from './own-parameters.js';
import { viewOptionsOf } from './routes.js';
import { checkSettings, settingsFor, type ViewSettings } from './settings.js';
import { exportFormats, exportNegotiation } from './spreadsheets/export-formats.js';

/** A route with all that its requests need, worked out at start-up. */
export interface RouteEndpoint extends ViewSettings {
  /** Absent on the endpoint that handles unknown URLs. */
  readonly route: Route | undefined;
  /** For a refusal that comes before any format is agreed. */
  readonly defaultRenderer: Renderer;
  readonly allowed: readonly string[];
  readonly allowHeader: string;
  /** The query parameters that REST reads itself, which are therefore no filters. */
  readonly ownParameters: ReadonlySet<string>;
  readonly envelopes: ReadonlyMap<Action | undefined, Envelope | undefined>;
  /** Whether a GET opens an event stream. */
  readonly streams: boolean;
}

function offeredRenderers(renderers: readonly Renderer[], route: Route | undefined): readonly Renderer[] {
  const actions = [...(route?.actions.values() ?? [])];
  const mayList =
    actions.length === 0 ||
    actions.some(
      ({ kind, many, output }) => kind === 'list' || kind === 'aggregate' || many || (kind === 'custom' && !output),
    );
  return mayList ? renderers : renderers.filter(({ listsOnly }) => !listsOnly);
}

function envelopesOf(route: Route | undefined, options: RestOptions): RouteEndpoint['envelopes'] {
  const envelopes = new Map<Action, Envelope | undefined>();
  if (!route?.resource) return envelopes;
  const { resource, actions } = route;
  for (const action of actions.values()) {
    checkEnvelope(`Viewset "${resource.name}", action "${action.name}"`, ownEnvelope(resource, action));
    envelopes.set(action, envelopeOf(options, resource, action));
  }
  return envelopes;
}

export function endpointOf(route: Route | undefined, options: RestOptions): RouteEndpoint {
  const own = route?.resource ? viewOptionsOf(route.resource) : route?.view;
  if (own) checkSettings(route?.resource ? `Viewset "${route.resource.name}"` : `View "${route?.name}"`, own);
  const exports = route?.actions.get('GET')?.kind === 'export';
  const settings = settingsFor(
    options,
    exports ? { ...own, renderers: exportFormats, negotiation: exportNegotiation } : own,
  );
  const renderers = offeredRenderers(settings.renderers, route);
  const methods = route?.methods ?? [];
  const allowed = [...methods, ...(methods.includes('GET') ? ['HEAD'] : []), 'OPTIONS'];
  return {
    ...settings,
    route,
    renderers,
    defaultRenderer: renderers[0] as Renderer,
    allowed,
    allowHeader: allowed.join(', '),
    ownParameters: ownParameters(settings),
    envelopes: envelopesOf(route, options),
    streams: route?.actions.get('GET')?.kind === 'events',
  };
}
