# The bookstore. Build it from the repository's root: docker build -f docker/Dockerfile .

FROM node:24-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
COPY scripts scripts
# As `npm start` does: without the development tools, but with the MCP SDK.
RUN node -e "import('./scripts/install.js').then(({ install }) => install({ withTools: false }))"
COPY tsconfig.json tsconfig.build.json ./
COPY src src
RUN node scripts/build.js
COPY prisma prisma
COPY schema schema
RUN node dist/cli/main.js build

FROM node:24-slim
WORKDIR /app
ENV NODE_ENV=production HOST=0.0.0.0 PORT=4000
COPY --from=build /app/build build
RUN install -d -o node -g node data
USER node
VOLUME /app/data
EXPOSE 4000
HEALTHCHECK --interval=10s --start-period=30s CMD ["node", "-e", "fetch('http://127.0.0.1:' + process.env.PORT + (process.env.MOUNT_PATH ?? '').trim().replace(/[/]$/, '') + '/healthz').then((response) => process.exit(response.ok ? 0 : 1))"]
CMD ["node", "build/server.mjs"]
