ARG GO_IMAGE=golang:1.26
ARG BASE_IMAGE=scratch

# Go cross-compiles, so this stage runs on the builder's own platform and needs no emulator.
FROM --platform=$BUILDPLATFORM $GO_IMAGE AS build
ARG TARGETOS
ARG TARGETARCH
ARG VERSION=devel
WORKDIR /src
COPY . .
RUN --mount=type=cache,target=/go/pkg/mod --mount=type=cache,target=/root/.cache/go-build \
    CGO_ENABLED=0 GOOS=$TARGETOS GOARCH=$TARGETARCH go build -trimpath -o /out/armp \
    -ldflags "-s -w -X github.com/armp/armp/internal/app.version=$VERSION" ./cmd/armp

FROM $BASE_IMAGE
ARG VERSION=devel
ARG REVISION=unknown
LABEL org.opencontainers.image.title="armp" \
      org.opencontainers.image.description="Kaa's Asset and Relation Management Protocol, over NATS and Postgres" \
      org.opencontainers.image.source="https://github.com/armp/armp" \
      org.opencontainers.image.version="$VERSION" \
      org.opencontainers.image.revision="$REVISION"
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /out/armp /usr/local/bin/
# Numeric, so that Kubernetes can tell that it is not root.
USER 65532:65532
# The program's default is loopback, which nothing outside a container can reach.
ENV ARMP_OPS_ADDR=:8080
# 8081 is for ARMP_HTTP_ADDR, which stays off until there are credentials.
EXPOSE 8080 8081
ENTRYPOINT ["/usr/local/bin/armp"]
CMD ["serve"]
