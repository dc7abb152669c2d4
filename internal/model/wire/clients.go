package wire

import "github.com/armp/armp/relations"

const (
	// Hello takes a [HelloRequest] and answers with a [HelloResponse].
	Hello = "hello"
	// Ping takes a [PingRequest] and answers with nothing.
	Ping = "ping"
	// Goodbye takes a [Client] and answers with nothing.
	Goodbye = "goodbye"
	// Pulse takes and answers with nothing. Replicas send it to each other, to show that a ping could get through.
	Pulse = "pulse"
	// Clients takes a [Paging] and answers with a [ClientsPage].
	Clients = "clients"
	// Subscriptions takes a [Paging] and answers with a [SubscriptionsPage].
	Subscriptions = "subscriptions"
)

// ProtocolVersion is the one version of hello, ping and goodbye.
const ProtocolVersion = 1

// MaxSubscriptions is the most that one ping may report, in MaxSubscriptionBytes of JSON.
const (
	MaxSubscriptions     = 100
	MaxSubscriptionBytes = 64 << 10
)

// Client names a client.
type Client struct {
	ClientID string `json:"clientId"`
	// Token is the client's own choice. It tells its repeated request from that of another with the same ID.
	Token string `json:"token,omitempty"`
}

// HelloRequest begins a client's time as an owner.
type HelloRequest struct {
	Client
	MinProtocolVersion int `json:"minProtocolVersion"`
	MaxProtocolVersion int `json:"maxProtocolVersion"`
}

// HelloResponse is the terms.
type HelloResponse struct {
	ProtocolVersion     int     `json:"protocolVersion"`
	PingIntervalSeconds float64 `json:"pingIntervalSeconds"`
	TimeoutSeconds      float64 `json:"timeoutSeconds"`
}

// PingRequest says that a client is still there, and which watches it runs.
type PingRequest struct {
	Client
	Subscriptions []relations.Subscription `json:"subscriptions,omitempty"`
}

// ClientsPage is some clients, by ID.
type ClientsPage struct {
	Clients       []relations.ClientStatus `json:"clients"`
	NextPageToken string                   `json:"nextPageToken,omitempty"`
}

// SubscriptionsPage is some subscriptions, by client and ID.
type SubscriptionsPage struct {
	Subscriptions []relations.Subscription `json:"subscriptions"`
	NextPageToken string                   `json:"nextPageToken,omitempty"`
}
