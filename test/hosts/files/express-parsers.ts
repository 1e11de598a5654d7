import express from 'express';
import session from 'express-session';
import api from './schema/index.js';

const service = await api.open();
const handler = service.callback();
const app = express();
app.use(session({ secret: 'for tests', resave: false, saveUninitialized: false }));
app.post('/backend/login', (request, response) => {
  request.session.userId = 1;
  response.end();
});
app.use('/backend/raw', express.raw({ type: '*/*' }), handler);
app.use('/backend/text', express.text({ type: '*/*' }), handler);
app.use(
  '/backend/kept',
  express.json({ verify: (request, _, rawBody) => Object.assign(request, { rawBody }) }),
  handler,
);
app.use('/backend', express.json(), express.urlencoded({ extended: true }), handler);
app.get('/backend/status', (_request, response) => void response.send('the host'));
app.listen(service.settings.port, service.settings.host);
