import { accessMessages } from './access.js';
import { actionsMessages } from './actions.js';
import { aggregatesMessages } from './aggregates.js';
import { bodiesMessages } from './bodies.js';
import { fieldsMessages } from './fields.js';
import { graphqlMessages } from './graphql.js';
import { mcpMessages } from './mcp.js';
import { pagesMessages } from './pages.js';
import { restMessages } from './rest.js';
import { serverMessages } from './server.js';
import { spreadsheetsMessages } from './spreadsheets.js';

export const catalogue = {
  ...fieldsMessages,
  ...accessMessages,
  ...actionsMessages,
  ...aggregatesMessages,
  ...bodiesMessages,
  ...restMessages,
  ...spreadsheetsMessages,
  ...pagesMessages,
  ...graphqlMessages,
  ...mcpMessages,
  ...serverMessages,
};

export type MessageCode = keyof typeof catalogue;
