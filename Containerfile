FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -ldflags='-s -w' -o /out/freshet ./cmd/freshet \
 && go run ./deploy/notices /out/THIRD-PARTY-NOTICES.txt && cp LICENSE /out/ \
 && mkdir /out/data && mkdir -m 1777 /out/tmp

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build --chown=65532:65532 /out/ /
USER 65532:65532
# freshet.toml, the database and the reports all live here.
WORKDIR /data
VOLUME /data
ENTRYPOINT ["/freshet"]
CMD ["schedule"]
