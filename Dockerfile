# Any image with a Node that `engines` in package.json allows, npm and a shell.
ARG BASE=node:24-slim

FROM ${BASE} AS build
WORKDIR /opt/busybird
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY tsconfig.json ./
COPY scripts scripts
COPY src src
COPY plugins plugins
RUN npm run build && npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM ${BASE}
# Debian packages for the commands that a config runs, such as apprise.
ARG PACKAGES=
RUN if [ -n "$PACKAGES" ]; then \
    apt-get update && apt-get install -y --no-install-recommends ca-certificates $PACKAGES && rm -rf /var/lib/apt/lists/*; \
  fi
COPY --from=build /opt/busybird/node_modules /opt/busybird/node_modules
COPY --from=build /opt/busybird/dist /opt/busybird/dist
COPY package.json LICENSE container/start.sh /opt/busybird/
RUN ln -s /opt/busybird/dist/src/cli/main.js /usr/local/bin/busybird \
  && mkdir -p /var/lib/busybird \
  && chown 1000:1000 /var/lib/busybird

# Compiled plugins are cached in /tmp, since a user that is given by number may have no home.
ENV BUSYBIRD_CONFIG=/var/lib/busybird/busybird.yaml XDG_CACHE_HOME=/tmp/cache
USER 1000:1000
WORKDIR /var/lib/busybird
VOLUME /var/lib/busybird
EXPOSE 5000
HEALTHCHECK --interval=30s --timeout=10s --start-period=2m CMD ["node", "/opt/busybird/dist/src/cli/health-check.js"]
ENTRYPOINT ["sh", "/opt/busybird/start.sh"]
CMD ["run", "--host", "0.0.0.0"]
