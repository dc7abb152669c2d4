package app

import (
	"cmp"
	"log/slog"
	"net/url"
	"os"
	"slices"
	"strings"
)

const (
	protocolHTTP = "http/protobuf"
	protocolJSON = "http/json" // The HTTP exporter reads the variables too, and chooses its encoding by them.
	protocolGRPC = "grpc"
)

// traceProtocol reads those of OpenTelemetry's variables that its Go SDK leaves to the
// program. It returns "" if tracing is off, as it is until an endpoint or the exporter is named.
func traceProtocol(log *slog.Logger) string {
	if slices.Contains(supportedWords(log, "OTEL_SDK_DISABLED", "true", "false"), "true") {
		return ""
	}
	exporters := supportedWords(log, "OTEL_TRACES_EXPORTER", "otlp", "none")
	endpoint := cmp.Or(os.Getenv("OTEL_EXPORTER_OTLP_TRACES_ENDPOINT"), os.Getenv("OTEL_EXPORTER_OTLP_ENDPOINT"))
	if wanted := slices.Contains(exporters, "otlp") || len(exporters) == 0 && endpoint != ""; !wanted {
		return ""
	}
	// To fall back to the default endpoint would send the spans somewhere that no one has asked for.
	if address, err := url.Parse(endpoint); endpoint != "" && (err != nil || address.Host == "") {
		log.Warn("tracing is off: OTEL_EXPORTER_OTLP_ENDPOINT, or OTEL_EXPORTER_OTLP_TRACES_ENDPOINT, must be a URL such as http://collector:4318")
		return ""
	}
	return slices.Concat(
		supportedWords(log, "OTEL_EXPORTER_OTLP_TRACES_PROTOCOL", protocolHTTP, protocolJSON, protocolGRPC),
		supportedWords(log, "OTEL_EXPORTER_OTLP_PROTOCOL", protocolHTTP, protocolJSON, protocolGRPC),
		[]string{protocolHTTP},
	)[0]
}

// supportedWords returns the words in a variable's comma-separated value that armp supports, and warns of any other.
func supportedWords(log *slog.Logger, name string, supported ...string) (found []string) {
	for word := range strings.SplitSeq(strings.ToLower(os.Getenv(name)), ",") {
		word = strings.TrimSpace(word)
		if slices.Contains(supported, word) {
			found = append(found, word)
		} else if word != "" {
			log.Warn("ignoring an unsupported value", "variable", name, "supported", strings.Join(supported, ", "))
		}
	}
	return found
}
