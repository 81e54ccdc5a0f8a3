# This file has never been built or run. See docs/operations.md.
FROM golang:1.26-bookworm AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=dev
RUN CGO_ENABLED=0 go build -trimpath -ldflags "-s -w -X main.version=$VERSION" -o /out/usr/local/bin/fishnet-rpc ./cmd/fishnet-rpc \
 && install -D -m 0644 -t /out/usr/share/doc/fishnet-rpc LICENSE NOTICE \
 && install -d -m 0700 -o 65532 -g 65532 /out/fishnet \
 && install -d -m 1777 /out/tmp

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /out/ /
USER 65532:65532
WORKDIR /fishnet
VOLUME /fishnet
# Inside a container, loopback cannot be reached. Publish the ports on the host's loopback instead.
ENV FISHNET_SERVER_LISTEN=0.0.0.0:8645 FISHNET_SERVER_ADMIN_LISTEN=0.0.0.0:8646
EXPOSE 8645 8646
ENTRYPOINT ["/usr/local/bin/fishnet-rpc"]
CMD ["serve"]
