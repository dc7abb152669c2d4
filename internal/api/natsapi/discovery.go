package natsapi

import (
	"errors"
	"regexp"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/micro"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/internal/api/service"
	"github.com/armp/armp/internal/model/wire"
)

const maxPendingDiscoveries = 1024

// subscribeDiscovery answers NATS's service discovery. It takes only the messages from
// package micro, whose service would stop for good at the connection's first slow consumer.
func (s *Server) subscribeDiscovery() (err error) {
	identity := micro.ServiceIdentity{
		Name: wire.ServiceName, ID: s.ReplicaID, Version: semanticVersion(s.Version),
		Metadata: map[string]string{wire.MetadataInstance: s.Instance, wire.MetadataVersion: s.Version},
	}
	endpoints, started := s.endpoints(), time.Now().UTC()
	for verb, answer := range map[micro.Verb]func([]micro.EndpointInfo) any{
		micro.PingVerb: func([]micro.EndpointInfo) any {
			return micro.Ping{ServiceIdentity: identity, Type: micro.PingResponseType}
		},
		micro.InfoVerb: func(endpoints []micro.EndpointInfo) any {
			return micro.Info{ServiceIdentity: identity, Type: micro.InfoResponseType, Description: "Relations between assets", Endpoints: endpoints}
		},
		micro.StatsVerb: func(endpoints []micro.EndpointInfo) any {
			return micro.Stats{ServiceIdentity: identity, Type: micro.StatsResponseType, Started: started, Endpoints: s.statsOf(endpoints)}
		},
	} {
		everyone := micro.APIPrefix + "." + verb.String()
		for _, subject := range []string{everyone, everyone + "." + identity.Name, everyone + "." + identity.Name + "." + identity.ID} {
			err = errors.Join(err, s.subscribe("discovery", subject, "", maxPendingDiscoveries, func(msg *nats.Msg) {
				s.replyToDiscovery(msg, endpoints, answer)
			}))
		}
	}
	return err
}

// replyToDiscovery leaves out the last endpoints if they do not fit, so that the replica is found at least.
func (s *Server) replyToDiscovery(msg *nats.Msg, endpoints []micro.EndpointInfo, answer func([]micro.EndpointInfo) any) {
	for {
		data, _ := wire.Marshal(answer(endpoints)) // Strings, numbers and a time cannot fail.
		if err := s.reply(msg, nil, data); !errors.Is(err, nats.ErrMaxPayload) || len(endpoints) == 0 {
			return
		}
		endpoints = endpoints[:len(endpoints)*3/4]
	}
}

func (s *Server) endpoints() []micro.EndpointInfo {
	var endpoints []micro.EndpointInfo
	add := func(name string, route avro.Route) {
		endpoints = append(endpoints, micro.EndpointInfo{Name: name, Subject: route.ServiceSubject(s.Instance), QueueGroup: s.Instance})
	}
	add(nameRelationGet, avro.RouteRelationGet)
	add(nameTreeGet, avro.RouteRelationTreeGet)
	for _, name := range service.Operations() {
		add(name, avro.OperationRoute(name))
	}
	return endpoints
}

func (s *Server) statsOf(endpoints []micro.EndpointInfo) []*micro.EndpointStats {
	all, stats := s.Requests.Totals(), make([]*micro.EndpointStats, len(endpoints))
	for i, endpoint := range endpoints {
		totals := all[endpoint.Name]
		stats[i] = &micro.EndpointStats{
			Name: endpoint.Name, Subject: endpoint.Subject, QueueGroup: endpoint.QueueGroup,
			NumRequests: totals.Requests, NumErrors: totals.Refusals,
			ProcessingTime: totals.Time, AverageProcessingTime: totals.Time / time.Duration(max(totals.Requests, 1)),
		}
	}
	return stats
}

var semVer = regexp.MustCompile(`^\d+\.\d+\.\d+(-[0-9A-Za-z.-]+)?(\+[0-9A-Za-z.-]+)?$`)

// semanticVersion returns the bare form that the protocol demands. The metadata has the version as it is.
func semanticVersion(version string) string {
	if bare := strings.TrimPrefix(version, "v"); semVer.MatchString(bare) {
		return bare
	}
	return "0.0.0"
}
