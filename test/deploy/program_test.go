//go:build long && unix

package deploy

import (
	"maps"
	"net/http"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/relations"
)

// programVariables are those that armp reads itself, and those that Go and pgx read for it.
func programVariables(t *testing.T) []string {
	names := []string{"GOMEMLIMIT", "PGSSLMODE", "PGSSLROOTCERT", "PGSSLCERT", "PGSSLKEY"}
	sources, err := filepath.Glob("../../internal/app/*.go")
	require.NoError(t, err)
	for _, source := range sources {
		for _, tag := range regexp.MustCompile(`envconfig:"(\w+)"`).FindAllStringSubmatch(readFile(t, source), -1) {
			names = append(names, tag[1])
		}
	}
	return names
}

func TestChartSetsOnlyVariablesThatTheProgramReads(t *testing.T) {
	known := programVariables(t)
	forEachValueSet(t, func(t *testing.T, flags []string) {
		for key, pod := range render(t, flags...).pods() {
			for _, variable := range pod.at("spec.containers").named("armp").at("env").items() {
				assert.Contains(t, known, variable.text("name"), key)
			}
		}
	})
}

// onExistingServers has a real NATS and database behind the chart's values.
func onExistingServers(t *testing.T, bus *server.Server, flags ...string) kubelet {
	return kubelet{
		t:       t,
		objects: render(t, append(flags, "--set=database.existingSecret=database,nats.urls="+bus.ClientURL())...),
		secrets: map[string]secret{"database": {"url": testkit.EmptyDatabase(t)}},
	}
}

func TestProbesAndHelmTestTellTheTruth(t *testing.T) {
	bus := testkit.NATS(t)
	k := onExistingServers(t, bus, "--set=ingress.enabled=true,serviceMonitor.enabled=true")
	_, err := try(k.command("Pod/armp-test"))
	require.Error(t, err, "no replica is running")

	r := k.serve()
	assert.Contains(t, run(t, k.command("Pod/armp-test")), r.started.text("replicaId"))
	assert.Regexp(t, "^armp-", r.started.text("replicaId"))
	assert.EqualValues(t, 460<<20/3, r.started.at("cacheBytes").value)
	assert.Equal(t, http.StatusOK, r.status(k.objects["ServiceMonitor/armp"].text("spec.endpoints.0.path")))
	assert.Equal(t, http.StatusOK, r.status(k.objects["Ingress/armp"].text("spec.rules.0.http.paths.0.path")))

	bus.Shutdown()
	r.await(k.probePath("readiness"), http.StatusServiceUnavailable)
	assert.Equal(t, http.StatusOK, r.status(k.probePath("liveness")))
	assert.Equal(t, http.StatusOK, r.status(k.probePath("startup")))
}

func TestReplacingReplicasInTheChartsOrderDropsNoRequest(t *testing.T) {
	bus := testkit.NATS(t)
	k := onExistingServers(t, bus)
	outgoing := []replica{k.serve(), k.serve()}
	caller, err := client.New(testkit.Connect(t, bus.ClientURL()), client.Options{Instance: "am", Tenant: "acme"})
	require.NoError(t, err)

	var done atomic.Bool
	var callers sync.WaitGroup
	defer callers.Wait()
	defer done.Store(true)
	for range 64 {
		callers.Go(func() {
			for !done.Load() {
				if _, err := caller.Tree(t.Context(), relations.Entity{Type: "ROOM", ID: "101"}, client.TreeOptions{}); !assert.NoError(t, err) {
					return
				}
			}
		})
	}
	for _, r := range outgoing {
		k.serve()
		require.NoError(t, r.Process.Signal(syscall.SIGTERM))
		require.NoError(t, r.Wait())
	}
}

func TestEachNATSLoginReachesTheProgram(t *testing.T) {
	creds, demandCreds := newCreds(t)
	user, err := nkeys.CreateUser()
	require.NoError(t, err)
	seed, err := user.Seed()
	require.NoError(t, err)
	userID, err := user.PublicKey()
	require.NoError(t, err)
	for method, login := range map[string]struct {
		secret secret
		demand func(*server.Options)
	}{
		"password": {secret{"username": "armp", "password": "hunter2"}, func(o *server.Options) { o.Username, o.Password = "armp", "hunter2" }},
		"token":    {secret{"token": "hunter2"}, func(o *server.Options) { o.Authorization = "hunter2" }},
		"creds":    {secret{"nats.creds": creds}, demandCreds},
		"nkey":     {secret{"nats.nk": string(seed)}, func(o *server.Options) { o.Nkeys = []*server.NkeyUser{{Nkey: userID}} }},
	} {
		t.Run(method, func(t *testing.T) {
			k := onExistingServers(t, testkit.NATS(t, login.demand), "--set=nats.auth.existingSecret=login,nats.auth.method="+method)
			k.secrets["login"] = login.secret
			k.serve()
			run(t, k.command("Pod/armp-test"))
		})
	}
}

func TestLeafNodeAndHandshakeValuesReachTheProgram(t *testing.T) {
	own, client := newCertificate(t), newCertificate(t)
	bus := testkit.NATS(t, demandMutualTLS(t, own, client), func(o *server.Options) {
		o.TLSHandshakeFirst, o.JetStream, o.JetStreamDomain = true, true, "central"
	})
	k := onExistingServers(t, bus, "--set=nats.tls.caSecret=ca,nats.tls.clientSecret=client,nats.tls.handshakeFirst=true",
		"--set=nats.maxMessage=64KiB,events.stream=trees,events.streamDomain=central,query.timeout=1m30s,query.memory=64Mi")
	k.secrets["ca"], k.secrets["client"] = own.asCA(), client.asClient()
	k.serve()
	run(t, k.command("Pod/armp-test"))
	assert.Subset(t, k.command("Deployment/armp").Env, []string{"ARMP_MAX_MESSAGE=64KiB", "ARMP_EVENT_STREAM_DOMAIN=central", "ARMP_QUERY_TIMEOUT=1m30s", "ARMP_QUERY_MEMORY=64Mi"})
}

func TestSecuredSiteIsMigratedByTheJobAndServedOverTLS(t *testing.T) {
	natsOwn, natsClient := newCertificate(t), newCertificate(t)
	bus := testkit.NATS(t, demandMutualTLS(t, natsOwn, natsClient), func(o *server.Options) {
		o.Username, o.Password, o.JetStream = "armp", "hunter2", true
	})

	postgresOwn, service, owner := newCertificate(t), newCertificate(t), newCertificate(t)
	postgres := startPostgres(t, nil)
	postgres.createDatabase("estate", "owner", "hunter2")
	postgres.execute(postgres.URL(), "CREATE ROLE service LOGIN")
	postgres.execute("postgres://owner:hunter2@"+postgres.address()+"/estate", "REVOKE CREATE ON SCHEMA public FROM PUBLIC",
		"ALTER DEFAULT PRIVILEGES GRANT SELECT, INSERT, UPDATE, DELETE ON TABLES TO service")
	postgres.demandMutualTLS(postgresOwn, map[string]certificate{"service": service, "owner": owner})

	k := kubelet{
		t:         t,
		objects:   render(t, valueSets["secured"]...),
		addresses: map[string]string{"nats:4222": bus.Addr().String(), "db:5432": postgres.address()},
		secrets: map[string]secret{
			"nats-login": {"username": "armp", "password": "hunter2"}, "nats-ca": natsOwn.asCA(), "nats-client": natsClient.asClient(),
			"database": {"uri": "postgres://service@db:5432/estate"}, "postgres-client": service.asClient(),
			"database-owner": {"url": "postgres://owner@db:5432/estate"}, "postgres-owner": owner.asClient(),
			"postgres-ca": postgresOwn.asCA(),
		},
	}
	_, err := try(k.command("Deployment/armp"))
	require.ErrorContains(t, err, "armp migrate", "the replicas' user may not change the schema")

	misled := k
	misled.secrets = maps.Clone(k.secrets)
	misled.secrets["postgres-ca"] = natsOwn.asCA()
	_, err = try(misled.command("Job/armp-migration"))
	require.ErrorContains(t, err, "unknown authority", "a CA alone must turn verification on")

	run(t, k.command("Job/armp-migration"))
	r := k.serve()
	run(t, k.command("Pod/armp-test"))
	assert.Subset(t, r.started.value, map[string]any{"instance": "estate", "eventSchema": "avsc", "eventStream": "tree-events"})
}

func TestEvaluationServersSuitTheProgram(t *testing.T) {
	objects := render(t, "--set=evaluation.enabled=true,events.stream=tree-events,replicaCount=10")
	k := kubelet{t: t, objects: objects, secrets: secretsIn(t, objects)}

	container := objects.pods()["Deployment/armp-nats"].at("spec.containers.0")
	bus := natsWith(t, container.at("args").words(), container.at("ports").named(container.text("readinessProbe.httpGet.port")).text("containerPort"))

	container = objects.pods()["StatefulSet/armp-postgres"].at("spec.containers.0")
	setting, value, _ := strings.Cut(container.text("args.1"), "=")
	assert.Equal(t, "490", value, "ten replicas and their successors, with a few to spare")
	postgres := startPostgres(t, map[string]string{setting: value})
	env := container.at("env")
	password := env.named("POSTGRES_PASSWORD").at("valueFrom.secretKeyRef")
	postgres.createDatabase(env.named("POSTGRES_DB").text("value"), env.named("POSTGRES_USER").text("value"),
		k.secretValue(password.text("name"), password.text("key")))

	k.addresses = map[string]string{
		"armp-nats:" + objects["Service/armp-nats"].text("spec.ports.0.port"):         bus.Addr().String(),
		"armp-postgres:" + objects["Service/armp-postgres"].text("spec.ports.0.port"): postgres.address(),
	}
	k.serve()
	run(t, k.command("Pod/armp-test"))
	assert.Equal(t, 1, bus.GlobalAccount().JetStreamUsage().Streams)
}
