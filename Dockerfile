FROM node:22-slim AS build
WORKDIR /source
COPY . .
RUN npm ci --ignore-scripts && npm run build && npm pack --ignore-scripts --pack-destination /tmp

FROM node:22-slim
COPY --from=build /tmp/yangcast-*.tgz /tmp/
# Every binary that the package uses is prebuilt, so no install script has to run.
RUN npm install --global --ignore-scripts /tmp/yangcast-*.tgz && rm /tmp/yangcast-*.tgz && npm cache clean --force
# A number, so that Kubernetes can tell that it is not root.
USER 1000
WORKDIR /home/node
ENTRYPOINT ["yangcast"]
CMD ["demo"]
