import { checkMembers, checkOptions } from '../errors/options.js';
import { StartupError } from '../errors/startup.js';
import { formParser, jsonParser, multipartParser, type Parser } from '../http/index.js';
import type { CoreOptions } from '../registry/declarations.js';
import { camelCase } from '../registry/names.js';
import type { ErrorFormat } from './body-options.js';
import type {
  ExceptionHandler,
  Metadata,
  Negotiation,
  Pagination,
  Renderer,
  RestOptions,
  RestSettings,
  RestViewOptions,
  Versioning,
} from './contracts.js';
import { checkEnvelope } from './envelope.js';
import { checkErrorFormat } from './error-format.js';
import { standardNegotiation } from './negotiation.js';
import { browsableRenderer } from './pages/index.js';
import { pageNumberPagination } from './pagination/page-number.js';
import { unpaged } from './pagination/unpaged.js';
import { SIZE_PARAMETER, withSizeParameter } from './pagination/wrapper.js';
import { csvRenderer } from './renderers/csv.js';
import { envelopeRenderer } from './renderers/envelope.js';
import { jsonRenderer } from './renderers/json.js';
import { pathVersioning } from './versioning.js';

/** A view's own settings, laid over the API's, laid over the defaults. */
export interface ViewSettings {
  readonly parsers: readonly Parser[];
  readonly renderers: readonly Renderer[];
  readonly negotiation: Negotiation;
  readonly pagination: Pagination;
  readonly versioning: Versioning;
  readonly metadata: Metadata | undefined;
  readonly exceptionHandler: ExceptionHandler | undefined;
  readonly errors: ErrorFormat;
}

export function settingsFor(
  options: RestOptions & Pick<CoreOptions, 'camelCase'>,
  view: RestSettings = {},
): ViewSettings {
  const pagination = (view.pagination ?? options.pagination ?? pageNumberPagination()) || unpaged;
  return {
    parsers: view.parsers ?? options.parsers ?? [jsonParser, formParser, multipartParser],
    renderers: view.renderers ?? options.renderers ?? [jsonRenderer, browsableRenderer, envelopeRenderer, csvRenderer],
    negotiation: view.negotiation ?? options.negotiation ?? standardNegotiation,
    pagination: (options.camelCase && withSizeParameter.get(pagination)?.(camelCase(SIZE_PARAMETER))) || pagination,
    versioning: view.versioning ?? options.versioning ?? pathVersioning(),
    metadata: view.metadata ?? options.metadata,
    exceptionHandler: view.exceptionHandler ?? options.exceptionHandler,
    errors: view.errors ?? options.errors ?? {},
  };
}

/** Refuses what cannot work, such as a factory passed without being called. `owner` names the culprit. */
export function checkSettings(owner: string, options: RestViewOptions & RestOptions): void {
  const { pagination, versioning, renderers, parsers = [], openApi } = options;
  checkEnvelope(owner, options.envelope);
  if (options.errors !== undefined) checkErrorFormat(owner, options.errors);
  if (openApi) checkOptions(`${owner}, openApi`, openApi, ['title', 'description']);
  if (pagination) checkMembers(`${owner}: pagination`, pagination, [], ['parameters', 'window', 'wrap', 'schema']);
  if (versioning) checkMembers(`${owner}: versioning`, versioning, [], ['place', 'parameter', 'requested', 'refuse']);
  for (const parser of parsers) checkMembers(`${owner}: a parser`, parser, ['mediaType', 'parse'], ['form', 'uploads']);
  for (const renderer of renderers ?? []) {
    checkMembers(`${owner}: a renderer`, renderer, [], ['format', 'mediaType', 'render', 'listsOnly', 'volatile']);
  }
  if (pagination && typeof pagination.window !== 'function') {
    throw new StartupError(`${owner}: "pagination" is not valid. Give one such as cursorPagination(), or false.`);
  }
  if (versioning && typeof versioning.requested !== 'function') {
    throw new StartupError(`${owner}: "versioning" is not valid. Give one such as queryVersioning().`);
  }
  if (renderers?.every(({ listsOnly }) => listsOnly)) {
    throw new StartupError(`${owner}: every one of "renderers" is for lists only. Add one such as jsonRenderer.`);
  }
  const formats = renderers?.map(({ format }) => format) ?? [];
  const wrong = formats.findIndex(
    (format, index) => !/^[a-z0-9]+$/.test(format ?? '') || formats.indexOf(format) < index,
  );
  if (wrong >= 0) {
    throw new StartupError(
      `${owner}: a renderer has the format "${formats[wrong]}". Give each its own, in lower-case letters and digits.`,
    );
  }
}
